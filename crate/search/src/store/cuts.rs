//! Chooses where to cut wide states into parts, from a sample of the stored ones.
//!
//! A part should take so few values that its dictionary is small, but each part makes every row longer. The choice only
//! affects time and memory.

use std::ops::Range;

use super::dictionary::bytes_per_value;
use super::key_list::LANES;
use crate::hash::scramble;

/// The states in a sample.
pub(super) const SAMPLED: usize = 1 << 10;
/// Cuts lie between runs of words, of which there are at most this many.
const MOST_RUNS: usize = 128;
/// Costs are in bytes for each state. Time counts too: this much for having a part at all,
const PART_COST: f32 = 0.4;
/// this much if its values are hardly ever in the processor's cache,
const MISS_COST: f32 = 6.0;
/// this much if every state adds a value,
const NEW_VALUE_COST: f32 = 20.0;
/// and up to this much for its length, as a longer part both changes more often and takes longer to look up.
const LENGTH_COST: f32 = 4.0;
const COSTLIEST_LENGTH: f32 = 24.0;

/// Some words of a state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Cut {
    pub words: Range<usize>,
    /// Whether it is one word that lies in the row as it is.
    pub is_verbatim: bool,
}

impl Cut {
    pub fn lanes(&self) -> usize {
        1 + usize::from(self.is_verbatim)
    }
}

/// Cuts `words` words into at most `most` runs whose lengths differ by at most one.
pub(super) fn evenly(words: usize, most: usize) -> Vec<Cut> {
    let parts = words.min(most);
    let start = |part: usize| part * words / parts;
    (0..parts).map(|part| Cut { words: start(part)..start(part + 1), is_verbatim: false }).collect()
}

/// A possible part.
struct Candidate {
    cut: Cut,
    /// A hash of its value in each state of the sample. The hashes of neighbours add up to that of both.
    hashes: Vec<u32>,
    cost: f32,
}

/// Some of the stored states, as far as the choice needs them.
pub(super) struct Sample {
    runs: Vec<Candidate>,
    /// The bits of each word that have been set.
    used: Vec<u64>,
    stored: f32,
}

impl Sample {
    /// An empty sample of a store with this many states.
    pub fn new(words: usize, stored: u32) -> Self {
        let runs = evenly(words, MOST_RUNS).into_iter().map(|cut| Candidate { cut, hashes: Vec::new(), cost: 0.0 });
        Self { runs: runs.collect(), used: vec![0; words], stored: stored as f32 }
    }

    #[inline(never)]
    pub fn add(&mut self, state: &[u64]) {
        for run in &mut self.runs {
            let mut hash = run.cut.words.start as u64;
            for word in run.cut.words.clone() {
                hash = scramble(hash.rotate_right(7) ^ state[word]);
                self.used[word] |= state[word];
            }
            run.hashes.push(hash as u32);
        }
    }

    /// The cost of keeping the states in these parts, whose cuts lie between runs or are taken to.
    pub fn cost(&self, cuts: &[Cut]) -> f32 {
        let cost = |cut: &Cut| {
            let runs = self.runs.iter().filter(|run| cut.words.contains(&run.cut.words.start));
            let hashes = runs.fold(vec![0; SAMPLED], |hashes, run| sum(&hashes, &run.hashes));
            if cut.is_verbatim { self.verbatim_cost(cut) } else { self.dictionary_cost(cut, &hashes) }
        };
        cuts.iter().map(cost).sum()
    }

    /// Good parts, and their cost. It joins the neighbours that gain most, while any gain or the row is too long.
    pub fn best_cuts(mut self) -> (Vec<Cut>, f32) {
        let runs = std::mem::take(&mut self.runs);
        let mut parts: Vec<_> = runs.into_iter().map(|run| self.candidate(run.cut.words, run.hashes)).collect();
        let join = |pair: &[Candidate]| {
            self.candidate(pair[0].cut.words.start..pair[1].cut.words.end, sum(&pair[0].hashes, &pair[1].hashes))
        };
        let mut joined: Vec<_> = parts.windows(2).map(join).collect();
        loop {
            let losses =
                joined.iter().zip(parts.windows(2)).map(|(both, pair)| both.cost - pair[0].cost - pair[1].cost);
            let least = losses.enumerate().min_by(|left, right| left.1.total_cmp(&right.1));
            let is_too_long = parts.iter().map(|part| part.cut.lanes()).sum::<usize>() > LANES;
            let Some((index, _)) = least.filter(|&(_, loss)| loss < 0.0 || is_too_long) else { break };
            parts[index] = joined.remove(index);
            parts.remove(index + 1);
            for index in index.saturating_sub(1)..joined.len().min(index + 1) {
                joined[index] = join(&parts[index..]);
            }
        }
        (parts.iter().map(|part| part.cut.clone()).collect(), parts.iter().map(|part| part.cost).sum())
    }

    fn candidate(&self, words: Range<usize>, hashes: Vec<u32>) -> Candidate {
        let mut cut = Cut { words, is_verbatim: false };
        let cost = self.dictionary_cost(&cut, &hashes);
        cut.is_verbatim = cut.words.len() == 1 && self.verbatim_cost(&cut) < cost;
        Candidate { cost: if cut.is_verbatim { self.verbatim_cost(&cut) } else { cost }, cut, hashes }
    }

    fn verbatim_cost(&self, cut: &Cut) -> f32 {
        // A byte more keeps a word that is still zero from taking two lanes.
        1.0 + self.used[cut.words.start].to_le_bytes().iter().filter(|&&byte| byte != 0).count() as f32
    }

    fn dictionary_cost(&self, cut: &Cut, hashes: &[u32]) -> f32 {
        let [distinct, once, twice] = frequencies(hashes);
        // Chao's estimate of how many values the whole store has, and Good's of how often the next one is unseen.
        let values = (distinct + once * (once - 1.0) / (2.0 * twice + 2.0)).min(self.stored);
        let unseen = once / SAMPLED as f32;
        let number_bytes = (u32::BITS - (values as u32 - 1).leading_zeros()).div_ceil(8) as f32;
        let length = (cut.words.len() as f32 / COSTLIEST_LENGTH).min(1.0);
        let new = values / self.stored;
        let time = PART_COST + unseen * MISS_COST + new * NEW_VALUE_COST + length * length * LENGTH_COST;
        time + number_bytes + new * bytes_per_value(cut.words.len()) as f32
    }
}

#[inline(never)]
fn sum(left: &[u32], right: &[u32]) -> Vec<u32> {
    left.iter().zip(right).map(|(left, right)| left.wrapping_add(*right)).collect()
}

/// How many different hashes a sample has, and how many of them occur once and twice.
#[inline(never)]
fn frequencies(hashes: &[u32]) -> [f32; 3] {
    const SLOTS: usize = 4 * SAMPLED;
    let mut slots = vec![(0, 0_u32); SLOTS];
    // How many hashes have occurred more than 0, 1 and 2 times.
    let mut above = [0_u32; 4];
    for &hash in hashes {
        let mut slot = hash as usize % SLOTS;
        while slots[slot].1 != 0 && slots[slot].0 != hash {
            slot = (slot + 1) % SLOTS;
        }
        let count = slots[slot].1;
        above[count.min(3) as usize] += 1;
        slots[slot] = (hash, count + 1);
    }
    [above[0], above[0] - above[1], above[1] - above[2]].map(|count| count as f32)
}
