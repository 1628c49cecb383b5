//! Makes a run to a bad state shorter, by taking shortcuts and by leaving out steps. The result need not be shortest.

use rustc_hash::FxHashMap;
use unweave_model::{Batch, Successors};

use crate::{BadState, Counterexample, Flaw, System};

/// A counterexample that is being shortened. Its path is a run, labelled with the instances fired.
pub struct Shortening {
    best: Counterexample,
    /// The next try leaves out `gap` steps after the state at `position`. With no gap, it looks for shortcuts.
    position: usize,
    gap: Option<usize>,
    /// The length of the path when the gaps last started from the widest.
    length_before: usize,
    expansions_left: u64,
    successors: Successors,
}

impl Shortening {
    /// It ends when no step can be left out, or after about this many expansions.
    pub fn new(counterexample: Counterexample, expansions: u64) -> Self {
        Self {
            successors: Successors::new(counterexample.path.state(0).len()),
            length_before: usize::MAX,
            best: counterexample,
            position: 0,
            gap: None,
            expansions_left: expansions,
        }
    }

    /// The shortest so far.
    pub fn best(&self) -> &Counterexample {
        &self.best
    }

    /// Makes one try, which expands each state of the path once at most, and tells whether there is more to do.
    pub fn advance(&mut self, system: &mut System) -> bool {
        let length = self.best.path.len();
        match self.gap {
            _ if self.expansions_left == 0 => return false,
            None if length == self.length_before => return false,
            None => {
                system.uncounted(|system| self.take_shortcuts(system));
                self.length_before = self.best.path.len();
                self.gap = Some(self.length_before.div_ceil(2));
            }
            Some(gap) if self.position + gap >= length => {
                self.position = 0;
                self.gap = (gap > 1).then_some(gap / 2);
            }
            Some(gap) => match system.uncounted(|system| self.without(system, gap)) {
                Some(shorter) => self.best = shorter,
                None => self.position += gap,
            },
        }
        true
    }

    fn expand(&mut self, system: &mut System, state: &[u64]) -> Result<(), BadState> {
        self.expansions_left = self.expansions_left.saturating_sub(1);
        self.successors.clear();
        system.inspect(state)?;
        system.expand(state, &mut self.successors)
    }

    /// Goes from each state to its successor that comes last in the path.
    fn take_shortcuts(&mut self, system: &mut System) {
        let path = self.best.path.clone();
        let positions: FxHashMap<&[u64], usize> = path.states().zip(0..).collect();
        let mut shorter = path.clone();
        shorter.truncate(1);
        let mut position = 0;
        while position + 1 < path.len() {
            _ = self.expand(system, path.state(position));
            position += 1;
            let mut label = path.labels()[position];
            for (&instance, next) in self.successors.moved.labels().iter().zip(self.successors.moved.states()) {
                if let Some(&later) = positions.get(next).filter(|&&later| later > position) {
                    position = later;
                    label = instance;
                }
            }
            shorter.push(label, path.state(position));
        }
        self.best.path = shorter;
    }

    /// The run without the gap, and without the later steps that then cannot be taken, if it still goes wrong.
    fn without(&mut self, system: &mut System, gap: usize) -> Option<Counterexample> {
        let mut steps = Vec::from(&self.best.path.labels()[self.position + gap + 1..]).into_iter();
        let mut path: Batch = self.best.path.clone();
        path.truncate(self.position + 1);
        loop {
            if let Err(BadState { flaw, .. }) = self.expand(system, path.state(path.len() - 1)) {
                return (flaw != Flaw::Overflow).then_some(Counterexample { flaw, path });
            }
            let moved = &self.successors.moved;
            let taken = steps.find_map(|step| moved.labels().iter().position(|&label| label == step))?;
            path.push(moved.labels()[taken], moved.state(taken));
        }
    }
}
