//! A random run, for JavaScript.

use unweave::explore::Walk;
use wasm_bindgen::prelude::*;

use crate::check::Options;
use crate::convert::to_js;

/// See [`unweave::simulation::Simulation`].
#[wasm_bindgen]
pub struct Simulation(unweave::simulation::Simulation);

#[wasm_bindgen]
impl Simulation {
    #[wasm_bindgen(constructor)]
    pub fn new(source: &str, options: Options, seed: u32, steps: u32, tells_steps: bool) -> Self {
        Self(unweave::simulation::Simulation::new(source, options.0, Walk { steps, seed }, tells_steps))
    }

    pub fn advance(&mut self, steps: u32) -> bool {
        self.0.advance(steps)
    }

    pub fn stop(&mut self) {
        self.0.stop()
    }

    pub fn excerpt(&mut self) -> JsValue {
        to_js(&self.0.take_excerpt())
    }

    pub fn report(&self) -> JsValue {
        to_js(self.0.report())
    }
}
