//! What a check needs from the program around it.

use std::rc::Rc;

use unweave_compile::host::Loader;
use unweave_search::mailbox::Mailbox;

/// The default host has no loader, no other workers and a clock that stands still.
#[derive(Clone, Default)]
pub struct Host {
    /// Without one, models run on the interpreter.
    pub loader: Option<Rc<dyn Loader>>,
    /// Seconds since any fixed moment. It only times the report: no decision depends on it.
    pub clock: Option<fn() -> f64>,
    /// With one, the host starts and connects the workers that it asks for; see [`Assistant`](crate::Assistant).
    pub mailbox: Option<Mailbox>,
    /// How many workers can run at once.
    pub cores: usize,
}

impl Host {
    pub(crate) fn now(&self) -> f64 {
        self.clock.map_or(0.0, |clock| clock())
    }
}
