//! Bitstate hashing: a Bloom filter that sets a few bits for each state.

use super::{Assurance, Lookup, Store};
use crate::hash::{hash_state, scale, scramble};
use crate::{Allowance, Budget, OutOfMemory};

const PAGE_WORDS: usize = 512;
const BITS_PER_STATE: u64 = 3;

/// Takes a fixed amount of memory, and misses more states the fuller it gets.
pub struct Bitstate {
    words: usize,
    /// A page is allocated when its first bit is set, so small models stay small.
    pages: Vec<Option<Box<[u64]>>>,
    count: u64,
    ones: u64,
    expected_omissions: f64,
    allowance: Allowance,
}

impl Bitstate {
    /// An empty filter for states of `words` words. It leaves half of the budget to the queue or stack and the trail.
    pub fn new(words: usize, budget: &Budget) -> Self {
        let pages = vec![None; (budget.own_limit() / 2 / (PAGE_WORDS as u64 * 8)).max(1) as usize];
        Self { words, pages, count: 0, ones: 0, expected_omissions: 0.0, allowance: budget.allowance() }
    }

    /// The page, word and bit of each of a state's marks.
    fn marks(&self, state: &[u64]) -> impl Iterator<Item = (usize, usize, u64)> + use<> {
        let hash = hash_state(state);
        let pages = self.pages.len();
        (0..BITS_PER_STATE).map(move |mark| {
            let random = scramble(hash.wrapping_add(mark));
            (scale((random >> 32) as u32, pages), random as usize / 64 % PAGE_WORDS, 1 << (random % 64))
        })
    }
}

impl Store for Bitstate {
    fn insert(&mut self, states: &[u64], fresh: &mut Vec<u32>) -> Result<(), OutOfMemory> {
        for (index, state) in states.chunks_exact(self.words).enumerate() {
            let ones = self.ones;
            for (page, word, bit) in self.marks(state) {
                let page = match &mut self.pages[page] {
                    Some(page) => page,
                    absent => absent.insert(self.allowance.zeros(PAGE_WORDS)?),
                };
                self.ones += u64::from(page[word] & bit == 0);
                page[word] |= bit;
            }
            if self.ones > ones {
                // For each new state that is noticed, p / (1 - p) are not, where p is the chance of a false match.
                let filled = ones as f64 / (self.pages.len() as f64 * (PAGE_WORDS * 64) as f64);
                let false_match = filled.powi(BITS_PER_STATE as i32);
                self.expected_omissions += false_match / (1.0 - false_match);
                self.count += 1;
                fresh.push(index as u32);
            }
        }
        Ok(())
    }

    fn lookup(&mut self, state: &[u64]) -> Lookup {
        let is_set = |(page, word, bit): (usize, usize, u64)| {
            self.pages[page].as_ref().is_some_and(|page| page[word] & bit != 0)
        };
        if self.marks(state).all(is_set) { Lookup::Present } else { Lookup::Absent }
    }

    fn count(&self) -> u64 {
        self.count
    }

    fn assurance(&self) -> Assurance {
        let count = self.count.max(1) as f64;
        Assurance::Coverage(count / (count + self.expected_omissions))
    }
}
