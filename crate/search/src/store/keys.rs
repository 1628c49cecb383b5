//! Numbers keys of up to 16 bytes in the order of their arrival.
//!
//! The keys lie packed in that order, and a hash table of 32-bit slots points at them. A slot's spare bits hold more
//! of the hash, so a probe seldom reads a wrong key. The table is rebuilt from the keys in the pages that it already
//! has plus new ones, so growing takes no memory beyond the new size.

use std::hint::black_box;

use unweave_model::bits::mask;

use crate::hash::{scale, scramble};
use crate::{Allowance, Budget, OutOfMemory};

const PAGE_SLOTS: usize = 1 << 13;
const PAGE_KEYS: usize = 1 << 11;
/// How many lookups have their cache misses in flight together.
const OVERLAP: usize = 64;
const USUAL_LOAD: f64 = 0.75;
const HIGHEST_LOAD: f64 = 0.92;

/// A set of keys of `WORDS` words, which is 1 or 2.
pub(super) struct Keys<const WORDS: usize> {
    key_bytes: usize,
    last_word_mask: u64,
    keys: Vec<Box<[u8]>>,
    len: u32,
    slots: Vec<Box<[u32; PAGE_SLOTS]>>,
    /// The bits of a slot that hold a key's number plus one.
    number_mask: u32,
    grow_at: u32,
    allowance: Allowance,
}

#[inline(always)]
fn hash<const WORDS: usize>(key: [u64; WORDS]) -> u64 {
    scramble(if WORDS == 1 { key[0] } else { key[0] ^ key[WORDS - 1].wrapping_mul(0xa076_1d64_78bd_642f) })
}

impl<const WORDS: usize> Keys<WORDS> {
    /// An empty set of keys that use their lowest `bits` bits.
    pub fn new(bits: u32, budget: &Budget) -> Self {
        let key_bytes = bits.div_ceil(8).max(1) as usize;
        Self {
            key_bytes,
            last_word_mask: mask((key_bytes - (WORDS - 1) * 8) as u32 * 8),
            keys: Vec::new(),
            len: 0,
            slots: Vec::new(),
            number_mask: 0,
            grow_at: 0,
            allowance: budget.allowance(),
        }
    }

    pub fn len(&self) -> u32 {
        self.len
    }

    #[inline(always)]
    pub fn key(&self, number: u32) -> [u64; WORDS] {
        let number = number as usize;
        let bytes = &self.keys[number / PAGE_KEYS][number % PAGE_KEYS * self.key_bytes..][..WORDS * 8];
        let mut key: [u64; WORDS] = std::array::from_fn(|word| u64::from_le_bytes(bytes.as_chunks().0[word]));
        key[WORDS - 1] &= self.last_word_mask;
        key
    }

    pub fn find(&self, key: [u64; WORDS]) -> Option<u32> {
        if self.slots.is_empty() { None } else { self.probe(key, hash(key)).ok() }
    }

    /// The key's number, and whether it is new.
    #[inline]
    pub fn intern(&mut self, key: [u64; WORDS]) -> Result<(u32, bool), OutOfMemory> {
        self.make_room(1)?;
        self.intern_hashed(key, hash(key))
    }

    /// Adds keys, and appends the positions of the new ones to `fresh`.
    pub fn insert_all(&mut self, keys: &[[u64; WORDS]], fresh: &mut Vec<u32>) -> Result<(), OutOfMemory> {
        let mut hashes = [0; OVERLAP];
        for (group, keys) in keys.chunks(OVERLAP).enumerate() {
            self.make_room(keys.len())?;
            self.warm(keys.iter().copied(), &mut hashes);
            for (index, (&key, &hash)) in keys.iter().zip(&hashes).enumerate() {
                if self.intern_hashed(key, hash)?.1 {
                    fresh.push((group * OVERLAP + index) as u32);
                }
            }
        }
        Ok(())
    }

    /// Hashes keys and pulls their slots into the cache. Wasm has no prefetch, but independent loads overlap as well.
    #[inline(always)]
    fn warm(&self, keys: impl Iterator<Item = [u64; WORDS]>, hashes: &mut [u64; OVERLAP]) {
        let mut touched = 0;
        for (key, kept) in keys.zip(hashes) {
            *kept = hash(key);
            touched ^= self.slot(self.home(*kept));
        }
        black_box(touched);
    }

