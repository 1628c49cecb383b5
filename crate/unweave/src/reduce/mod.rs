//! The work that comes before a search, for either family of reductions.

mod sets;
mod study;
mod undoing;

use unweave_search::{Counterexample, Graph};

pub(crate) use sets::with_guesses;
pub(crate) use study::{Study, WORK_PER_STATE, settings, too_large};

use crate::ground::Ground;
use crate::{Reduce, Report};
use sets::Sets;
use undoing::Undoing;

/// The way from a reduction's name to the graph that is searched.
pub(crate) enum Preparation {
    Sets(Box<Sets>),
    Undoing(Box<Undoing>),
}

impl Preparation {
    pub fn new(ground: &Ground, reduce: Reduce) -> Self {
        match reduce {
            Reduce::Reversible => Self::Undoing(Box::default()),
            _ => Self::Sets(Box::new(Sets::new(ground, reduce))),
        }
    }

    /// Does about as much work as expanding `work` states takes, and gives the graph once it is ready.
    pub fn advance(&mut self, ground: &Ground, work: u64) -> Option<Box<dyn Graph>> {
        match self {
            Self::Sets(sets) => sets.advance(ground, work),
            Self::Undoing(undoing) => undoing.advance(ground, work),
        }
    }

    /// From 0 to 1.
    pub fn fraction_done(&self) -> f64 {
        match self {
            Self::Sets(sets) => sets.fraction_done(),
            Self::Undoing(undoing) => undoing.fraction_done(),
        }
    }

    /// The units of analysis spent on sets of rules.
    pub fn work(&self) -> u64 {
        if let Self::Sets(sets) = self { sets.work() } else { 0 }
    }

    /// What the graph does, once it is ready. That is nothing if the reduction does not apply.
    pub fn reduction(&self) -> Reduce {
        match self {
            Self::Sets(sets) => sets.reduction(),
            Self::Undoing(undoing) => undoing.reduction(),
        }
    }

    /// Whether the counterexample only refutes a guess, after which [`Self::advance`] gives another graph.
    pub fn retract(&mut self, ground: &Ground, counterexample: &Counterexample) -> bool {
        if let Self::Sets(sets) = self { sets.retract(ground, counterexample) } else { false }
    }

    pub fn account(&self, ground: &Ground, report: &mut Report) {
        match self {
            Self::Sets(sets) => sets.account(ground, report),
            Self::Undoing(undoing) => undoing.account(ground, report),
        }
    }
}
