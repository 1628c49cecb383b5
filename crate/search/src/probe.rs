//! Short depth-first searches in random orders, which reach bugs that lie too deep for a breadth-first search.
//!
//! They borrow the system of another search, and leave its counts as they were. They reduce nothing, so each path is a
//! run. They prove nothing either.

use rustc_hash::FxHashSet;
use unweave_model::{Batch, InstanceId, Successors};

use crate::hash::scramble;
use crate::{BadState, Counterexample, Flaw, System, hash_state};

/// Every second probe takes this many steps, every fourth twice as many, and so on.
const FEWEST_STEPS: u64 = 256;
const MOST_DOUBLINGS: u32 = 6;

/// The steps for which one order of the rule instances holds. With 1, each step is random. A lasting order lets some
/// processes run far ahead of the others, which random steps hardly ever do.
const PERIODS: [u64; 3] = [1, u64::MAX, 32];

/// An endless series of probes, which is the same on every machine.
pub struct Probes {
    /// The number of the current probe, which decides its length and its orders.
    number: u64,
    steps: u64,
    most_states: usize,
    /// Each state is labelled with the instance that led to it.
    path: Batch,
    /// The hashes of the current probe's states.
    visited: FxHashSet<u64>,
    successors: Successors,
}

impl Probes {
    /// Probes for states of `words` words, whose path takes about `bytes` at most.
    pub fn new(words: usize, bytes: u64) -> Self {
        Self {
            number: 0,
            steps: 0,
            most_states: (bytes / size_of::<u64>() as u64 / words as u64) as usize,
            path: Batch::new(words),
            visited: FxHashSet::default(),
            successors: Successors::new(words),
        }
    }

    /// Expands `work` states, unless it meets a bad one. The labels of that path are the instances fired.
    pub fn advance(&mut self, system: &mut System, work: u64) -> Option<Counterexample> {
        let bad_state = system.uncounted(|system| (0..work).try_for_each(|_| self.step(system))).err()?;
        let path = std::mem::replace(&mut self.path, Batch::new(system.words()));
        (bad_state.flaw != Flaw::Overflow).then_some(Counterexample { flaw: bad_state.flaw, path })
    }

    fn step(&mut self, system: &mut System) -> Result<(), BadState> {
        let most_steps = FEWEST_STEPS << self.number.trailing_zeros().min(MOST_DOUBLINGS);
        if self.path.is_empty() || self.steps >= most_steps || self.path.len() > self.most_states {
            self.restart(system);
        }
        let Some(state) = self.path.states().next_back() else { return Ok(()) };
        self.successors.clear();
        system.inspect(state)?;
        system.expand(state, &mut self.successors)?;
        let period = PERIODS[(self.number % PERIODS.len() as u64) as usize];
        let order = scramble((self.number << 32) + self.steps / period);
        self.steps += 1;
        let moved = &self.successors.moved;
        let mut best: Option<(u64, InstanceId, &[u64])> = None;
        for (&label, next) in moved.labels().iter().zip(moved.states()) {
            let rank = scramble(order ^ u64::from(label.0));
            if best.is_none_or(|(least, ..)| rank < least) && !self.visited.contains(&hash_state(next)) {
                best = Some((rank, label, next));
            }
        }
        match best {
            Some((_, label, next)) => {
                self.visited.insert(hash_state(next));
                self.path.push(label, next);
            }
            None => self.path.truncate(self.path.len() - 1),
        }
        Ok(())
    }

    fn restart(&mut self, system: &System) {
        self.number += 1;
        self.steps = 0;
        self.path.clear();
        self.visited.clear();
        if let Some(start) = scramble(self.number).checked_rem(system.starts.len() as u64) {
            let state = system.starts.state(start as usize);
            self.visited.insert(hash_state(state));
            self.path.push(system.starts.labels()[start as usize], state);
        }
    }
}
