//! What an analysis is for, and how much it may cost.

use unweave_model::{Enabledness, QueryId, TypeId};

use crate::analysis::SAMPLE_SIZE;
use crate::networks::Counters;
use crate::seeds::SeedOrder;

/// What the answers are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Ample sets: whole instances and whole guards.
    Ample,
    /// Stubborn sets: branches, conjuncts of guards, and failures that single transitions hide.
    Stubborn,
    /// A report. It is like [`Self::Ample`], but keeps witnesses and does not trust the invariants.
    Explain,
}

/// How to analyse.
#[derive(Clone, Debug)]
pub struct Settings {
    pub goal: Goal,
    /// Faults, invariants, covers and deadlock are always preserved. With queries here, so are the order in which they
    /// change and weak fairness.
    pub watched: Option<Vec<QueryId>>,
    pub seeds: SeedOrder,
    /// The scalarsets in which rules and properties are known to be symmetric.
    pub symmetric: Vec<TypeId>,
    /// States in which every fact must hold, besides the start states and their images under the declared scalarsets.
    /// With [`Self::TOO_MANY_STARTS`] different ones, no fact is proved.
    pub further_starts: Vec<Vec<u64>>,
    /// The networks, if the model is one that [counts messages](crate::networks).
    pub networks: Vec<Counters>,
    /// What is not settled after about this much work stays dependent. A unit takes some tens of nanoseconds.
    pub budget: u64,
}

impl Settings {
    /// Enough for the largest protocols at hand, and a few seconds at most.
    pub const DEFAULT_BUDGET: u64 = 120_000_000;

    /// More start states than a sample takes in.
    pub const TOO_MANY_STARTS: usize = SAMPLE_SIZE / 2 + 1;

    /// Settings with the default budget, which know of no symmetry.
    pub fn new(goal: Goal) -> Self {
        Self {
            goal,
            watched: None,
            seeds: SeedOrder::default(),
            symmetric: Vec::new(),
            further_starts: Vec::new(),
            networks: Vec::new(),
            budget: Self::DEFAULT_BUDGET,
        }
    }

    pub(crate) fn enabledness(&self) -> Enabledness {
        if self.watched.is_some() { Enabledness::Fires } else { Enabledness::Moves }
    }

    /// Whether a transition that may hide a violation only conflicts with those that may cause it, and is not visible.
    pub(crate) fn asks_preemption(&self) -> bool {
        self.goal != Goal::Explain
    }

    pub(crate) fn splits(&self) -> bool {
        self.goal == Goal::Stubborn
    }
}
