//! Reversible rules, after Ip and Dill: only progenitors are stored, and the states around each are searched anew.
//!
//! Soundness does not rest on the inverses being right. Each undo is confirmed by firing its rule forwards, so undoing
//! links every state to a parent that really leads to it. These links form trees whose roots are the progenitors, and
//! Algorithm 1 walks each tree whole. Inverses that undo too much only add states that no run reaches, which is why
//! a violation counts only once it has been replayed.

mod inference;
mod inverse;
mod progenitors;
mod singular;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use unweave_model::{Batch, InstanceId, Successors};

pub use inference::{InferredInverses, InverseInference, WhyIrreversible};
pub use inverse::Inverse;
pub use singular::SingularRules;

use crate::{BadState, Expansion, Flaw, Graph, History, System, Tables};
use progenitors::Progenitors;

/// How much of a progenitor's surroundings is searched.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Algorithm {
    /// Algorithm 1: every state that undoes to it.
    Exhaustive,
    /// Algorithm 2: itself, its successors by reversible rules, and further states only where they could be deadlocked.
    Singular(SingularRules),
}

/// The graph of progenitors.
pub struct Reversible {
    local: LocalSearch,
    algorithm: Algorithm,
}

/// The search around one progenitor.
struct LocalSearch {
    system: System,
    progenitors: Progenitors,
    /// Canonical states of its tree.
    unexpanded: Batch,
    /// For Algorithm 2: its successors by reversible rules, one of each orbit, and their canonical forms.
    near: Batch,
    near_canonical: Batch,
    successors: Successors,
    emitted: FxHashSet<Box<[u64]>>,
    /// A canonical state to stop at, while a path is spelled out.
    goal: Option<Vec<u64>>,
}

/// Why a local search ends early.
enum Halt {
    Bad(BadState),
    /// This state has the goal as a successor.
    BeforeGoal(Vec<u64>),
}

impl From<BadState> for Halt {
    fn from(bad_state: BadState) -> Self {
        Self::Bad(bad_state)
    }
}

impl Reversible {
    /// The inverses come from an [`InverseInference`], which makes sure that undoing ends.
    pub fn new(system: System, inverses: Vec<Inverse>, algorithm: Algorithm) -> Self {
        let words = system.words();
        let local = LocalSearch {
            system,
            progenitors: Progenitors::new(inverses, words),
            unexpanded: Batch::new(words),
            near: Batch::new(words),
            near_canonical: Batch::new(words),
            successors: Successors::new(words),
            emitted: FxHashSet::default(),
            goal: None,
        };
        Self { local, algorithm }
    }

    /// Appends the progenitors that the local search leads to.
    fn search_around(&mut self, progenitor: &[u64], out: &mut Batch) -> Result<(), Halt> {
        self.local.unexpanded.clear();
        self.local.emitted.clear();
        match &self.algorithm {
            Algorithm::Exhaustive => self.local.exhaustive(progenitor, out),
            Algorithm::Singular(rules) => self.local.singular(rules, progenitor, out),
        }
    }
}

impl LocalSearch {
    fn exhaustive(&mut self, progenitor: &[u64], out: &mut Batch) -> Result<(), Halt> {
        let mut state = progenitor.to_vec();
        loop {
            self.expand(&state)?;
            self.descend(progenitor, &state, out)?;
            if !self.next_in_tree(&mut state)? {
                return Ok(());
            }
        }
    }

    /// Moves on to a state that waits, if there is one, and checks it.
    fn next_in_tree(&mut self, state: &mut [u64]) -> Result<bool, BadState> {
        let Some(last) = self.unexpanded.len().checked_sub(1) else { return Ok(false) };
        state.copy_from_slice(self.unexpanded.state(last));
        self.unexpanded.truncate(last);
        self.system.inspect(state).map(|()| true)
    }

