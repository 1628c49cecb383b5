//! The narrow interface between explorers and reductions.

use unweave_model::{Batch, BitMatrix, InstanceId, Successors};

use crate::reduction::Reduction;
use crate::{BadState, System, Tables};

/// What following an edge to some state would mean for the cycle proviso.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Revisit {
    /// It closes no cycle: the state is off the stack (depth-first), or not yet expanded (breadth-first).
    No,
    /// It may close a cycle, but only one that holds a fully expanded state.
    Covered,
    /// It may close a cycle.
    Yes,
}

/// What an explorer knows that a proviso needs.
pub trait History {
    /// What an edge to this canonical state, from the state being expanded, would mean.
    fn revisit(&mut self, state: &[u64]) -> Revisit;
}

/// A history under which every proviso fails.
pub struct AlwaysRevisit;

impl History for AlwaysRevisit {
    fn revisit(&mut self, _: &[u64]) -> Revisit {
        Revisit::Yes
    }
}

/// A history under which every proviso holds.
pub struct NeverRevisit;

impl History for NeverRevisit {
    fn revisit(&mut self, _: &[u64]) -> Revisit {
        Revisit::No
    }
}

/// Whether [`Graph::successors`] left out any enabled rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expansion {
    Full,
    Partial,
}

/// The states to be stored, and the edges between them. An edge may stand for several firings.
pub trait Graph {
    /// The system underneath.
    fn system(&mut self) -> &mut System;

    /// What another worker needs to build a graph that gives exactly the same successors.
    fn tables(&self) -> Tables;

    /// Appends the canonical states to start from.
    fn starts(&mut self, out: &mut Batch) -> Result<(), BadState> {
        let system = self.system();
        let first = out.len();
        for (&label, state) in system.starts.labels().iter().zip(system.starts.states()) {
            out.push(label, state);
        }
        system.canonicalise(out.flat_from(first));
        Ok(())
    }

    /// Appends the canonical successors of a stored state to `out.moved`, whose earlier entries it leaves alone, and
    /// counts their firings in the system's tally. The graph of a
    /// [`Reduction`](crate::reduction::Reduction) also leaves the idle instances of `state` in `out.idle`.
    ///
    /// The same state and the same answers from `history` give the same successors in the same order. Under
    /// [`AlwaysRevisit`] they include those of any other history.
    ///
    /// For safety, the history decides between two results only: a partial expansion if the answer for at least one of
    /// its successors is not [`Revisit::Yes`], and otherwise the result under [`AlwaysRevisit`]. A search that workers
    /// share relies on that, as it gets those answers later.
    fn successors(
        &mut self,
        state: &[u64],
        history: &mut dyn History,
        out: &mut Successors,
    ) -> Result<Expansion, BadState>;

    /// Whether [`Self::successors`] consults its history, which explorers otherwise do not keep.
    fn needs_history(&self) -> bool {
        false
    }

    /// After a partial expansion for a temporal check, the instances that change the state but were not followed.
    fn left_out(&self) -> &[InstanceId] {
        &[]
    }

    /// Follows the rest of an edge, from the result of its first firing or from a start state, and tells `fired` of
    /// each further firing and its result. Only phase 1 of Twophase has any.
    fn skip_unstored(
        &mut self,
        _state: &mut [u64],
        _fired: &mut dyn FnMut(InstanceId, &[u64]),
    ) -> Result<(), BadState> {
        Ok(())
    }

    /// Which labels commute, if every firing is an edge and edges come in the order of their labels.
    fn commuting(&self) -> Option<&BitMatrix> {
        None
    }

    /// Checks a state that has just been stored.
    fn inspect(&mut self, state: &[u64]) -> Result<(), BadState> {
        self.system().inspect(state)
    }

    /// Appends the states that lie strictly between `from` and `to`, one firing apart up to symmetry.
    ///
    /// `to` is a successor of `from`, or the state of a [`BadState`] that came up while `from` was expanded. Without
    /// `from`, the same holds for [`Self::starts`], and the first state, or else `to`, is a start state.
    fn spell_out(&mut self, _from: Option<&[u64]>, _to: &[u64], _out: &mut Batch) {}
}

/// Every state and every transition.
pub struct Unreduced(pub System);

impl Graph for Unreduced {
    fn system(&mut self) -> &mut System {
        &mut self.0
    }

    fn tables(&self) -> Tables {
        Tables::PartialOrder(Reduction::None)
    }

    fn successors(&mut self, state: &[u64], _: &mut dyn History, out: &mut Successors) -> Result<Expansion, BadState> {
        let first = out.moved.len();
        out.idle.clear();
        out.discarded.clear();
        self.0.expand(state, out)?;
        self.0.tally.count(&out.moved.labels()[first..]);
        self.0.tally.count_idle(&out.idle);
        self.0.tally.count(&out.discarded);
        self.0.canonicalise(out.moved.flat_from(first));
        Ok(Expansion::Full)
    }

    fn commuting(&self) -> Option<&BitMatrix> {
        self.0.commuting.as_ref().filter(|_| !self.0.merges_states())
    }

    fn inspect(&mut self, state: &[u64]) -> Result<(), BadState> {
        self.0.inspect(state)
    }
}
