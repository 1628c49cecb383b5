//! The parts of a check, each of which advances in bounded steps.

use crate::trace::Trace;
use crate::{Phase, Progress, Report, StopReason, Violation};

/// How a job ended.
#[derive(Clone, Debug)]
pub(crate) enum Ending {
    /// It found nothing. A lossy store makes that only probable.
    Clean {
        exhaustive: bool,
    },
    Violated(Box<(Violation, Trace)>),
    Stopped(StopReason),
}

impl From<(Violation, Trace)> for Ending {
    fn from(violation: (Violation, Trace)) -> Self {
        Self::Violated(Box::new(violation))
    }
}

/// A search with everything that prepares it.
pub(crate) trait Job {
    /// Does about as much work as expanding `work` states takes. It is not called again once it has ended.
    fn advance(&mut self, work: u64) -> Option<Ending>;

    /// What the next call of [`Self::advance`] will do.
    fn phase(&self) -> Phase;

    /// The counts so far. The check fills in memory and time.
    fn progress(&mut self) -> Progress;

    /// Adds its counts, notes and results to the report, once, whether it has ended or not.
    fn account(&mut self, report: &mut Report);

    /// A violation that stands even if the job is stopped before its end.
    fn verdict_so_far(&mut self) -> Option<Ending> {
        None
    }
}
