//! Checks the temporal properties, after the safety search has found nothing.

use std::rc::Rc;

use crate::job::{Ending, Job};
use crate::setup::Setup;
use crate::{Phase, Progress, Report, StopReason};

/// The job that decides each selected temporal property.
pub(crate) struct Temporal {
    setup: Rc<Setup>,
}

impl Temporal {
    pub fn new(setup: Rc<Setup>) -> Self {
        Self { setup }
    }
}

impl Job for Temporal {
    fn advance(&mut self, _work: u64) -> Option<Ending> {
        self.setup.note("Temporal properties are not checked.");
        Some(Ending::Stopped(StopReason::Failure))
    }

    fn phase(&self) -> Phase {
        Phase::Temporal
    }

    fn progress(&mut self) -> Progress {
        Progress::default()
    }

    fn account(&mut self, _report: &mut Report) {}
}
