//! The bad states of one level.

use serde::{Deserialize, Serialize};

use crate::{BadState, Flaw};

/// A bad state, and the stored state at which it came up.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Finding {
    pub worker: usize,
    pub number: u32,
    pub state: Box<[u64]>,
    pub bad_state: BadState,
}

/// The first finding of each flaw.
#[derive(Default)]
pub(super) struct Findings(Vec<Finding>);

impl Findings {
    /// Tells whether its flaw is new.
    pub fn add(&mut self, finding: &Finding) -> bool {
        let is_new = !self.has(finding.bad_state.flaw);
        self.0.extend(is_new.then(|| finding.clone()));
        is_new
    }

    fn has(&self, flaw: Flaw) -> bool {
        self.0.iter().any(|finding| finding.bad_state.flaw == flaw)
    }

    /// A deadlock lies in this level, and a broken invariant in the next. A fault may be only a limit of Unweave's.
    pub fn best(&self) -> Option<&Finding> {
        self.0.iter().min_by_key(|finding| match finding.bad_state.flaw {
            Flaw::Deadlock => (0, 0),
            Flaw::Invariant(property) => (1, property.0),
            Flaw::Fault => (2, 0),
            Flaw::Overflow => (3, 0),
        })
    }

    /// Whether it is sure that all would be reported in the same words. Faults are not told apart here.
    pub fn are_alike(&self) -> bool {
        self.0.len() == 1 && !self.has(Flaw::Fault)
    }

    /// Whether a deadlock is one step nearer than the others.
    pub fn differ_in_depth(&self) -> bool {
        self.0.len() > 1 && self.has(Flaw::Deadlock)
    }
}
