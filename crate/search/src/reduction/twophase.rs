//! Twophase with selective caching, after Nalumasu and Gopalakrishnan.
//!
//! Phase 1 fires deterministic rules; phase 2 expands the state where that ends, in full. Only those states are
//! stored, and no proviso is needed. Twophase that stores every state is [`Reduction::Sets`](super::Reduction::Sets)
//! with [`Method::Deterministic`](super::Method::Deterministic).

use unweave_model::{Batch, InstanceId, Successors, bits};

use super::Reduction;
use super::chooser::Chooser;
use super::preserved::Preserved;
use crate::{BadState, Counterexample, Expansion, Graph, History, System, Tables};

/// Phase 1 ends after this many steps wherever it is, so that one expansion takes bounded time.
fn longest_phase(preserved: Preserved) -> u32 {
    match preserved {
        Preserved::Safety => 1024,
        Preserved::Temporal => 4096,
    }
}

/// The graph of the states in which phase 1 ends.
pub struct SelectiveCaching {
    system: System,
    chooser: Chooser,
    preserved: Preserved,
    ahead: Successors,
    checkpoint: Vec<u64>,
    /// The least state since the checkpoint.
    least: Vec<u64>,
}

impl SelectiveCaching {
    /// The graph of `system`, with the deterministic rules that `chooser` finds.
    pub fn new(system: System, chooser: Chooser, preserved: Preserved) -> Self {
        let ahead = Successors::new(system.words());
        Self { system, chooser, preserved, ahead, checkpoint: Vec::new(), least: Vec::new() }
    }

    /// Takes `state` to where phase 1 ends, and tells `fired` of each firing and its result.
    ///
    /// A cycle is noticed by Brent's method: each state is compared with a checkpoint that moves ever more rarely.
    fn phase_one(&mut self, state: &mut [u64], mut fired: impl FnMut(InstanceId, &[u64])) -> Result<(), BadState> {
        let is_safety = self.preserved == Preserved::Safety;
        for step in 0..longest_phase(self.preserved) {
            self.ahead.clear();
            if let Err(bad_state) = self.system.expand(state, &mut self.ahead) {
                return if is_safety { self.system.inspect(state).and(Err(bad_state)) } else { Ok(()) };
            }
            let Some(&[only]) = self.chooser.choose(state, self.ahead.moved.labels(), &self.ahead.idle) else {
                return Ok(());
            };
            let instance = self.ahead.moved.labels()[only];
            if is_safety {
                self.system.inspect(state)?;
                self.system.tally.count(&[instance]);
                self.system.tally.count(&self.ahead.idle);
            }
            if step == 0 || (step + u32::from(is_safety)).is_power_of_two() {
                state.clone_into(&mut self.checkpoint);
                state.clone_into(&mut self.least);
            } else if is_safety && *state < *self.least {
                self.least.copy_from_slice(state);
            }
            bits::copy_words(state, self.ahead.moved.state(only));
            if !is_safety {
                self.system.canonicalise(state);
            }
            fired(instance, state);
            if *state == *self.checkpoint {
                if is_safety {
                    state.copy_from_slice(&self.least);
                }
                return Ok(());
            }
        }
        Ok(())
    }

    /// Takes the states from `first` on to the canonical ends of their phases.
    fn finish_all(&mut self, out: &mut Batch, first: usize) -> Result<(), BadState> {
        if self.preserved == Preserved::Temporal {
            self.system.canonicalise(out.flat_from(first));
        }
        (first..out.len()).try_for_each(|index| self.phase_one(out.state_mut(index), |_, _| {}))?;
        if self.preserved == Preserved::Safety {
            self.system.canonicalise(out.flat_from(first));
        }
        Ok(())
    }
}

impl Graph for SelectiveCaching {
    fn system(&mut self) -> &mut System {
        &mut self.system
    }

    fn tables(&self) -> Tables {
        Tables::PartialOrder(Reduction::SelectiveCaching(Box::new(self.chooser.clone())))
    }

    fn starts(&mut self, out: &mut Batch) -> Result<(), BadState> {
        let first = out.len();
        let starts = &self.system.starts;
        starts.labels().iter().zip(starts.states()).for_each(|(&label, state)| out.push(label, state));
        self.finish_all(out, first)
    }

    fn successors(&mut self, state: &[u64], _: &mut dyn History, out: &mut Successors) -> Result<Expansion, BadState> {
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

    fn skip_unstored(&mut self, state: &mut [u64], fired: &mut dyn FnMut(InstanceId, &[u64])) -> Result<(), BadState> {
        self.phase_one(state, fired)
    }

    fn spell_out(&mut self, from: Option<&[u64]>, to: &[u64], out: &mut Batch) {
        spell_out(self, from, to, out, |graph, _, path| {
            // A bad state only ends the path: it has been passed.
            _ = graph.phase_one(&mut path.state(0).to_vec(), |instance, state| path.push(instance, state));
        });
    }
}

/// [`Graph::spell_out`] for a graph whose edges are a firing and a phase 1. Given the label of that firing and a path
/// that holds its result, `phase_one` appends the states that follow.
pub(super) fn spell_out<G: Graph>(
    graph: &mut G,
    from: Option<&[u64]>,
    to: &[u64],
    out: &mut Batch,
    phase_one: impl Fn(&mut G, InstanceId, &mut Batch),
) {
    let system = graph.system();
    let mut entries = Successors::new(to.len());
    match from {
        None => entries.moved = system.starts.clone(),
        Some(from) if from == to || system.expand(from, &mut entries).is_err() => return,
        Some(_) => {}
    }
    let mut target = to.to_vec();
    system.canonicalise(&mut target);
    let was_muted = std::mem::replace(&mut system.tally.muted, true);
    for (&label, entry) in entries.moved.labels().iter().zip(entries.moved.states()) {
        let mut path = Batch::new(to.len());
        path.push(label, entry);
        phase_one(graph, label, &mut path);
        graph.system().canonicalise(path.flat_from(0));
        if let Some(length) = path.states().position(|state| state == target) {
            path.states().take(length).for_each(|state| out.push(Counterexample::IN_PHASE_ONE, state));
            break;
        }
    }
    graph.system().tally.muted = was_muted;
}
