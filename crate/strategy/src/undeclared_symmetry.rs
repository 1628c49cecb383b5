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
    /// Whether the subranges are yet to be analysed.
    is_pending: bool,
}

impl UndeclaredSymmetry {
    pub fn new(start: StartingPoint) -> Self {
        Self { is_pending: start.context.settings.symmetry == Symmetry::Auto, safety: Safety::new(start) }
    }

    fn start_again_if_large(&mut self) {
        if !self.safety.is_at_checkpoint() || self.safety.counts().states < LARGE {
            return;
        }
        self.is_pending = false;
        let start = self.safety.start();
        // A violation that is already known must not be forgotten.
        if self.safety.violation_so_far().is_none()
            && let Some(symmetries) = start.symmetries.with_subranges(&start.context)
        {
            self.safety = Safety::new(StartingPoint { symmetries, ..start.clone() });
        }
    }
}

impl Job for UndeclaredSymmetry {
    fn advance(&mut self, work: u64) -> Option<Ending> {
        if !self.is_pending {
            return self.safety.advance(work);
        }
        let phase = self.phase();
        for _ in 0..work.div_ceil(TURN) {
            if let Some(ending) = self.safety.advance(TURN) {
                return Some(ending);
            }
            self.start_again_if_large();
            if !self.is_pending || self.phase() != phase || self.safety.is_waiting() {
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
        let start = self.safety.start();
        start.symmetries.account(&start.context);
        self.safety.account(outcome);
    }

    fn violation_so_far(&self) -> Option<Ending> {
        self.safety.violation_so_far()
    }
}
