//! Algorithm 2, and what it takes to find deadlocks with it.
//!
//! Reversible firings lead from some stored progenitor to each reachable state. By singularity, whatever else can
//! happen after several of them can happen after one, so a local search need go no further than that.
//!
//! Deadlock is the exception: it may take many requests to get stuck. But no deadlock lies beyond a state in which a
//! *persistent* rule moves, since that goes on moving whatever reversible rules fire. Below the other states, the tree
//! is walked along reversible firings as in Algorithm 1. So each state that those firings reach is either examined, or
//! lies beyond a persistent move.
//!
//! Dead variables are reset only in the progenitors that other firings lead to. All of the above holds of any state, so
//! it holds of these, and they behave as they did before. A persistent rule must then change what is never reset.

use serde::{Deserialize, Serialize};
use unweave_model::{Batch, BitMatrix, InstanceId};

use super::{Halt, LocalSearch, holds, is_same};
use crate::{BadState, Deadlock, Flaw};

/// What has been proved of the reversible rules, for all states, reachable or not.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SingularRules {
    /// For each instance. These are singular, with invariants and faults counted among the rules, and include all
    /// that have inverses.
    pub reversible: Vec<bool>,
    /// For each instance, whether its rule still moves or else faults after any reversible firing.
    pub persistent: Vec<bool>,
    /// The row of a reversible instance has the instances that touch nothing that it writes, and the other way round.
    pub commuting: BitMatrix,
}

impl LocalSearch {
    pub(super) fn singular(&mut self, rules: &SingularRules, progenitor: &[u64], out: &mut Batch) -> Result<(), Halt> {
        self.near.clear();
        self.near_canonical.clear();
        self.expand(progenitor)?;
        let is_live = self.rules_out_deadlock(rules);
        self.gather_near(rules);
        let first = out.len();
        let mut state = progenitor.to_vec();
        self.emit(rules, None, &mut state, progenitor, out, first);
        let mut exits = Batch::new(progenitor.len());
        for index in 0..self.near.len() {
            state.copy_from_slice(self.near.state(index));
            self.system.inspect(&state)?;
            self.expand(&state)?;
            self.emit(rules, Some(self.near.labels()[index]), &mut state, progenitor, out, first);
            if !is_live {
                state.copy_from_slice(self.near_canonical.state(index));
                self.seek_deadlock(rules, progenitor, &state, &mut exits)?;
            }
        }
        self.system.canonicalise(out.flat_from(first));
        while self.next_in_tree(&mut state)? {
            self.expand(&state)?;
            self.seek_deadlock(rules, progenitor, &state, &mut exits)?;
        }
        exits.labels().iter().zip(exits.states()).for_each(|(&label, exit)| out.push(label, exit));
        if out.has_overflowed() { Err(BadState::new(Flaw::Overflow, progenitor).into()) } else { Ok(()) }
    }

    /// Whether no reversible firings lead from the state just expanded to a deadlock that counts.
    fn rules_out_deadlock(&self, rules: &SingularRules) -> bool {
        self.system.deadlock == Deadlock::Off
            || self.successors.moved.labels().iter().any(|label| rules.persistent[label.index()])
    }

    fn seek_deadlock(
        &mut self,
        rules: &SingularRules,
        progenitor: &[u64],
        state: &[u64],
        exits: &mut Batch,
    ) -> Result<(), BadState> {
        if self.rules_out_deadlock(rules) {
            return Ok(());
        }
        self.successors.moved.retain_from(0, |label| rules.reversible[label.index()]);
        self.descend(progenitor, state, exits)
    }

    /// Keeps the progenitor's reversible successors. They are searched as they are and not in their canonical forms,
    /// so that the same progenitor comes out with the same bits, whichever of them leads to it.
    fn gather_near(&mut self, rules: &SingularRules) {
        let moved = &self.successors.moved;
        for (&label, next) in moved.labels().iter().zip(moved.states()) {
            if rules.reversible[label.index()] {
                let last = self.near_canonical.len();
                self.near_canonical.push(label, next);
                self.system.permute(self.near_canonical.flat_from(last));
                let canonical = self.near_canonical.state(last);
                if self.near_canonical.states().take(last).any(|other| is_same(other, canonical)) {
                    self.near_canonical.truncate(last);
                } else {
                    self.near.push(label, next);
                }
            }
        }
    }

    /// Appends the progenitors of the irreversible successors, unless `out` has them from `first` on. A firing that
    /// commutes with the reversible one `after` which it came has been followed from the progenitor itself.
    fn emit(
        &mut self,
        rules: &SingularRules,
        after: Option<InstanceId>,
        spare: &mut [u64],
        progenitor: &[u64],
        out: &mut Batch,
        first: usize,
    ) {
        let commute =
            |reversible: InstanceId, other: InstanceId| rules.commuting.get(reversible.index(), other.index());
        let moved = &self.successors.moved;
        for (&label, next) in moved.labels().iter().zip(moved.states()) {
            if !rules.reversible[label.index()] && !after.is_some_and(|after| commute(after, label)) {
                spare.copy_from_slice(next);
                let untouched = |undone| commute(undone, label) && after.is_none_or(|after| commute(undone, after));
                self.progenitors.undo_all(&mut self.system, spare, untouched);
                if !is_same(spare, progenitor) && !holds(out, first, spare) {
                    out.push(label, spare);
                }
            }
        }
    }
}
