//! The graph of chosen successors, with the proviso that keeps a rule from being ignored.
//!
//! Safety needs a fully expanded state to be within reach of every state. A successor that closes no cycle passes
//! that duty on to a state that is finished earlier (depth-first) or expanded later (breadth-first).
//! Temporal properties need one on every cycle, so no successor may close a cycle that lacks one.

use unweave_model::{Batch, InstanceId, Successors};

use super::Reduction;
use super::chooser::Chooser;
use super::lookahead::Lookahead;
use super::preserved::Preserved;
use crate::{BadState, Expansion, Graph, History, Revisit, System, Tables};

/// Follows the successors that a [`Chooser`] picks, and stores every state that it passes.
pub struct Reduced {
    system: System,
    chooser: Chooser,
    preserved: Preserved,
    /// The chosen successors, canonicalised.
    kept: Batch,
    left_out: Vec<InstanceId>,
    lookahead: Lookahead,
}

impl Reduced {
    /// The part of `system` that `chooser` picks.
    pub fn new(system: System, chooser: Chooser, preserved: Preserved) -> Self {
        let lookahead = Lookahead::new(system.words());
        let kept = Batch::new(system.words());
        Self { system, chooser, preserved, kept, left_out: Vec::new(), lookahead }
    }

    /// Whether the chosen successors are enough.
    fn meets_proviso(&mut self, history: &mut dyn History) -> bool {
        let mut revisits = self.kept.states().map(|successor| history.revisit(successor));
        match self.preserved {
            Preserved::Temporal => revisits.all(|revisit| revisit != Revisit::Yes),
            Preserved::Safety => {
                revisits.any(|revisit| revisit != Revisit::Yes)
                    || self.lookahead.leads_to_full_expansion(&mut self.system, &mut self.chooser, self.kept.state(0))
            }
        }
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
            for &position in kept {
                self.kept.push(moved[position], out.moved.state(first + position));
            }
            self.system.canonicalise(self.kept.flat_from(0));
            if self.meets_proviso(history) {
                if is_temporal {
                    self.left_out.clear();
                    self.left_out.extend(moved.iter().filter(|instance| !self.kept.labels().contains(instance)));
                }
                self.system.tally.left_out += (moved.len() - self.kept.len()) as u64;
                out.moved.truncate(first);
                for (index, &instance) in self.kept.labels().iter().enumerate() {
                    out.moved.push(instance, self.kept.state(index));
                }
                self.system.tally.count(self.kept.labels());
                return Ok(Expansion::Partial);
            }
        }
        self.system.tally.count(&out.moved.labels()[first..]);
        self.system.canonicalise(out.moved.flat_from(first));
        Ok(Expansion::Full)
    }
}
