//! Numbers keys of up to 16 bytes in the order of their arrival.
//!
//! The keys lie packed in that order, and an [`Index`] finds them by their hashes. The index is rebuilt from the keys
//! in the pages that it already has plus new ones, so growing takes no memory beyond the new size.

use std::hint::black_box;

use unweave_model::bits::mask;

use super::index::{Index, PAGE_SLOTS};
use crate::hash::scramble;
use crate::{Allowance, Budget, OutOfMemory};

const PAGE_KEYS: usize = 1 << 11;
/// How many lookups go through each stage together, so that their cache misses overlap.
const GROUP: usize = 256;
const USUAL_LOAD: f64 = 0.82;
const HIGHEST_LOAD: f64 = 0.93;
/// The keys met last are kept where the processor's cache can hold them.
const RECENT: usize = 1 << 14;

/// A set of keys of `WORDS` words, which is 1 or 2.
pub(super) struct Keys<const WORDS: usize> {
    key_bytes: usize,
    last_word_mask: u64,
    keys: Vec<Box<[u8]>>,
    len: u32,
    index: Index,
    grow_at: u32,
    recent: Option<Box<[[u64; WORDS]; RECENT]>>,
    /// The hash and the position of each key of a group that is still in question.
    group: Box<[(u64, u32); GROUP]>,
    allowance: Allowance,
}

#[inline(always)]
fn hash<const WORDS: usize>(key: [u64; WORDS]) -> u64 {
    scramble(if WORDS == 1 { key[0] } else { key[0] ^ key[WORDS - 1].wrapping_mul(0xa076_1d64_78bd_642f) })
}

