//! Reversible rules, after Ip and Dill: only progenitors are stored, and the states around each are searched anew.
//!
//! Soundness does not rest on the inverses being right. Each undo is confirmed by firing its rule forwards, so undoing
//! links every state to a parent that really leads to it. These links form trees whose roots are the progenitors, and
//! Algorithm 1 walks each tree whole. Inverses that undo too much only add states that no run reaches, which is why
//! a violation counts only once it has been replayed.

mod inference;
mod inverse;
mod progenitors;

use rustc_hash::FxHashSet;
use unweave_model::{Batch, InstanceId, Successors};

pub use inference::{InferredInverses, InverseInference, WhyIrreversible};
pub use inverse::Inverse;

use crate::{BadState, Expansion, Flaw, Graph, History, System};
use progenitors::Progenitors;

/// How much of a progenitor's surroundings is searched.
#[derive(Clone, Debug)]
pub enum Algorithm {
    /// Algorithm 1: every state that undoes to it.
    Exhaustive,
    /// Algorithm 2: itself and its successors by the marked instances, which include all that have inverses.
    ///
    /// They must be singular, with invariants and faults counted among the rules. It does not find all deadlocks.
    Singular(Vec<bool>),
}

/// The graph of progenitors.
pub struct Reversible {
    system: System,
    progenitors: Progenitors,
    algorithm: Algorithm,
    unexpanded: Batch,
    successors: Successors,
    emitted: FxHashSet<Box<[u64]>>,
}

impl Reversible {
    /// The inverses come from an [`InverseInference`], which makes sure that undoing ends.
    pub fn new(system: System, inverses: Vec<Inverse>, algorithm: Algorithm) -> Self {
        let words = system.words();
        let unexpanded = Batch::new(words);
        let successors = Successors::new(words);
        let progenitors = Progenitors::new(inverses, words);
        let emitted = FxHashSet::default();
        Self { system, progenitors, algorithm, unexpanded, successors, emitted }
    }

    /// The local search. It appends the progenitors that it leads to, and ends early at a state that is `goal` or has
    /// it as a successor, which it gives.
    fn local_search(
        &mut self,
        progenitor: &[u64],
        goal: Option<&[u64]>,
        out: &mut Batch,
    ) -> Result<Option<Vec<u64>>, BadState> {
        let mut state = progenitor.to_vec();
        self.unexpanded.clear();
        self.emitted.clear();
        loop {
            self.expand(&state)?;
            if goal.is_some_and(|goal| self.successors.moved.states().any(|next| next == goal)) {
                return Ok(Some(state));
            }
            self.sort_successors(progenitor, &state, out);
            if out.has_overflowed() || self.unexpanded.has_overflowed() {
                return Err(BadState::new(Flaw::Overflow, &state));
            }
            let Some(last) = self.unexpanded.len().checked_sub(1) else { return Ok(None) };
            state.copy_from_slice(self.unexpanded.state(last));
            self.unexpanded.truncate(last);
            self.system.inspect(&state)?;
        }
    }

    fn expand(&mut self, state: &[u64]) -> Result<(), BadState> {
        self.successors.clear();
        self.system.expand(state, &mut self.successors)?;
        for fired in [self.successors.moved.labels(), &self.successors.idle, &self.successors.discarded] {
            self.system.tally.count(fired);
        }
        self.system.canonicalise(self.successors.moved.flat_from(0));
        Ok(())
    }

    /// Keeps the successors that belong to this local search, and passes on the progenitors of the others.
    fn sort_successors(&mut self, progenitor: &[u64], state: &[u64], out: &mut Batch) {
        let siblings = self.unexpanded.len();
        for (&label, next) in self.successors.moved.labels().iter().zip(self.successors.moved.states()) {
            let is_local = match &self.algorithm {
                Algorithm::Singular(reversible) if reversible[label.index()] => state == progenitor,
                algorithm => {
                    let (parent, root) = self.progenitors.of(&mut self.system, next);
                    if root != progenitor && !self.emitted.contains(root) {
                        self.emitted.insert(root.into());
                        out.push(label, root);
                    }
                    matches!(algorithm, Algorithm::Exhaustive) && parent == Some(state)
                }
            };
            if is_local && !self.unexpanded.states().skip(siblings).any(|sibling| sibling == next) {
                self.unexpanded.push(label, next);
            }
        }
    }
}

impl Graph for Reversible {
    fn system(&mut self) -> &mut System {
        &mut self.system
    }

    fn starts(&mut self, out: &mut Batch) -> Result<(), BadState> {
        let mut starts = self.system.starts.clone();
        self.system.canonicalise(starts.flat_from(0));
        for (&label, start) in starts.labels().iter().zip(starts.states()) {
            out.push(label, self.progenitors.of(&mut self.system, start).1);
        }
        Ok(())
    }

    fn successors(&mut self, state: &[u64], _: &mut dyn History, out: &mut Successors) -> Result<Expansion, BadState> {
        self.local_search(state, None, &mut out.moved).map(|_| Expansion::Full)
    }

    /// Where the rules are essential, some state around `from` leads straight to `to` (the paper's lemma 2). Where
    /// none does, the path has a gap and will not replay.
    fn spell_out(&mut self, from: Option<&[u64]>, to: &[u64], out: &mut Batch) {
        let Some(from) = from else { return };
        let Ok(Some(mut state)) = self.local_search(from, Some(to), &mut Batch::new(to.len())) else { return };
        let mut backwards = Vec::new();
        while state != from {
            let parent = match self.algorithm {
                Algorithm::Exhaustive => self.progenitors.of(&mut self.system, &state).0.unwrap_or(from).to_vec(),
                Algorithm::Singular(_) => from.to_vec(),
            };
            backwards.push(std::mem::replace(&mut state, parent));
        }
        backwards.iter().rev().for_each(|state| out.push(InstanceId(0), state));
    }
}
