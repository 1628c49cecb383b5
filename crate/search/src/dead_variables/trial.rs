//! Estimates how many states resetting dead variables would save.
//!
//! Stale values pile up only after whole transactions, which a breadth-first search of a large model takes long to get
//! to. So the estimate comes from random runs. It takes the stale values to be independent, and is only rough.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use unweave_model::{Batch, DeadVariable, InstanceId, Successors, bits};

use crate::System;
use crate::hash::scramble;

const STEPS_IN_A_RUN: usize = 256;
const STEPS: usize = 4 * STEPS_IN_A_RUN;

/// Random runs without resets. They borrow the system of a search, and leave its counts as they were.
pub struct ResetTrial {
    variables: Rc<[DeadVariable]>,
    states: Batch,
    successors: Successors,
}

impl ResetTrial {
    /// For states of so many words.
    pub fn new(variables: Rc<[DeadVariable]>, words: usize) -> Self {
        Self { variables, states: Batch::new(words), successors: Successors::new(words) }
    }

    /// Takes `work` steps. After the last, it gives the share of the states that resets seem to save.
    pub fn advance(&mut self, system: &mut System, work: u64) -> Option<f64> {
        let goes_on = system.uncounted(|system| (0..work).all(|_| self.step(system)));
        (!goes_on).then(|| self.saving())
    }

    fn step(&mut self, system: &mut System) -> bool {
        let steps = self.states.len();
        self.successors.clear();
        // The search proper will meet a bad state too.
        let moves = !steps.is_multiple_of(STEPS_IN_A_RUN)
            && system.expand(self.states.state(steps - 1), &mut self.successors).is_ok()
            && !self.successors.moved.is_empty();
        let choices = if moves { &self.successors.moved } else { &system.starts };
        let Some(choice) = scramble(steps as u64 + 1).checked_rem(choices.len() as u64) else { return false };
        self.states.push(InstanceId(0), choices.state(choice as usize));
        steps + 1 < STEPS
    }

    /// A state stands for as many others as its stale values are unlikely.
    fn saving(&self) -> f64 {
        let mut likelihoods = vec![1.0; self.states.len()];
        let mut counts = FxHashMap::<u64, u32>::default();
        for variable in self.variables.iter() {
            let code = |state| bits::read(state, variable.offset as usize, variable.width);
            if self.states.states().all(|state| code(state) == 0) {
                continue;
            }
            let dead = self.states.states().enumerate().filter(|(_, state)| variable.is_dead(state));
            let stale: Vec<_> = dead.map(|(index, state)| (index, code(state))).collect();
            counts.clear();
            stale.iter().for_each(|&(_, code)| *counts.entry(code).or_default() += 1);
            stale.iter().for_each(|(index, code)| likelihoods[*index] *= f64::from(counts[code]) / stale.len() as f64);
        }
        likelihoods.iter().map(|likelihood| 1.0 - likelihood).sum::<f64>() / likelihoods.len().max(1) as f64
    }
}
