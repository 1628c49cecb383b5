//! What a check needs from the program around it.

use std::rc::Rc;

use unweave_compile::host::Loader;

/// The default host has no loader and a clock that stands still.
#[derive(Clone, Default)]
pub struct Host {
    /// Without one, models run on the interpreter.
    pub loader: Option<Rc<dyn Loader>>,
    /// Seconds since any fixed moment. It only times the report: no decision depends on it.
    pub clock: Option<fn() -> f64>,
}

impl Host {
    pub(crate) fn now(&self) -> f64 {
        self.clock.map_or(0.0, |clock| clock())
    }
}
