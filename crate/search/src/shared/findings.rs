//! The bad states of one level. Workers finish the level, so that the choice among them does not depend on timing.

use serde::{Deserialize, Serialize};

use crate::{BadState, Flaw};

/// A bad state, and the stored state at which it came up.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Finding {
    pub worker: usize,
    pub number: u32,
    pub state: Box<[u64]>,
    pub bad_state: BadState,
    /// Whether the stored state was being inspected, and so lies one step further than those being expanded.
    pub is_in_next_level: bool,
}

impl Finding {
    fn rank(&self) -> (bool, bool) {
        (self.bad_state.flaw == Flaw::Overflow, self.is_in_next_level)
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Findings {
    pub nearest: Option<Finding>,
    /// Whether they are not all the same flaw at the same depth.
    pub differ: bool,
}

impl Findings {
    #[cold]
    pub fn add(&mut self, finding: Finding) {
        let Some(nearest) = &mut self.nearest else {
            self.nearest = Some(finding);
            return;
        };
        self.differ |= finding.rank() != nearest.rank() || finding.bad_state.flaw != nearest.bad_state.flaw;
        if finding.rank() < nearest.rank() {
            *nearest = finding;
        }
    }

    pub fn merge(&mut self, others: Self) {
        self.differ |= others.differ;
        others.nearest.into_iter().for_each(|finding| self.add(finding));
    }
}
