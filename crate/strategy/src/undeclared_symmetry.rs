//! Looks for symmetry in subranges once a search has shown itself large, and then starts it again with that symmetry.
//!
//! A small model pays nothing for this, and keeps the counts that its reader can work out by hand.

use crate::job::Job;
use crate::safety::Safety;
use crate::starting_point::StartingPoint;
use crate::{Counts, Ending, Outcome, Phase, Symmetry};

/// The stored states from which a search counts as large.
const LARGE: u64 = 10_000;
/// The work between two looks at the count. It is fixed, so that the outcome does not depend on how the host cuts it.
const TURN: u64 = 64;

/// A safety search that may start again with more symmetry.
pub(crate) struct UndeclaredSymmetry {
    safety: Safety,
    /// Taken when the subranges are analysed.
    start: Option<StartingPoint>,
}

impl UndeclaredSymmetry {
    pub fn new(start: StartingPoint) -> Self {
        let is_wanted = start.context.settings.symmetry == Symmetry::Auto;
        Self { safety: Safety::new(start.clone()), start: is_wanted.then_some(start) }
    }

    fn start_again_if_large(&mut self) {
        let Some(start) = self.start.take_if(|_| self.safety.counts().states >= LARGE) else { return };
        // A violation that is already known must not be forgotten.
        if self.safety.violation_so_far().is_none()
            && let Some(symmetries) = start.symmetries.with_subranges(&start.context)
        {
            self.safety = Safety::new(StartingPoint { symmetries, ..start });
        }
    }
}

impl Job for UndeclaredSymmetry {
    fn advance(&mut self, work: u64) -> Option<Ending> {
        if self.start.is_none() {
            return self.safety.advance(work);
        }
        let phase = self.phase();
        for _ in 0..work.div_ceil(TURN) {
            if let Some(ending) = self.safety.advance(TURN) {
                return Some(ending);
            }
            self.start_again_if_large();
            if self.start.is_none() || self.phase() != phase {
                break;
            }
        }
        None
    }

    fn phase(&self) -> Phase {
        self.safety.phase()
    }

    fn counts(&mut self) -> Counts {
        self.safety.counts()
    }

    fn account(&mut self, outcome: &mut Outcome) {
        self.safety.account(outcome);
    }

    fn violation_so_far(&self) -> Option<Ending> {
        self.safety.violation_so_far()
    }
}
