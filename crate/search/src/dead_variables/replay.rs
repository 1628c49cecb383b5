//! Finds a real run along a path whose states have been reset unevenly.
//!
//! Whether a variable is reset may depend on the stale value of another, or on the order of a loop. Two states that
//! behave alike can then have different representatives, and [`follow`](crate::replay::follow) loses its way. But they
//! still agree in the variables that are never reset.

use rustc_hash::FxHashSet;
use unweave_model::{Batch, Engine, Interpreter, Successors};

use crate::System;

/// The most real states that are followed side by side.
const MOST_CANDIDATES: usize = 256;
/// A deadlock may come some steps after the path's end, once its rules have restored all that they can.
const FURTHER_STEPS: usize = 16;

/// The real states after some number of steps, each with the index of its parent among those before.
struct Level {
    states: Batch,
    parents: Vec<usize>,
}

/// A run that ends in a bad state, and agrees with `path` in what `system` never resets, up to symmetry.
pub fn follow_despite_resets(
    interpreter: &mut Interpreter,
    system: &mut System,
    path: &Batch,
    mut is_bad: impl FnMut(&mut Interpreter, &[u64]) -> bool,
) -> Option<Batch> {
    let mut candidates = Level { states: interpreter.start_states().ok()?, parents: Vec::new() };
    let mut levels: Vec<Level> = Vec::new();
    for step in 0..path.len() + FURTHER_STEPS {
        let level = candidates.agreeing_with(path.state(step.min(path.len() - 1)), system);
        let is_at_end = step + 1 >= path.len();
        let end = level.states.states().position(|state| is_at_end && is_bad(interpreter, state));
        candidates = level.successors(interpreter);
        levels.push(level);
        if let Some(end) = end {
            return Some(run_to(end, &levels));
        }
    }
    None
}

impl Level {
    fn agreeing_with(&self, target: &[u64], system: &mut System) -> Self {
        let target = system.never_reset_part(target);
        let mut level = Self { states: Batch::new(target.len()), parents: Vec::new() };
        let mut seen = FxHashSet::default();
        for (index, state) in self.states.states().enumerate() {
            if seen.len() < MOST_CANDIDATES && system.never_reset_part(state) == target {
                let mut representative = state.to_vec();
                system.canonicalise(&mut representative);
                if seen.insert(representative) {
                    level.states.push(self.states.labels()[index], state);
                    level.parents.extend(self.parents.get(index));
                }
            }
        }
        level
    }

    fn successors(&self, interpreter: &mut Interpreter) -> Self {
        let mut successors = Successors::new(interpreter.model().words());
        let mut parents = Vec::new();
        for (index, state) in self.states.states().enumerate() {
            // Another candidate may get past a fault.
            _ = interpreter.expand(state, &mut successors);
            parents.resize(successors.moved.len(), index);
        }
        Self { states: successors.moved, parents }
    }
}

fn run_to(mut index: usize, levels: &[Level]) -> Batch {
    let mut steps = Vec::new();
    for level in levels.iter().rev() {
        steps.push((level.states.labels()[index], level.states.state(index)));
        index = level.parents.get(index).copied().unwrap_or_default();
    }
    let mut run = Batch::new(steps[0].1.len());
    steps.into_iter().rev().for_each(|(label, state)| run.push(label, state));
    run
}
