//! Twophase with selective caching, after Nalumasu and Gopalakrishnan.
//!
//! Phase 1 fires deterministic rules; phase 2 expands the state where that ends, in full. Only those states are
//! stored, and no proviso is needed. Twophase that stores every state is [`Reduced`](super::Reduced) with
//! [`Method::Deterministic`](super::Method::Deterministic).

use unweave_model::{Batch, InstanceId, Successors};

use super::chooser::Chooser;
use crate::{Expansion, Finding, Graph, History, System};

/// Phase 1 ends after this many steps wherever it is, so that one expansion takes bounded time.
const LONGEST_PHASE: u32 = 1024;

/// The graph of the states in which phase 1 ends.
pub struct Selective {
    system: System,
    chooser: Chooser,
    ahead: Successors,
    checkpoint: Vec<u64>,
    least: Vec<u64>,
}

impl Selective {
    /// The graph of `system`, with the deterministic rules that `chooser` finds.
    pub fn new(system: System, chooser: Chooser) -> Self {
        let ahead = Successors::new(system.words());
        Self { system, chooser, ahead, checkpoint: Vec::new(), least: Vec::new() }
    }

    /// Takes `state` to where phase 1 ends, and checks the states before that. `passes` is told of each state.
    ///
    /// A cycle is noticed by Brent's method and ends at its least state, wherever it was entered.
    fn phase1(&mut self, state: &mut [u64], mut passes: impl FnMut(&[u64])) -> Result<(), Finding> {
        for step in 0..LONGEST_PHASE {
            passes(state);
            self.ahead.clear();
            if let Err(finding) = self.system.expand(state, &mut self.ahead) {
                return self.system.inspect(state).and(Err(finding));
            }
            let Some(&[only]) = self.chooser.choose(state, self.ahead.moved.labels(), &self.ahead.idle) else {
                return Ok(());
            };
            self.system.inspect(state)?;
            self.system.tally.count(&self.ahead.moved.labels()[only..=only]);
            self.system.tally.count(&self.ahead.idle);
            if (step + 1).is_power_of_two() {
                state.clone_into(&mut self.checkpoint);
                state.clone_into(&mut self.least);
            } else if *state < *self.least {
                self.least.copy_from_slice(state);
            }
            state.copy_from_slice(self.ahead.moved.state(only));
            if *state == *self.checkpoint {
                state.copy_from_slice(&self.least);
                return Ok(());
            }
        }
        passes(state);
        Ok(())
    }

    fn finish_all(&mut self, out: &mut Batch, first: usize) -> Result<(), Finding> {
        (first..out.len()).try_for_each(|index| self.phase1(out.state_mut(index), |_| {}))?;
        self.system.canonicalise(out.flat_from(first));
        Ok(())
    }
}

impl Graph for Selective {
    fn system(&mut self) -> &mut System {
        &mut self.system
    }

    fn starts(&mut self, out: &mut Batch) -> Result<(), Finding> {
        let first = out.len();
        let starts = &self.system.starts;
        starts.labels().iter().zip(starts.states()).for_each(|(&label, state)| out.push(label, state));
        self.finish_all(out, first)
    }

    fn successors(&mut self, state: &[u64], _: &mut dyn History, out: &mut Successors) -> Result<Expansion, Finding> {
        let first = out.moved.len();
        out.idle.clear();
        out.discarded.clear();
        self.system.expand(state, out)?;
        for fired in [&out.moved.labels()[first..], &out.idle, &out.discarded] {
            self.system.tally.count(fired);
        }
        self.finish_all(&mut out.moved, first)?;
        Ok(Expansion::Full)
    }

    fn spell_out(&mut self, from: Option<&[u64]>, to: &[u64], out: &mut Batch) {
        let mut entries = Successors::new(to.len());
        match from {
            None => entries.moved = self.system.starts.clone(),
            Some(from) if from == to || self.system.expand(from, &mut entries).is_err() => return,
            Some(_) => {}
        }
        let mut target = to.to_vec();
        self.system.canonicalise(&mut target);
        let was_muted = std::mem::replace(&mut self.system.tally.muted, true);
        for entry in entries.moved.states() {
            let mut path = Batch::new(to.len());
            // A finding only ends the path: its state has been passed.
            _ = self.phase1(&mut entry.to_vec(), |state| path.push(InstanceId(0), state));
            self.system.canonicalise(path.flat_from(0));
            if let Some(length) = path.states().position(|state| state == target) {
                path.states().take(length).for_each(|state| out.push(InstanceId(0), state));
                break;
            }
        }
        self.system.tally.muted = was_muted;
    }
}
