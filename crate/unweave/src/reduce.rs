//! Prepares the graph that a reduction searches.

use unweave_search::{Counterexample, Graph, Unreduced};

use crate::Reduce;
use crate::safety::Ground;

/// The analysis for one reduction.
pub(crate) struct Preparation {
    reduce: Reduce,
}

impl Preparation {
    /// `allowance` bounds the analysis, in the units of [`Self::advance`].
    pub fn new(_ground: &Ground, reduce: Reduce, _allowance: Option<u64>) -> Self {
        Self { reduce }
    }

    /// Does about as much work as expanding `work` states takes, and gives the graph once it is ready.
    pub fn advance(&mut self, ground: &Ground, _work: u64) -> Option<Box<dyn Graph>> {
        self.reduce = Reduce::None;
        Some(Box::new(Unreduced(ground.system(ground.symmetries.model.clone()))))
    }

    /// How much of the analysis is done, from 0 to 1.
    pub fn fraction_done(&self) -> f64 {
        1.0
    }

    /// Whether the counterexample only refutes a guess. If so, the guess is dropped and [`Self::advance`] goes on to
    /// give another graph.
    pub fn retract(&mut self, _ground: &Ground, _counterexample: &Counterexample) -> bool {
        false
    }

    /// Adds what was used to the report.
    pub fn account(&self, _ground: &Ground, report: &mut crate::Report) {
        report.used.reduce = self.reduce;
    }
}
