//! Depth-first search on an explicit stack.

use unweave_model::{Batch, InstanceId, Successors, limits};

use super::stack::Stack;
use super::{Explorer, Statistics, Status, advance_by, counterexample, overflow};
use crate::store::Store;
use crate::{BadState, Budget, Expansion, Graph, System};

/// The topmost frames keep their successors. Lower ones compute theirs again, which keeps a deep stack small.
const MOST_REMEMBERED: usize = 64;

/// The cursor of a frame that has nothing left to try.
const FINISHED: usize = u32::MAX as usize;

/// Follows the first new successor of the newest state.
pub struct DepthFirst {
    graph: Box<dyn Graph>,
    store: Box<dyn Store>,
    stack: Stack,
    /// The start states, and how many of them have been handled.
    starts: Option<(Batch, usize)>,
    /// Successors, each with the height of the stack at their frame.
    remembered: Vec<(usize, Successors)>,
    followed: u64,
    depth: u64,
    state: Vec<u64>,
    fresh: Vec<u32>,
}

impl DepthFirst {
    /// A search that has not started. The store is empty.
    pub fn new(mut graph: Box<dyn Graph>, store: Box<dyn Store>, budget: &Budget) -> Self {
        let words = graph.system().words();
        let instances = graph.system().instances();
        let states_that_fit = limits::BATCH_BYTES / size_of::<u64>() / words;
        let remembered = 1 << (states_that_fit / instances.max(1)).clamp(1, MOST_REMEMBERED).ilog2();
        Self {
            stack: Stack::new(words, graph.needs_history() || store.forgets(), budget),
            graph,
            store,
            starts: None,
            remembered: vec![(0, Successors::new(words)); remembered],
            followed: 0,
            depth: 0,
            state: vec![0; words],
            fresh: Vec::new(),
        }
    }

    fn step(&mut self) -> Result<bool, Status> {
        let height = self.stack.len();
        if height == 0 {
            return self.next_start();
        }
        let cursor = self.stack.cursor();
        let slot = self.slot();
        if cursor != FINISHED {
            if self.remembered[slot].0 != height {
                self.graph.system().tally.muted = true;
                self.expand()?;
                self.graph.system().tally.muted = false;
            }
            let count = self.remembered[slot].1.moved.len();
            for next in cursor..count {
                self.state.copy_from_slice(self.remembered[slot].1.moved.state(next));
                if self.is_new()? {
                    self.stack.set_cursor(if next + 1 == count { FINISHED } else { next + 1 });
                    self.descend()?;
                    return Ok(true);
                }
            }
        }
        self.stack.pop();
        Ok(true)
    }

    /// Where the top frame's successors are remembered. The number of such places is a power of two.
    fn slot(&self) -> usize {
        self.stack.len() & (self.remembered.len() - 1)
    }

    fn next_start(&mut self) -> Result<bool, Status> {
        let (starts, handled) = match &mut self.starts {
            Some(starts) => starts,
            None => {
                let mut starts = Batch::new(self.state.len());
                self.graph.starts(&mut starts).map_err(|bad_state| self.blame(bad_state))?;
                self.starts.insert((starts, 0))
            }
        };
        if *handled == starts.len() {
            return Ok(false);
        }
        self.state.copy_from_slice(starts.state(*handled));
        *handled += 1;
        if self.is_new()? {
            self.descend()?;
        }
        Ok(true)
    }

    /// Stores `self.state`, unless it is known.
    fn is_new(&mut self) -> Result<bool, Status> {
        self.followed += 1;
        if self.store.forgets() && self.stack.find(&self.state).is_some() {
            return Ok(false);
        }
        self.fresh.clear();
        self.store.insert(&self.state, &mut self.fresh)?;
        Ok(!self.fresh.is_empty())
    }

    /// Pushes, checks and expands `self.state`.
    fn descend(&mut self) -> Result<(), Status> {
        self.depth = self.depth.max(self.stack.len() as u64);
        while let Err(full) = self.stack.push(&self.state) {
            if !self.store.relinquish() {
                return Err(full.into());
            }
        }
        self.graph.inspect(&self.state).map_err(|bad_state| self.blame(bad_state))?;
        self.expand()
    }

    fn expand(&mut self) -> Result<(), Status> {
        let height = self.stack.len();
        let slot = self.slot();
        let (owner, successors) = &mut self.remembered[slot];
        *owner = height;
        successors.clear();
        match self.graph.successors(self.stack.state(height - 1), &mut &self.stack, successors) {
            Ok(Expansion::Full) => self.stack.mark_full(),
            Ok(Expansion::Partial) => {}
            Err(bad_state) => return Err(self.blame(bad_state)),
        }
        Ok(())
    }

    #[cold]
    fn blame(&mut self, bad_state: BadState) -> Status {
        if let Some(status) = overflow(&bad_state, self.stack.len()) {
            return status;
        }
        let mut path = Batch::new(self.state.len());
        (0..self.stack.len()).for_each(|frame| path.push(InstanceId(0), self.stack.state(frame)));
        counterexample(&mut *self.graph, path, bad_state)
    }
}

impl Explorer for DepthFirst {
    fn advance(&mut self, work: u64) -> Status {
        advance_by(self, work, Self::step, |_| false)
    }

    fn statistics(&self) -> Statistics {
        let stored = self.store.count();
        let waiting = self.stack.len() as u64;
        Statistics { stored, followed: self.followed, waiting, depth: self.depth, assurance: self.store.assurance() }
    }

    fn system(&mut self) -> &mut System {
        self.graph.system()
    }
}