/// Compares without a branch.
#[inline(always)]
fn differ<const WORDS: usize>(left: [u64; WORDS], right: [u64; WORDS]) -> bool {
    (left[0] ^ right[0]) | (left[WORDS - 1] ^ right[WORDS - 1]) != 0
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
            index: Index::default(),
            grow_at: 0,
            recent: None,
            group: Box::new([(0, 0); GROUP]),
            allowance: budget.allowance(),
        }
    }

    pub fn len(&self) -> u32 {
        self.len
    }

    #[inline(always)]
    pub fn key(&self, number: u32) -> [u64; WORDS] {
        let number = number as usize;
        let words = self.keys[number / PAGE_KEYS][number % PAGE_KEYS * self.key_bytes..][..WORDS * 8].as_chunks().0;
        let mut key = [u64::from_le_bytes(words[0]); WORDS];
        key[WORDS - 1] = u64::from_le_bytes(words[WORDS - 1]) & self.last_word_mask;
        key
    }

    #[inline]
    pub fn find(&self, key: [u64; WORDS]) -> Option<u32> {
        if self.len == 0 { None } else { self.index.find(hash(key), |number| !differ(self.key(number), key)).ok() }
    }

    /// The key's number, and whether it is new.
    #[inline]
    pub fn intern(&mut self, key: [u64; WORDS]) -> Result<(u32, bool), OutOfMemory> {
        self.make_room(1)?;
        self.intern_hashed(key, hash(key))
    }

    /// Adds keys, and appends the positions of the new ones to `fresh`. After a failure, nothing more may be added.
    pub fn insert_all(&mut self, keys: &[[u64; WORDS]], fresh: &mut Vec<u32>) -> Result<(), OutOfMemory> {
        for (first, keys) in (0..).step_by(GROUP).zip(keys.chunks(GROUP)) {
            self.make_room(keys.len())?;
            if self.recent.is_none() && keys.len() > 1 && self.len > RECENT as u32 / 4 {
                self.start_remembering()?;
            }
            let count = self.drop_recent(keys);
            if count > 1 && self.recent.is_some() {
                self.warm(count);
            }
            for member in 0..count {
                let (hash, position) = self.group[member];
                if self.intern_hashed(keys[position as usize], hash)?.1 {
                    fresh.push(first + position);
                }
            }
        }
        Ok(())
    }

    /// Adds keys, and tells `numbered` the position and the number of each.
    #[inline]
    pub fn intern_all(
        &mut self,
        keys: &[[u64; WORDS]],
        mut numbered: impl FnMut(usize, u32),
    ) -> Result<(), OutOfMemory> {
        for (first, keys) in (0..).step_by(GROUP).zip(keys.chunks(GROUP)) {
            self.make_room(keys.len())?;
            self.group.iter_mut().zip(keys).for_each(|(member, &key)| member.0 = hash(key));
            if self.len > RECENT as u32 {
                self.warm(keys.len());
            }
            for (member, &key) in keys.iter().enumerate() {
                numbered(first + member, self.intern_hashed(key, self.group[member].0)?.0);
            }
        }
        Ok(())
    }

    /// Makes the keys that were not met lately the group, and counts them. Most duplicates are close together.
    #[inline(always)]
    fn drop_recent(&mut self, keys: &[[u64; WORDS]]) -> usize {
        let mut count = 0;
        for (position, &key) in keys.iter().enumerate() {
            let hash = hash(key);
            self.group[count % GROUP] = (hash, position as u32);
            count += self.recent.as_mut().map_or(1, |recent| {
                usize::from(differ(std::mem::replace(&mut recent[hash as usize % RECENT], key), key))
            });
        }
        count
    }

    /// Pulls in the group's buckets, and then the key that each lookup will most likely compare with.
    #[inline(always)]
    fn warm(&self, count: usize) {
        self.index.warm(&self.group[..count]);
        let mut touched = 0;
        for &(hash, _) in &self.group[..count] {
            let number = self.index.likeliest(hash) as usize;
            touched ^= self.keys[number / PAGE_KEYS][number % PAGE_KEYS * self.key_bytes];
        }
        black_box(touched);
    }

    #[inline(always)]
    fn intern_hashed(&mut self, key: [u64; WORDS], hash: u64) -> Result<(u32, bool), OutOfMemory> {
        let vacancy = match self.index.find(hash, |number| !differ(self.key(number), key)) {
            Ok(number) => return Ok((number, false)),
            Err(vacancy) => vacancy,
        };
        let number = self.len as usize;
        if number.is_multiple_of(PAGE_KEYS) {
            self.add_key_page()?;
        }
        let words = self.keys[number / PAGE_KEYS][number % PAGE_KEYS * self.key_bytes..][..WORDS * 8].as_chunks_mut().0;
        words[0] = key[0].to_le_bytes();
        words[WORDS - 1] = key[WORDS - 1].to_le_bytes();
        self.index.occupy(vacancy, hash, self.len);
        self.len += 1;
        Ok((self.len - 1, true))
    }

    /// Sets up the recent keys, unless memory is scarce.
    #[cold]
    fn start_remembering(&mut self) -> Result<(), OutOfMemory> {
        let bytes = size_of::<[[u64; WORDS]; RECENT]>() as u64;
        if self.allowance.budget().left() > 32 * bytes {
            self.allowance.take(bytes)?;
            // Zeros would claim to have met the key 0.
            self.recent = vec![self.key(0); RECENT].into_boxed_slice().try_into().ok();
        }
        Ok(())
    }

    #[cold]
    fn add_key_page(&mut self) -> Result<(), OutOfMemory> {
        // The slack lets the last key be read and written in whole words.
        self.keys.push(self.allowance.zeros(PAGE_KEYS * self.key_bytes + 8)?);
        Ok(())
    }

    #[inline(always)]
    fn make_room(&mut self, keys: usize) -> Result<(), OutOfMemory> {
        if self.len + keys as u32 > self.grow_at { self.grow(keys) } else { Ok(()) }
    }

    #[cold]
    fn grow(&mut self, keys: usize) -> Result<(), OutOfMemory> {
        let pages = self.index.pages();
        let wanted = match pages {
            0..64 => (pages * 4).max(1),
            64..512 => pages * 2,
            _ => pages * 3 / 2,
        };
        // Beyond this size, the keys that would fill the index do not fit into the budget.
        let bytes = self.allowance.budget().left() + (pages * PAGE_SLOTS * 4) as u64;
        let bytes = bytes as f64 + f64::from(self.len) * self.key_bytes as f64;
        let useful = (bytes / (4.0 + HIGHEST_LOAD * self.key_bytes as f64)) as usize / PAGE_SLOTS;
        if self.index.restart_with(wanted.min(useful.max(1)), &mut self.allowance) {
            self.refill();
        }
        let load = if self.index.pages() < wanted { HIGHEST_LOAD } else { USUAL_LOAD };
        self.grow_at = ((self.index.pages() * PAGE_SLOTS) as f64 * load) as u32;
        if self.len + keys as u32 > self.grow_at { Err(OutOfMemory) } else { Ok(()) }
    }

    fn refill(&mut self) {
        (0..self.len).step_by(GROUP).for_each(|first| self.reenter(first, (self.len - first).min(GROUP as u32)));
    }

    /// A call of its own, as engines switch to optimised code only between calls.
    #[inline(never)]
    fn reenter(&mut self, first: u32, count: u32) {
        for member in 0..count {
            self.group[member as usize] = (hash(self.key(first + member)), first + member);
        }
        let group = &self.group[..count as usize];
        self.index.warm(group);
        group.iter().for_each(|&(hash, number)| self.index.add(hash, number));
    }
}
