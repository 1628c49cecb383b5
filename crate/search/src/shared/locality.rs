//! Chooses the bits of a state whose hash decides its owner.
//!
//! If few rules change those bits, most successors stay with the worker that found them. They need not travel, and
//! duplicates stay close together, where a small cache catches them. But the bits must also differ enough within a
//! level to spread it evenly. Short random walks tell both. A poor choice costs time, and never a state.

use rustc_hash::FxHashMap;
use unweave_model::{Batch, Successors};

use crate::hash::{scale, scramble};
use crate::{Graph, NeverRevisit, Tally};

const WALKERS: usize = 64;
const STEPS: usize = 48;
/// The walkers start close together, so their first steps say nothing.
const FIRST_STEPS: usize = 16;
/// At each step, every walker is compared with this many others, and with this many of its successors.
const NEIGHBOURS: usize = 8;
const EDGES: usize = 2;
/// The walks end early after so many words of successors, and only the first bits that vary are looked at.
const MOST_WORDS: usize = 1 << 21;
const MOST_BITS: usize = 2048;
/// For each further worker, two states of a level may agree in the chosen bits once in this many times. A worker's part
/// is then off by about one sixteenth.
const CLASSES: usize = 256;
/// What a bit counts as costing, in edges, even if it changes on none that the others do not.
const LEAST_COST: f32 = 8.0;

/// For each bit, the pairs of states in which it differs.
#[derive(Default)]
struct Differences {
    pairs: usize,
    by_bit: FxHashMap<usize, Vec<u64>>,
}

impl Differences {
    /// Equal states are no pair.
    fn add(&mut self, one: &[u64], other: &[u64]) {
        for (word, (one, other)) in one.iter().zip(other).enumerate() {
            let mut difference = one ^ other;
            while difference != 0 {
                let bit = word * 64 + difference.trailing_zeros() as usize;
                difference &= difference - 1;
                if self.by_bit.len() < MOST_BITS || self.by_bit.contains_key(&bit) {
                    let pairs = self.by_bit.entry(bit).or_default();
                    pairs.resize(self.pairs / 64 + 1, 0);
                    pairs[self.pairs / 64] |= 1 << (self.pairs % 64);
                }
            }
        }
        self.pairs += usize::from(one != other);
    }

    /// The pairs in which this bit differs, but for those in `known`.
    fn count_new(&self, bit: usize, known: &[u64]) -> usize {
        let pairs = self.by_bit.get(&bit).into_iter().flatten();
        pairs.zip(known).map(|(pairs, known)| (pairs & !known).count_ones() as usize).sum()
    }

    fn mark(&self, bit: usize, known: &mut [u64]) {
        self.by_bit.get(&bit).into_iter().flatten().zip(known).for_each(|(pairs, known)| *known |= pairs);
    }

    fn none_marked(&self) -> Vec<u64> {
        vec![0; self.pairs / 64 + 1]
    }
}

/// A mask of the bits, unless nothing less than all of them will do. The walks begin at `seeds`, and count nothing.
pub(super) fn owner_bits(graph: &mut dyn Graph, seeds: &Batch, workers: usize) -> Option<Vec<u64>> {
    let system = graph.system();
    let words = system.words();
    let scratch = Tally::new(system.instances());
    let tally = std::mem::replace(&mut system.tally, scratch);
    let (in_level, on_edges) = walk(graph, seeds, words);
    graph.system().tally = tally;
    graph.system().engine.take_output();
    choose(&in_level, &on_edges, CLASSES * (workers - 1), words)
}

/// How states differ from others at the same depth, and from their successors.
fn walk(graph: &mut dyn Graph, seeds: &Batch, words: usize) -> (Differences, Differences) {
    let mut draws = 0;
    let mut random = |bound: usize| {
        draws += 1;
        scale(scramble(draws) as u32, bound)
    };
    let mut walkers = Batch::new(words);
    (0..WALKERS).for_each(|walker| walkers.push(seeds.labels()[0], seeds.state(walker % seeds.len())));
    let mut in_level = Differences::default();
    let mut on_edges = Differences::default();
    let mut successors = Successors::new(words);
    let mut spent = 0;
    for step in 0..STEPS {
        for walker in 0..WALKERS {
            successors.clear();
            let expansion = graph.successors(walkers.state(walker), &mut NeverRevisit, &mut successors);
            let moved = &successors.moved;
            if expansion.is_err() {
                // The search will end there too.
                return (in_level, on_edges);
            }
            if moved.is_empty() {
                continue;
            }
            spent += moved.flat().len();
            (0..EDGES).for_each(|_| on_edges.add(walkers.state(walker), moved.state(random(moved.len()))));
            walkers.state_mut(walker).copy_from_slice(moved.state(random(moved.len())));
        }
        for walker in (0..WALKERS).filter(|_| step >= FIRST_STEPS) {
            (0..NEIGHBOURS).for_each(|_| in_level.add(walkers.state(walker), walkers.state(random(WALKERS))));
        }
        if spent > MOST_WORDS {
            break;
        }
    }
    (in_level, on_edges)
}

/// Takes, again and again, the bit that tells most further states of a level apart for each further edge that changes it.
fn choose(in_level: &Differences, on_edges: &Differences, classes: usize, words: usize) -> Option<Vec<u64>> {
    if in_level.pairs < 2 * classes {
        return None;
    }
    let mut mask = vec![0; words];
    let mut told_apart = in_level.none_marked();
    let mut changed = on_edges.none_marked();
    let mut alike = in_level.pairs;
    while alike * classes > in_level.pairs {
        let gains = in_level.by_bit.keys().map(|&bit| (bit, in_level.count_new(bit, &told_apart)));
        let worth = |(bit, gain): (usize, usize)| {
            (gain as f32 / (on_edges.count_new(bit, &changed) as f32 + LEAST_COST), bit, gain)
        };
        let (_, bit, gain) = gains.filter(|&(_, gain)| gain > 0).map(worth).max_by(|a, b| a.0.total_cmp(&b.0))?;
        in_level.mark(bit, &mut told_apart);
        on_edges.mark(bit, &mut changed);
        mask[bit / 64] |= 1 << (bit % 64);
        alike -= gain;
    }
    Some(mask)
}
