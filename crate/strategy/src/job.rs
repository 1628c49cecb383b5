//! The parts of a verification, each of which advances in bounded steps.

use crate::{Counts, Ending, Outcome, Phase};

/// A search with everything that prepares it.
pub(crate) trait Job {
    /// Does about as much work as expanding `work` states takes. It is not called again once it has ended.
    fn advance(&mut self, work: u64) -> Option<Ending>;

    /// What the next call of [`Self::advance`] will do.
    fn phase(&self) -> Phase;

    /// The counts so far.
    fn counts(&mut self) -> Counts;

    /// Adds its counts and results to the outcome and leaves its notes, once, whether it has ended or not.
    fn account(&mut self, outcome: &mut Outcome);

    /// A violation that stands even if the job is stopped before its end.
    fn violation_so_far(&self) -> Option<Ending> {
        None
    }
}
