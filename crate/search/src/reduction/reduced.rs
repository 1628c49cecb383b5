//! The graph of chosen successors, with the proviso that keeps a rule from being ignored.
//!
//! Safety needs a fully expanded state to be within reach of every state. A successor that closes no cycle passes
//! that duty on to a state that is finished earlier (depth-first) or expanded later (breadth-first).
//! Temporal properties need one on every cycle, so no successor may close a cycle that lacks one.

use unweave_model::{InstanceId, Successors};

use super::Reduction;
use super::chooser::Chooser;
use super::preserved::Preserved;
use crate::{BadState, Expansion, Graph, History, Revisit, System, Tables};

/// How far the choices are followed in search of a fully expanded state.
const LOOKAHEAD: usize = 24;

/// Follows the successors that a [`Chooser`] picks, and stores every state that it passes.
pub struct Reduced {
    system: System,
    chooser: Chooser,
    preserved: Preserved,
    /// The chosen instances, and their canonical successors.
    kept: Vec<InstanceId>,
    canonical: Vec<u64>,
    left_out: Vec<InstanceId>,
    probe: Vec<u64>,
    ahead: Successors,
}

impl Reduced {
    /// The part of `system` that `chooser` picks.
    pub fn new(system: System, chooser: Chooser, preserved: Preserved) -> Self {
        let ahead = Successors::new(system.words());
        Self {
            system,
            chooser,
            preserved,
            kept: Vec::new(),
            left_out: Vec::new(),
            canonical: Vec::new(),
            probe: Vec::new(),
            ahead,
        }
    }

    /// Whether the chosen successors, in `self.canonical`, are enough.
    fn meets_proviso(&mut self, state: &[u64], history: &mut dyn History) -> bool {
        let mut revisits = self.canonical.chunks_exact(state.len()).map(|successor| history.revisit(successor));
        match self.preserved {
            Preserved::Temporal => revisits.all(|revisit| revisit != Revisit::Yes),
            Preserved::Safety => revisits.any(|revisit| revisit != Revisit::Yes) || self.leads_to_full_expansion(state),
        }
    }

    /// Whether always taking the first chosen successor soon gets to a state where nothing is left out. Each state
    /// on the way keeps that edge, whether or not its own proviso holds.
    fn leads_to_full_expansion(&mut self, state: &[u64]) -> bool {
        self.probe.clear();
        self.probe.extend_from_slice(&self.canonical[..state.len()]);
        for _ in 0..LOOKAHEAD {
            self.ahead.clear();
            if self.probe == state || self.system.expand(&self.probe, &mut self.ahead).is_err() {
                return false;
            }
            match self.chooser.choose(&self.probe, self.ahead.moved.labels(), &self.ahead.idle) {
                Some(kept) if kept.len() < self.ahead.moved.len() => {
                    self.probe.copy_from_slice(self.ahead.moved.state(kept[0]))
                }
                _ => return true,
            }
            self.system.canonicalise(&mut self.probe);
        }
        false
    }
}

impl Graph for Reduced {
    fn system(&mut self) -> &mut System {
        &mut self.system
    }

    fn tables(&self) -> Tables {
        Tables::PartialOrder(Reduction::Sets(Box::new(self.chooser.clone())))
    }

    fn needs_history(&self) -> bool {
        true
    }

    fn left_out(&self) -> &[InstanceId] {
        &self.left_out
    }

    fn successors(
        &mut self,
        state: &[u64],
        history: &mut dyn History,
        out: &mut Successors,
    ) -> Result<Expansion, BadState> {
        let first = out.moved.len();
        out.idle.clear();
        out.discarded.clear();
        self.system.expand(state, out)?;
        // Idle rules cost no states. Counting them keeps them from being reported as never fired.
        self.system.tally.count(&out.idle);
        self.system.tally.count(&out.discarded);
        let moved = &out.moved.labels()[first..];
        let is_temporal = self.preserved == Preserved::Temporal;
        let chosen = self.chooser.choose(state, moved, &out.idle);
        if let Some(kept) = chosen.filter(|kept| is_temporal || kept.len() < moved.len()) {
            self.kept.clear();
            self.kept.extend(kept.iter().map(|&position| moved[position]));
            self.canonical.clear();
            kept.iter().for_each(|&position| self.canonical.extend_from_slice(out.moved.state(first + position)));
            self.system.canonicalise(&mut self.canonical);
            if self.meets_proviso(state, history) {
                if is_temporal {
                    self.left_out.clear();
                    self.left_out.extend(moved.iter().filter(|instance| !self.kept.contains(instance)));
                }
                self.system.tally.left_out += (moved.len() - self.kept.len()) as u64;
                out.moved.truncate(first);
                for (&instance, successor) in self.kept.iter().zip(self.canonical.chunks_exact(state.len())) {
                    out.moved.push(instance, successor);
                }
                self.system.tally.count(&self.kept);
                return Ok(Expansion::Partial);
            }
        }
        self.system.tally.count(&out.moved.labels()[first..]);
        self.system.canonicalise(out.moved.flat_from(first));
        Ok(Expansion::Full)
    }
}
