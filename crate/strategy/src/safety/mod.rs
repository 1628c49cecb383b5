//! The job that visits every state: invariants, faults, deadlock and covers.

mod race;
mod search;

use crate::job::Job;
use crate::starting_point::StartingPoint;
use crate::symmetry::Symmetries;
use crate::{Counts, Ending, Outcome, Phase, Reduce, StopReason};
use race::Race;
use search::{Conclusion, SafetySearch};

/// Searches with what the settings ask for, and with less if a violation does not replay.
pub(crate) struct Safety {
    race: Race,
    has_ended: bool,
}

impl Safety {
    pub fn new(start: StartingPoint) -> Self {
        if start.starts.is_empty() {
            start.context.note("The assumptions discard every start state, so there is nothing to check.");
        }
        Self::with(start.context.settings.reduce, start)
    }

    fn with(reduce: Reduce, start: StartingPoint) -> Self {
        Self {
            race: if reduce == Reduce::Auto { Race::new(start) } else { Race::alone(SafetySearch::new(start, reduce)) },
            has_ended: false,
        }
    }

    /// Drops what may have led to a state that no real run reaches.
    fn fall_back(&mut self) -> Option<Ending> {
        let mut start = self.race.leader.start.clone();
        let mut reduce = start.context.settings.reduce;
        let used = self.race.leader.reduction();
        if !start.symmetries.names.is_empty() && used != Reduce::Reversible {
            start.context.note("Symmetry was dropped: it led to a violation that the model itself does not reach.");
            start.symmetries = Symmetries::none(&start.context);
        } else if used != Reduce::None {
            start.context.note(format!("The search was repeated without \"{used}\", to confirm a violation."));
            reduce = Reduce::None;
        } else {
            start.context.note("A violation did not replay on the interpreter. This is a bug in Unweave.");
            return Some(Ending::Stopped(StopReason::Failure));
        }
        *self = Self::with(reduce, start);
        None
    }
}

impl Job for Safety {
    fn advance(&mut self, work: u64) -> Option<Ending> {
        let ending = match self.race.advance(work)? {
            Conclusion::Ended(ending) => ending,
            Conclusion::Unconfirmed => self.fall_back()?,
        };
        self.has_ended = !matches!(ending, Ending::Stopped(_));
        Some(ending)
    }

    fn phase(&self) -> Phase {
        self.race.runner().phase()
    }

    fn counts(&mut self) -> Counts {
        self.race.leader.counts()
    }

    fn account(&mut self, outcome: &mut Outcome) {
        if let Some(explanation) = self.race.explanation(self.has_ended) {
            self.race.leader.start.context.note(explanation);
        }
        self.race.leader.account(outcome);
    }
}
