//! Shows that a network cannot overflow.
//!
//! A receipt makes room, so it can hide the overflow of a send, and cannot go first while that is possible. No few
//! facts rule it out, as the size depends on every counter. But messages fall into groups of which at most one is in
//! flight, such as a client's request and the reply to it. The size is then the number of groups that are in use.

use unweave_encoding::{Bit, Circuit, Work};

use super::Counters;
use super::exclusions::Exclusions;
use crate::prover::{Prover, States};

/// The sum takes gates in the square of this.
const MOST_GROUPS: usize = 48;

/// The proof of what holds of a model's networks.
pub(crate) struct Bounds {
    networks: Vec<Counters>,
    exclusions: Option<Exclusions>,
}

impl Bounds {
    /// Also tells the prover what holds of all counters. The rest is given up after about `budget` work.
    #[inline(never)]
    pub fn new(prover: &mut Prover, networks: &[Counters], budget: u64) -> Self {
        for network in networks {
            let is_empty = !is_above(prover, network.size, 0);
            for &counter in network.messages.iter().chain([&network.size]) {
                let overflows = is_above(prover, counter, network.capacity);
                prover.constrain(!overflows, States::Reachable);
                let is_there = is_above(prover, counter, 0);
                let is_absurd = prover.symbolic.circuit.and(is_empty, is_there);
                prover.constrain(!is_absurd, States::Reachable);
            }
            prover.sizes.push((prover.symbolic.cells.at(network.size), Bit::TRUE));
        }
        let exclusions = Exclusions::new(prover, networks, budget);
        Self { networks: networks.to_vec(), exclusions }
    }

    /// Asks one question, unless none is left.
    #[inline(never)]
    pub fn step(&mut self, prover: &mut Prover) -> bool {
        let Some(mut exclusions) = self.exclusions.take() else { return false };
        if exclusions.are_inductive(prover) {
            exclusions.add_facts(prover);
            for (index, network) in self.networks.iter().enumerate() {
                if let Some(groups) = groups(prover, &exclusions, network) {
                    prover.sizes[index].1 = sum(prover, network.size, &groups);
                }
            }
        } else if exclusions.refine(prover) {
            self.exclusions = Some(exclusions);
        }
        true
    }
}

/// The counters of the messages that can be in flight, in groups, if those are no more than the slots.
///
/// This colours a graph, by Brélaz's method: the message that fits into the fewest groups so far comes next.
fn groups(prover: &mut Prover, exclusions: &Exclusions, network: &Counters) -> Option<Vec<Vec<u32>>> {
    network.messages.iter().all(|&counter| exclusions.is_never_twice(counter)).then_some(())?;
    let excludes = |one, other| exclusions.never_together(one, other);
    let messages = network.messages.iter().copied().filter(|&counter| !excludes(counter, counter));
    let companions = |counter| messages.clone().filter(|&other| !excludes(counter, other)).count();
    // Each with the groups that it does not fit into, as bits.
    let mut ungrouped: Vec<_> = messages.clone().map(|counter| (counter, companions(counter), 0_u64)).collect();
    prover.symbolic.circuit.charge(Work::Lookups(ungrouped.len().pow(2)));
    let mut groups = Vec::<Vec<u32>>::new();
    while let Some(next) = (0..ungrouped.len()).max_by_key(|&at| (ungrouped[at].2.count_ones(), ungrouped[at].1)) {
        let (counter, _, unfit) = ungrouped.remove(next);
        let group = unfit.trailing_ones() as usize;
        if group >= MOST_GROUPS.min(network.capacity as usize) {
            return None;
        }
        groups.resize(groups.len().max(group + 1), Vec::new());
        groups[group].push(counter);
        ungrouped.iter_mut().for_each(|(other, _, unfit)| *unfit |= u64::from(!excludes(counter, *other)) << group);
    }
    Some(groups)
}

/// Where the size is the number of groups in use.
fn sum(prover: &mut Prover, size: u32, groups: &[Vec<u32>]) -> Bit {
    let mut exactly = vec![Bit::TRUE];
    for group in groups {
        // A counter that is never 2 is its lowest bit.
        let is_used = prover.symbolic.circuit.any(group.iter().map(|&counter| Bit::state(counter as usize)));
        exactly = counting_one_more(&mut prover.symbolic.circuit, &exactly, is_used);
    }
    let circuit = &mut prover.symbolic.circuit;
    let size = &prover.symbolic.cells[prover.symbolic.cells.at(size)];
    (0..).zip(exactly).fold(Bit::FALSE, |some, (count, exactly)| {
        let has_count = size.has_code(circuit, count);
        let agrees = circuit.and(has_count, exactly);
        circuit.or(some, agrees)
    })
}

/// From where exactly 0, 1 and so on of some conditions hold, the same with a further condition.
fn counting_one_more(circuit: &mut Circuit, exactly: &[Bit], further: Bit) -> Vec<Bit> {
    let padded = [&[Bit::FALSE], exactly, &[Bit::FALSE]].concat();
    padded.windows(2).map(|pair| circuit.select(further, pair[0], pair[1])).collect()
}

fn is_above(prover: &mut Prover, counter: u32, count: u32) -> Bit {
    let cells = &prover.symbolic.cells;
    cells[cells.at(counter)].is_above(&mut prover.symbolic.circuit, count.into())
}