    fn expand(&mut self, state: &[u64]) -> Result<(), Halt> {
        self.successors.clear();
        self.system.expand(state, &mut self.successors)?;
        for fired in [self.successors.moved.labels(), &self.successors.idle, &self.successors.discarded] {
            self.system.tally.count(fired);
        }
        let Some(goal) = &self.goal else { return Ok(()) };
        let mut successors = self.successors.moved.clone();
        self.system.canonicalise(successors.flat_from(0));
        if holds(&successors, 0, goal) { Err(Halt::BeforeGoal(state.to_vec())) } else { Ok(()) }
    }

    /// Keeps the successors that are children of the canonical `state`, and passes on the progenitors of the others.
    fn descend(&mut self, progenitor: &[u64], state: &[u64], out: &mut Batch) -> Result<(), BadState> {
        self.system.permute(self.successors.moved.flat_from(0));
        let siblings = self.unexpanded.len();
        for (&label, next) in self.successors.moved.labels().iter().zip(self.successors.moved.states()) {
            let (parent, root) = self.progenitors.of(&mut self.system, next);
            if root != progenitor && !self.emitted.contains(root) {
                self.emitted.insert(root.into());
                out.push(label, root);
            }
            if parent == Some(state) && !holds(&self.unexpanded, siblings, next) {
                self.unexpanded.push(label, next);
            }
        }
        if out.has_overflowed() || self.unexpanded.has_overflowed() {
            return Err(BadState::new(Flaw::Overflow, state));
        }
        Ok(())
    }
}

/// Whether `state` is in the batch, from `first` on.
#[inline]
fn holds(batch: &Batch, first: usize, state: &[u64]) -> bool {
    let mut others = batch.flat()[first * state.len()..].chunks_exact(state.len());
    others.any(|other| is_same(other, state))
}

/// Unlike `==`, this calls no function that compares byte by byte.
#[inline]
fn is_same(one: &[u64], other: &[u64]) -> bool {
    one.iter().zip(other).all(|(one, other)| one == other)
}

impl Graph for Reversible {
    fn system(&mut self) -> &mut System {
        &mut self.local.system
    }

    fn tables(&self) -> Tables {
        Tables::Reversible(self.local.progenitors.inverses.clone(), self.algorithm.clone())
    }

    fn starts(&mut self, out: &mut Batch) -> Result<(), BadState> {
        let LocalSearch { system, progenitors, .. } = &mut self.local;
        let mut starts = system.starts.clone();
        system.permute(starts.flat_from(0));
        for (&label, start) in starts.labels().iter().zip(starts.states()) {
            out.push(label, progenitors.of(system, start).1);
        }
        Ok(())
    }

    fn successors(&mut self, state: &[u64], _: &mut dyn History, out: &mut Successors) -> Result<Expansion, BadState> {
        match self.search_around(state, &mut out.moved) {
            Err(Halt::Bad(bad_state)) => Err(bad_state),
            _ => Ok(Expansion::Full),
        }
    }

    /// Where the rules are essential, some state around `from` leads straight to `to` (the paper's lemma 2). Where
    /// none does, the path has a gap and will not replay.
    fn spell_out(&mut self, from: Option<&[u64]>, to: &[u64], out: &mut Batch) {
        let Some(from) = from else { return };
        let mut goal = to.to_vec();
        self.local.system.canonicalise(&mut goal);
        self.local.goal = Some(goal);
        let halt = self.search_around(from, &mut Batch::new(to.len()));
        let LocalSearch { system, progenitors, near_canonical, goal, .. } = &mut self.local;
        *goal = None;
        let Err(Halt::BeforeGoal(mut state)) = halt else { return };
        system.permute(&mut state);
        let mut backwards = Vec::new();
        while state != from {
            let parent = if holds(near_canonical, 0, &state) { None } else { progenitors.of(system, &state).0 };
            let parent = parent.unwrap_or(from).to_vec();
            backwards.push(std::mem::replace(&mut state, parent));
        }
        backwards.iter().rev().for_each(|state| out.push(InstanceId(0), state));
    }
}
