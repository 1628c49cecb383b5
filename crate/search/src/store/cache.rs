//! State-space caching, after Jard and Jéron: when memory is full, a new state replaces one picked at random.
//!
//! A forgotten state is only visited again, so the search stays exhaustive. It ends because the depth-first explorer
//! also recognises the states on its stack.

use unweave_model::bits;

use super::{Assurance, Lookup, Store};
use crate::hash::{hash_state, scale, scramble};
use crate::{Allowance, Budget, OutOfMemory};

const WAYS: usize = 8;
const PAGE_BITS: usize = 1 << 15;
const NO_PAGE: u32 = u32::MAX;

/// Whole states, bit-packed in buckets of a few.
pub struct Cache {
    bits: u32,
    words: usize,
    buckets_per_page: usize,
    /// The page for each range of hashes. Ranges share pages when the stack has taken their memory.
    directory: Vec<u32>,
    pages: Vec<Box<[u64]>>,
    count: u64,
    evictions: u64,
    distinct: DistinctCount,
    allowance: Allowance,
}

impl Cache {
    /// An empty cache for states of `bits` bits, which takes whatever the stack leaves of the budget.
    pub fn new(bits: u32, budget: &Budget) -> Self {
        let bucket_bits = (bits as usize + 1) * WAYS;
        let buckets_per_page = (PAGE_BITS / bucket_bits).max(1);
        let ranges = budget.own_limit() * 8 / (buckets_per_page * bucket_bits) as u64;
        Self {
            bits,
            words: bits.div_ceil(64).max(1) as usize,
            buckets_per_page,
            directory: vec![NO_PAGE; ranges.max(1) as usize],
            pages: Vec::new(),
            count: 0,
            evictions: 0,
            distinct: DistinctCount::default(),
            allowance: budget.allowance(),
        }
    }

    /// A slot is a bit that says whether it is used, then a state.
    fn slot_bits(&self) -> usize {
        self.bits as usize + 1
    }

    fn range(&self, hash: u64) -> usize {
        scale((hash >> 32) as u32, self.directory.len())
    }

    fn slots(&self, hash: u64) -> impl Iterator<Item = usize> + use<> {
        let first = scale(hash as u32, self.buckets_per_page) * WAYS;
        let width = self.slot_bits();
        (first..first + WAYS).map(move |slot| slot * width)
    }

    fn holds(&self, page: &[u64], hash: u64, state: &[u64]) -> bool {
        self.slots(hash).take_while(|&slot| bits::read(page, slot, 1) == 1).any(|slot| {
            let stored = bits::chunks(self.bits).map(|(offset, width)| bits::read(page, slot + 1 + offset, width));
            stored.zip(state).all(|(stored, &word)| stored == word)
        })
    }

    fn page_for(&mut self, hash: u64) -> Result<usize, OutOfMemory> {
        let range = self.range(hash);
        if self.directory[range] == NO_PAGE {
            match self.allowance.zeros((self.buckets_per_page * WAYS * self.slot_bits()).div_ceil(64)) {
                Ok(page) => {
                    self.directory[range] = self.pages.len() as u32;
                    self.pages.push(page);
                }
                Err(full) if self.pages.is_empty() => return Err(full),
                Err(_) => self.directory[range] = (range % self.pages.len()) as u32,
            }
        }
        Ok(self.directory[range] as usize)
    }
}

impl Store for Cache {
    fn insert(&mut self, states: &[u64], fresh: &mut Vec<u32>) -> Result<(), OutOfMemory> {
        for (index, state) in states.chunks_exact(self.words).enumerate() {
            let hash = hash_state(state);
            let page = self.page_for(hash)?;
            if self.holds(&self.pages[page], hash, state) {
                continue;
            }
            let slot = match self.slots(hash).find(|&slot| bits::read(&self.pages[page], slot, 1) == 0) {
                Some(free) => {
                    self.count += 1;
                    free
                }
                None => {
                    self.evictions += 1;
                    self.slots(hash).nth(scramble(self.evictions) as usize % WAYS).expect("a bucket has this slot")
                }
            };
            bits::write(&mut self.pages[page], slot, 1, 1);
            for ((offset, width), &word) in bits::chunks(self.bits).zip(state) {
                bits::write(&mut self.pages[page], slot + 1 + offset, width, word);
            }
            self.distinct.add(hash);
            fresh.push(index as u32);
        }
        Ok(())
    }

    fn lookup(&mut self, state: &[u64]) -> Lookup {
        let hash = hash_state(state);
        let page = self.pages.get(self.directory[self.range(hash)] as usize);
        if page.is_some_and(|page| self.holds(page, hash, state)) { Lookup::Present } else { Lookup::Absent }
    }

    fn count(&self) -> u64 {
        self.count
    }

    fn assurance(&self) -> Assurance {
        let evictions = self.evictions;
        let visits = self.count + self.evictions;
        let distinct_estimate = self.distinct.estimate().clamp(self.count, visits);
        Assurance::Repeating { evictions, distinct_estimate }
    }

    fn forgets(&self) -> bool {
        true
    }

    fn relinquish(&mut self) -> bool {
        let kept = self.pages.len().saturating_sub(self.pages.len().div_ceil(64));
        if kept == 0 {
            return false;
        }
        for page in self.pages.split_off(kept) {
            let slots = (0..self.buckets_per_page * WAYS).map(|slot| slot * self.slot_bits());
            let lost: u64 = slots.map(|slot| bits::read(&page, slot, 1)).sum();
            self.count -= lost;
            self.evictions += lost;
            self.allowance.free(page);
        }
        for (range, page) in self.directory.iter_mut().enumerate() {
            if *page != NO_PAGE && *page as usize >= kept {
                *page = (scramble(range as u64) % kept as u64) as u32;
            }
        }
        true
    }
}

const REGISTERS: usize = 1 << 12;

/// HyperLogLog: counts distinct hashes to within about 2%, which tells how much of the work was repeated.
struct DistinctCount(Vec<u8>);

impl Default for DistinctCount {
    fn default() -> Self {
        Self(vec![0; REGISTERS])
    }
}

impl DistinctCount {
    fn add(&mut self, hash: u64) {
        let register = &mut self.0[hash as usize % REGISTERS];
        *register = (*register).max(hash.leading_zeros() as u8 + 1);
    }

    fn estimate(&self) -> u64 {
        let registers = REGISTERS as f64;
        let harmonic: f64 = self.0.iter().map(|&rank| 0.5f64.powi(rank.into())).sum();
        let estimate = 0.7213 * registers * registers / harmonic;
        match self.0.iter().filter(|&&rank| rank == 0).count() {
            empty if empty > 0 && estimate < 2.5 * registers => (registers * (registers / empty as f64).ln()) as u64,
            _ => estimate as u64,
        }
    }
}
