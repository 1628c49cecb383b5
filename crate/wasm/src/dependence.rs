//! The analysis of dependence, for JavaScript.

use wasm_bindgen::prelude::*;

use crate::check::Options;
use crate::convert::to_js;

/// See [`unweave::dependence::DependenceAnalysis`].
#[wasm_bindgen]
pub struct DependenceAnalysis(unweave::dependence::DependenceAnalysis);

#[wasm_bindgen]
impl DependenceAnalysis {
    #[wasm_bindgen(constructor)]
    pub fn new(source: &str, options: Options, audit: bool) -> Self {
        Self(unweave::dependence::DependenceAnalysis::new(source, options.0, crate::host(), audit))
    }

    pub fn advance(&mut self, work: u32) -> bool {
        self.0.advance(work.into())
    }

    pub fn fraction(&self) -> f64 {
        self.0.fraction_done()
    }

    pub fn stop(&mut self) {
        self.0.stop();
    }

    pub fn report(&self) -> JsValue {
        to_js(self.0.report())
    }
}
