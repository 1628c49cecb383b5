//! Shows that a network cannot overflow.
//!
//! A receipt makes room, so it can hide the overflow of a send, and cannot go first while that is possible. No few
//! facts rule it out, as the size depends on every counter. But messages fall into groups of which at most one is in
//! flight, such as a client's request and the reply to it. The size is then the number of groups that are in use.

use unweave_encoding::{Bit, Circuit};

use super::Counters;
use crate::prover::{Answer, Effort, Prover, States};

/// The sum takes gates in the square of this.
const MOST_GROUPS: usize = 48;

/// The networks whose size has yet to be bounded.
pub(crate) struct Bounds {
    pending: Vec<Grouping>,
    /// The work for seeking facts that must be left for other questions.
    reserve: u64,
}

/// One network's messages, as far as they have been put into groups.
#[derive(Clone)]
struct Grouping {
    size: usize,
    capacity: usize,
    ungrouped: Vec<usize>,
    /// Each member says that a counter is above some number. At most one member of a group holds.
    groups: Vec<Vec<Bit>>,
}

impl Bounds {
    /// Also tells the prover what holds of all counters.
    pub fn new(prover: &mut Prover, networks: &[Counters]) -> Self {
        let mut pending = Vec::new();
        for network in networks {
            let size = prover.symbolic.cells.at(network.size);
            let capacity = network.capacity as usize;
            let ungrouped: Vec<_> = network.messages.iter().map(|&offset| prover.symbolic.cells.at(offset)).collect();
            for &cell in ungrouped.iter().chain([&size]) {
                let overflows = is_above(prover, cell, capacity);
                prover.constrain(!overflows, States::Reachable);
                let is_empty = !is_above(prover, size, 0);
                let is_there = is_above(prover, cell, 0);
                let is_absurd = prover.symbolic.circuit.and(is_empty, is_there);
                prover.constrain(!is_absurd, States::Reachable);
            }
            prover.sizes.push((size, Bit::TRUE));
            pending.push(Grouping { size, capacity, ungrouped, groups: Vec::new() });
        }
        // Proofs are dear, so the sample must promise success.
        pending.retain(|grouping| {
            let mut trial = grouping.clone();
            grouping.ungrouped.iter().all(|&counter| trial.add(prover, counter, Effort::Simulation))
        });
        Self { pending, reserve: prover.learning_budget / 3 }
    }

    /// Deals with one message, unless none is left.
    pub fn step(&mut self, prover: &mut Prover) -> bool {
        let Some(mut grouping) = self.pending.pop() else { return false };
        if grouping.ungrouped.is_empty() {
            let sum = grouping.sum(prover);
            prover.sizes.iter_mut().filter(|(size, _)| *size == grouping.size).for_each(|known| known.1 = sum);
        } else if prover.learning_budget > self.reserve {
            let counter = grouping.ungrouped.remove(0);
            if grouping.add(prover, counter, Effort::RelationalFacts) {
                self.pending.push(grouping);
            }
        }
        true
    }
}

impl Grouping {
    /// Finds a group for each copy of a message that can be in flight. False if that takes more than the capacity.
    fn add(&mut self, prover: &mut Prover, counter: usize, effort: Effort) -> bool {
        for copies in 0.. {
            let copy = is_above(prover, counter, copies);
            if is_never(prover, [copy, Bit::TRUE], effort) {
                break;
            }
            let mut excludes =
                |group: &[Bit], effort| group.iter().all(|&other| is_never(prover, [copy, other], effort));
            match self.groups.iter_mut().find(|group| excludes(group, Effort::Simulation) && excludes(group, effort)) {
                Some(group) => group.push(copy),
                None => self.groups.push(vec![copy]),
            }
            if self.groups.len() > self.capacity.min(MOST_GROUPS) {
                return false;
            }
        }
        true
    }

    /// Where the size is the number of groups in use.
    fn sum(&self, prover: &mut Prover) -> Bit {
        let circuit = &mut prover.symbolic.circuit;
        let mut exactly = vec![Bit::TRUE];
        for group in &self.groups {
            let is_used = circuit.any(group.iter().copied());
            exactly = counting_one_more(circuit, &exactly, is_used);
        }
        let size = &prover.symbolic.cells[self.size];
        (0..).zip(exactly).fold(Bit::FALSE, |some, (count, exactly)| {
            let has_count = size.has_code(circuit, count);
            let agrees = circuit.and(has_count, exactly);
            circuit.or(some, agrees)
        })
    }
}

/// From where exactly 0, 1 and so on of some conditions hold, the same with a further condition.
fn counting_one_more(circuit: &mut Circuit, exactly: &[Bit], further: Bit) -> Vec<Bit> {
    let padded = [&[Bit::FALSE], exactly, &[Bit::FALSE]].concat();
    padded.windows(2).map(|pair| circuit.select(further, pair[0], pair[1])).collect()
}

fn is_above(prover: &mut Prover, cell: usize, count: usize) -> Bit {
    prover.symbolic.cells[cell].is_above(&mut prover.symbolic.circuit, count as u64)
}

/// Whether two conditions are proved never to hold together, or for [`Effort::Simulation`] were not seen to.
fn is_never(prover: &mut Prover, conditions: [Bit; 2], effort: Effort) -> bool {
    let size = prover.symbolic.circuit.size();
    let both = prover.symbolic.circuit.all(conditions);
    let answer = prover.ask(both, States::Reachable, effort);
    prover.symbolic.circuit.shrink(size);
    answer.is_never() || effort == Effort::Simulation && answer == Answer::Unknown
}
