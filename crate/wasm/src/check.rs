//! A check, for JavaScript.

use unweave::{Host, ReportTemplates};
use wasm_bindgen::prelude::*;

use crate::convert::{self, from_js, to_js};
use crate::workers::Mailbox;

/// Options that have been read.
#[wasm_bindgen]
pub struct Options(pub(crate) unweave::Options);

#[wasm_bindgen]
impl Options {
    /// Throws a sentence if they are wrong.
    #[wasm_bindgen(constructor)]
    pub fn new(options: JsValue) -> Result<Self, String> {
        convert::options(options).map(Self)
    }

    /// See [`ReportTemplates`].
    pub fn templates(&self) -> JsValue {
        to_js(&ReportTemplates::new(&self.0))
    }

    /// The time limit, in seconds.
    pub fn time(&self) -> Option<f64> {
        self.0.time_limit()
    }
}

/// See [`unweave::Check`].
#[wasm_bindgen]
pub struct Check(unweave::Check);

#[wasm_bindgen]
impl Check {
    #[wasm_bindgen(constructor)]
    pub fn new(source: &str, options: Options, mailbox: &Mailbox, cores: usize) -> Self {
        let host = Host { mailbox: Some(mailbox.0.clone()), cores, ..crate::host() };
        Self(unweave::Check::new(source, options.0, host))
    }

    #[wasm_bindgen(js_name = addHostTime)]
    pub fn add_host_time(&mut self, exchange: f64, waiting: f64) {
        self.0.add_host_time(exchange, waiting);
    }

    pub fn advance(&mut self, work: u32) -> bool {
        self.0.advance(work.into())
    }

    pub fn stop(&mut self, reason: JsValue) -> Result<(), String> {
        from_js(reason).map(|reason| self.0.stop(reason))
    }

    pub fn progress(&mut self) -> JsValue {
        to_js(&self.0.progress())
    }

    pub fn output(&mut self) -> String {
        self.0.take_output()
    }

    pub fn report(&self) -> JsValue {
        to_js(self.0.report())
    }
}
