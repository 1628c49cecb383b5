//! Graphs that have fewer states than their system, and the same verdict.
//!
//! Every state is expanded in full first, so faults and deadlock are judged on all rules. A [`Chooser`] then says which
//! successors are worth following, and a graph adds what keeps a rule from being put off for ever.
//! Safety and temporal checks walk the same graphs, which differ only by what is [`Preserved`].

mod ample;
mod cache;
mod chooser;
mod counters;
mod guard_pattern;
mod independent;
mod lookahead;
mod preserved;
mod reduced;
mod stubborn;
mod twophase;

pub use chooser::{Chooser, DisabledDependents, Method};
pub use preserved::Preserved;

use unweave_model::IndependentRules;

use crate::{Graph, System, Unreduced};
use independent::IndependentFirst;
use reduced::Reduced;
use twophase::SelectiveCaching;

/// Which transitions a graph leaves out, and which states it stores.
#[derive(serde::Serialize, serde::Deserialize)]
pub enum Reduction {
    None,
    /// Follows the chosen sets where the proviso allows, and stores every state that it passes.
    Sets(Box<Chooser>),
    /// Twophase with selective caching: runs through states whose set has one member without storing them.
    SelectiveCaching(Box<Chooser>),
    /// The same, for rules that are such a set in every state. It preserves only safety.
    IndependentFirst(IndependentRules),
}

impl Reduction {
    /// The reduced graph of `system`.
    pub fn graph(self, system: System, preserved: Preserved) -> Box<dyn Graph> {
        match self {
            Self::None => Box::new(Unreduced(system)),
            Self::Sets(chooser) => Box::new(Reduced::new(system, *chooser, preserved)),
            Self::SelectiveCaching(chooser) => Box::new(SelectiveCaching::new(system, *chooser, preserved)),
            Self::IndependentFirst(rules) => Box::new(IndependentFirst::new(system, rules)),
        }
    }
}