    #[inline(always)]
    fn intern_hashed(&mut self, key: [u64; WORDS], hash: u64) -> Result<(u32, bool), OutOfMemory> {
        let free = match self.probe(key, hash) {
            Ok(number) => return Ok((number, false)),
            Err(free) => free,
        };
        let number = self.len as usize;
        if number.is_multiple_of(PAGE_KEYS) {
            self.add_key_page()?;
        }
        let bytes = &mut self.keys[number / PAGE_KEYS][number % PAGE_KEYS * self.key_bytes..][..WORDS * 8];
        for (chunk, word) in bytes.as_chunks_mut().0.iter_mut().zip(key) {
            *chunk = word.to_le_bytes();
        }
        self.occupy(free, hash, self.len);
        self.len += 1;
        Ok((self.len - 1, true))
    }

    /// The key's number, or else the free slot where it belongs.
    #[inline(always)]
    fn probe(&self, key: [u64; WORDS], hash: u64) -> Result<u32, usize> {
        let mut position = self.home(hash);
        loop {
            let slot = self.slot(position);
            if slot == 0 {
                return Err(position);
            }
            if (slot ^ hash as u32) & !self.number_mask == 0 {
                let number = (slot & self.number_mask) - 1;
                if self.key(number).iter().zip(key).fold(0, |differ, (stored, word)| differ | stored ^ word) == 0 {
                    return Ok(number);
                }
            }
            position = self.after(position);
        }
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        scale((hash >> 32) as u32, self.slots.len() * PAGE_SLOTS)
    }

    #[inline(always)]
    fn after(&self, position: usize) -> usize {
        if position + 1 == self.slots.len() * PAGE_SLOTS { 0 } else { position + 1 }
    }

    #[inline(always)]
    fn slot(&self, position: usize) -> u32 {
        self.slots[position / PAGE_SLOTS][position % PAGE_SLOTS]
    }

    #[inline(always)]
    fn occupy(&mut self, position: usize, hash: u64, number: u32) {
        self.slots[position / PAGE_SLOTS][position % PAGE_SLOTS] = hash as u32 & !self.number_mask | (number + 1);
    }

    #[cold]
    fn add_key_page(&mut self) -> Result<(), OutOfMemory> {
        // The slack lets the last key be read and written in whole words.
        self.keys.push(self.allowance.zeros(PAGE_KEYS * self.key_bytes + 8)?);
        Ok(())
    }

    #[inline(always)]
    fn make_room(&mut self, keys: usize) -> Result<(), OutOfMemory> {
        if self.len + keys as u32 > self.grow_at { self.grow() } else { Ok(()) }
    }

    #[cold]
    fn grow(&mut self) -> Result<(), OutOfMemory> {
        let pages = self.slots.len();
        let wanted = match pages {
            0..64 => (pages * 4).max(1),
            64..512 => pages * 2,
            _ => pages * 3 / 2,
        };
        // Beyond this size, the keys that would fill the table do not fit into the budget.
        let bytes = self.allowance.budget().left() + (pages * PAGE_SLOTS * 4) as u64;
        let bytes = bytes as f64 + f64::from(self.len) * self.key_bytes as f64;
        let useful = (bytes / (4.0 + HIGHEST_LOAD * self.key_bytes as f64)) as usize / PAGE_SLOTS;
        while self.slots.len() < wanted.min(useful.max(1))
            && let Ok(page) = self.allowance.zeros(PAGE_SLOTS)
        {
            self.slots.push(page.try_into().expect("a page has this size"));
        }
        let capacity = self.slots.len() * PAGE_SLOTS;
        self.grow_at = (capacity as f64 * if self.slots.len() < wanted { HIGHEST_LOAD } else { USUAL_LOAD }) as u32;
        if self.slots.len() > pages {
            self.slots[..pages].iter_mut().for_each(|page| page.fill(0));
            self.number_mask = mask(capacity.ilog2() + u32::from(!capacity.is_power_of_two())) as u32;
            self.refill();
        }
        if self.len + OVERLAP as u32 > self.grow_at { Err(OutOfMemory) } else { Ok(()) }
    }

    fn refill(&mut self) {
        let mut hashes = [0; OVERLAP];
        for first in (0..self.len).step_by(OVERLAP) {
            let numbers = first..self.len.min(first + OVERLAP as u32);
            self.warm(numbers.clone().map(|number| self.key(number)), &mut hashes);
            for (number, &hash) in numbers.zip(&hashes) {
                let mut position = self.home(hash);
                while self.slot(position) != 0 {
                    position = self.after(position);
                }
                self.occupy(position, hash, number);
            }
        }
    }
}
