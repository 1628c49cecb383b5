//! The stepper, for JavaScript.

use wasm_bindgen::prelude::*;

use crate::check::Options;
use crate::convert::{from_js, to_js};

/// See [`unweave::explore::Stepper`].
#[wasm_bindgen]
pub struct Stepper(unweave::explore::Stepper);

#[wasm_bindgen]
impl Stepper {
    #[wasm_bindgen(constructor)]
    pub fn new(source: &str, options: Options) -> Result<Self, String> {
        // Without a loader, since one state at a time needs no compiled code, and that is never unloaded.
        unweave::explore::Stepper::new(source, options.0, unweave::Host::default()).map(Self)
    }

    pub fn position(&mut self, path: JsValue, walk: JsValue) -> Result<JsValue, String> {
        Ok(to_js(&self.0.position(&from_js(path)?, from_js(walk)?)?))
    }

    pub fn picks(&mut self, path: JsValue) -> Result<JsValue, String> {
        Ok(to_js(&self.0.picks(&from_js(path)?)?))
    }

    pub fn watch(&mut self, path: JsValue, expressions: Vec<String>) -> Result<JsValue, String> {
        Ok(to_js(&self.0.watch(&from_js(path)?, &expressions)?))
    }

    pub fn graph(&mut self, limit: usize) -> JsValue {
        to_js(&self.0.graph(limit))
    }
}
