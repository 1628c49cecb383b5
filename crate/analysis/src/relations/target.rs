//! The conditions whose reachability a safety check decides.

use unweave_encoding::{Bit, CellSet, Transition};
use unweave_model::{BitMatrix, Needs};

use super::pattern::Subject;

/// Where a target comes from.
pub(crate) enum Origin {
    /// A fault of a rule, or a hit of a cover statement in it.
    Rule(Option<Subject>),
    Cover,
    Invariant(Option<Subject>),
}

/// A condition that a search must not miss: a fault, a broken part of an invariant, or a cover's hit.
pub(super) struct Target {
    pub holds: Bit,
    pub support: CellSet,
    pub size: usize,
    pub subject: Option<Subject>,
    /// Whether it stands for something that is taken on trust elsewhere, so that no trust may be used against it.
    pub trusted: bool,
    /// False once it is shown that it never holds.
    pub live: bool,
    pub failure: Option<Failure>,
}

/// For stubborn sets, a rule's target is like a transition that is never enabled: it has a guard, and conflicts.
pub(super) struct Failure {
    pub needs: Needs,
    pub hiders: BitMatrix,
}

impl Target {
    pub fn live_failure(&self) -> Option<&Failure> {
        self.failure.as_ref().filter(|_| self.live)
    }

    /// Whether it is live, is no failure, and may be changed by the transition.
    pub fn is_touched_by(&self, transition: &Transition) -> bool {
        self.live && self.failure.is_none() && !self.support.is_disjoint(&transition.writes)
    }
}
