//! Prepares the quick form of Twophase, whose phase 1 fires only the rules that are independent of all others.

use std::cell::LazyCell;
use std::rc::Rc;

use unweave_analysis::{IndependenceProof, syntactic};
use unweave_model::{DeadVariable, IndependentRules, InstanceId};
use unweave_search::Graph;
use unweave_search::reduction::{Preserved, Reduction};

use crate::starting_point::StartingPoint;

#[derive(Default)]
enum Stage {
    #[default]
    Due,
    Proving(Box<IndependenceProof>),
    /// The graph is made by the next step, so that there is time to judge whether it is worth making.
    Proved(IndependentRules),
    Futile,
}

#[derive(Default)]
pub(crate) struct QuickTwophase {
    stage: Stage,
    /// The variables to reset. The rules are proved independent in all states, so also in those that this gives.
    dead: Rc<[DeadVariable]>,
    /// The units of analysis spent.
    pub work: u64,
}

impl QuickTwophase {
    pub fn new(dead: Rc<[DeadVariable]>) -> Self {
        Self { dead, ..Self::default() }
    }

    /// Takes a short step, and gives the graph once it is ready.
    pub fn advance(&mut self, start: &StartingPoint) -> Option<Box<dyn Graph>> {
        let model = &start.symmetries.model;
        match &mut self.stage {
            Stage::Due => {
                let analysed = model.clone();
                let context = start.context.clone();
                let symmetric = move || context.symmetric.of(&analysed, &context.model);
                let proof = IndependenceProof::new(model.clone(), LazyCell::new(Box::new(symmetric)));
                self.stage = proof.map(Box::new).map_or(Stage::Futile, Stage::Proving);
            }
            Stage::Proving(proof) => {
                let independent = proof.advance();
                self.work = proof.work();
                let independent = independent?;
                self.stage = if independent.rules.is_empty() { Stage::Futile } else { Stage::Proved(independent) };
            }
            Stage::Proved(independent) => {
                let mut system = start.system(model.clone());
                system.reset(&self.dead);
                system.commuting = (!system.merges_states()).then(|| syntactic::commuting(model)).flatten();
                return Some(Reduction::IndependentFirst(independent.clone()).graph(system, Preserved::Safety));
            }
            Stage::Futile => {}
        }
        None
    }

    /// The instances that have an independent branch, each once. There are none until the proof is over.
    pub fn instances(&self) -> Vec<InstanceId> {
        let Stage::Proved(independent) = &self.stage else { return Vec::new() };
        let mut instances: Vec<_> = independent.rules.iter().map(|rule| rule.instance).collect();
        instances.dedup();
        instances
    }

    pub fn is_futile(&self) -> bool {
        matches!(self.stage, Stage::Futile)
    }
}
