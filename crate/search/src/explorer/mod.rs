//! Searches that advance by a bounded amount of work and return.

mod breadth_first;
mod depth_first;
pub(crate) mod proviso;
mod sleep;
mod stack;
pub(crate) mod trail;

use unweave_model::{Batch, InstanceId};

pub use breadth_first::BreadthFirst;
pub use depth_first::DepthFirst;

use crate::store::Assurance;
use crate::{BadState, Flaw, Graph, OutOfMemory, System};

/// The fewest states that a breadth-first search expands between two checkpoints.
pub(crate) const CHECKPOINT_INTERVAL: u64 = 64;

/// A way to a bad state.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub flaw: Flaw,
    /// From a start state to the bad state, one firing apart up to symmetry. The labels mean nothing, except for
    /// [`Self::IN_PHASE_ONE`].
    pub path: Batch,
}

impl Counterexample {
    /// Labels a state of the path that phase 1 of Twophase left.
    pub const IN_PHASE_ONE: InstanceId = InstanceId(u32::MAX);

    /// The indices of those states.
    pub fn phase_one(&self) -> Vec<usize> {
        (0..self.path.len()).filter(|&index| self.path.labels()[index] == Self::IN_PHASE_ONE).collect()
    }
}

/// Where a search stands.
#[derive(Clone, Debug)]
pub enum Status {
    Running,
    /// Every state of the graph was visited, and none is bad.
    Exhausted,
    Found(Counterexample),
    OutOfMemory,
    Overflow(Overflow),
}

/// What takes more than [`BATCH_BYTES`](unweave_model::limits::BATCH_BYTES), whatever the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    Successors,
    /// The way to a bad state.
    Path,
}

/// The size of a search so far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Statistics {
    pub stored: u64,
    /// Edges to successors, new or not.
    pub followed: u64,
    /// States in the queue or on the stack.
    pub waiting: u64,
    /// The greatest distance from a start state, along the search's own tree.
    pub depth: u64,
    pub assurance: Assurance,
}

/// A search of a [`Graph`].
pub trait Explorer {
    /// Expands about `work` states. How the work is cut into calls changes nothing. Only a running search may advance.
    fn advance(&mut self, work: u64) -> Status;

    /// The same, but it also returns at each checkpoint.
    fn advance_to_checkpoint(&mut self, work: u64) -> Status {
        self.advance(work)
    }

    /// Whether the counts are the same now as with any other number of workers. Only then may a decision rest on them.
    ///
    /// A breadth-first search has checkpoints between its levels.
    fn is_at_checkpoint(&self) -> bool {
        true
    }

    /// Whether it has met a bad state that it has not reported yet.
    fn has_finding(&self) -> bool {
        false
    }

    /// The workers that hold its states.
    fn workers(&self) -> usize {
        1
    }

    /// Itself, if it is a breadth-first search on one worker.
    fn into_breadth_first(self: Box<Self>) -> Option<Box<BreadthFirst>> {
        None
    }

    /// The counts so far.
    fn statistics(&self) -> Statistics;

    /// The system being searched, which holds further counts.
    fn system(&mut self) -> &mut System;
}

impl From<OutOfMemory> for Status {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

/// Runs `step`, which tells whether there is more to do, until `work` more states have been expanded or it `pauses`.
fn advance_by<E: Explorer>(
    explorer: &mut E,
    work: u64,
    step: impl Fn(&mut E) -> Result<bool, Status>,
    pauses: impl Fn(&E) -> bool,
) -> Status {
    let goal = explorer.system().tally.expansions.saturating_add(work);
    for _ in 0..work.max(1) {
        match step(explorer) {
            Ok(true) if explorer.system().tally.expansions < goal && !pauses(explorer) => {}
            Ok(true) => break,
            Ok(false) => return Status::Exhausted,
            Err(ending) => return ending,
        }
    }
    Status::Running
}

/// Why a bad state that came up after this many stored states gets no counterexample.
fn overflow(bad_state: &BadState, depth: usize) -> Option<Status> {
    match bad_state.flaw {
        Flaw::Overflow => Some(Status::Overflow(Overflow::Successors)),
        _ => Batch::new(bad_state.state.len()).would_overflow(depth).then_some(Status::Overflow(Overflow::Path)),
    }
}

/// Turns a path of stored states, from whose end `bad_state` came up, into one of single firings.
fn counterexample(graph: &mut dyn Graph, mut stored: Batch, bad_state: BadState) -> Status {
    graph.system().tally.muted = true;
    if stored.states().next_back() != Some(&*bad_state.state) {
        stored.push(InstanceId(0), &bad_state.state);
    }
    let mut path = Batch::new(bad_state.state.len());
    let mut previous = None;
    for state in stored.states() {
        graph.spell_out(previous, state, &mut path);
        path.push(InstanceId(0), state);
        previous = Some(state);
    }
    Status::Found(Counterexample { flaw: bad_state.flaw, path })
}
