//! The job that visits every state: invariants, faults, deadlock and covers.

mod attempt;
mod race;

use crate::ground::Ground;
use crate::job::{Ending, Job};
use crate::symmetry::Symmetries;
use crate::{Phase, Progress, Reduce, Report, StopReason};
use attempt::{Attempt, Outcome};
use race::Race;

/// Searches with what the options ask for, and with less if a violation does not replay.
pub(crate) struct Safety {
    race: Race,
}

impl Safety {
    pub fn new(ground: Ground) -> Self {
        if ground.starts.is_empty() {
            ground.setup.note("The assumptions discard every start state, so there is nothing to check.");
        }
        Self::with(ground.setup.options.reduce, ground)
    }

    fn with(reduce: Reduce, ground: Ground) -> Self {
        Self {
            race: if reduce == Reduce::Auto { Race::new(ground) } else { Race::alone(Attempt::new(ground, reduce)) },
        }
    }

    /// Drops what may have led to a state that no real run reaches.
    fn fall_back(&mut self) -> Option<Ending> {
        let mut ground = self.race.leader.ground.clone();
        let mut reduce = ground.setup.options.reduce;
        let used = self.race.leader.reduction();
        if !ground.symmetries.names.is_empty() && used != Reduce::Reversible {
            ground.setup.note("Symmetry was dropped: it led to a violation that the model itself does not reach.");
            ground.symmetries = Symmetries::none(&ground.setup);
        } else if used != Reduce::None {
            ground.setup.note(format!("The search was repeated without \"{used}\", to confirm a violation."));
            reduce = Reduce::None;
        } else {
            ground.setup.note("A violation did not replay on the interpreter. This is a bug in Unweave.");
            return Some(Ending::Stopped(StopReason::Failure));
        }
        *self = Self::with(reduce, ground);
        None
    }
}

impl Job for Safety {
    fn advance(&mut self, work: u64) -> Option<Ending> {
        match self.race.advance(work)? {
            Outcome::Ended(ending) => Some(ending),
            Outcome::Unconfirmed => self.fall_back(),
        }
    }

    fn phase(&self) -> Phase {
        self.race.runner().phase()
    }

    fn progress(&mut self) -> Progress {
        self.race.leader.progress()
    }

    fn account(&mut self, report: &mut Report) {
        if let Some(explanation) = self.race.explanation() {
            self.race.leader.ground.setup.note(explanation);
        }
        self.race.leader.account(report);
    }
}
