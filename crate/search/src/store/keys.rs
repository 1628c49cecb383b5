//! Numbers keys in the order of their arrival.
//!
//! The keys lie packed in that order, and an [`Index`] finds them by their hashes. The index is rebuilt from the keys
//! in the pages that it already has plus new ones, so growing takes no memory beyond the new size.

use std::hint::black_box;

use super::index::{Index, PAGE_SLOTS};
use super::key_list::KeyList;
use crate::{Allowance, Budget, OutOfMemory};

/// How many lookups go through each stage together, so that their cache misses overlap.
const GROUP: usize = 256;
const USUAL_LOAD: f64 = 0.82;
const HIGHEST_LOAD: f64 = 0.93;
/// The keys met last are kept where the processor's cache can hold them.
const RECENT: usize = 1 << 14;

/// A slot of the index has 31 bits for a number.
pub(super) const MOST_KEYS: usize = (1 << 31) - 1;

/// A set of keys.
pub(super) struct Keys<List: KeyList> {
    list: List,
    len: u32,
    index: Index,
    grow_at: u32,
    recent: Option<Box<[List::Key; RECENT]>>,
    /// The hash and the position of each key of a group that is still in question.
    group: Box<[(u64, u32); GROUP]>,
    allowance: Allowance,
}

impl<List: KeyList> Keys<List> {
    /// An empty set, given an empty list.
    pub fn new(list: List, budget: &Budget) -> Self {
        Self {
            list,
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
    pub fn key(&self, number: u32) -> List::Key {
        self.list.get(number)
    }

    #[inline]
    pub fn find(&self, key: List::Key) -> Option<u32> {
        if self.len == 0 {
            None
        } else {
            self.index.find(List::hash(key), |number| !List::differ(self.key(number), key)).ok()
        }
    }

    /// The key's number, and whether it is new.
    #[inline]
    pub fn intern(&mut self, key: List::Key) -> Result<(u32, bool), OutOfMemory> {
        self.make_room(1)?;
        self.intern_hashed(key, List::hash(key))
    }

    /// Adds keys, and appends the positions of the new ones to `fresh`. After a failure, nothing more may be added.
    pub fn insert_all(&mut self, keys: &[List::Key], fresh: &mut Vec<u32>) -> Result<(), OutOfMemory> {
        for (first, keys) in (0..).step_by(GROUP).zip(keys.chunks(GROUP)) {
            self.make_room(keys.len())?;
            if self.recent.is_none() && keys.len() > 1 && self.len > RECENT as u32 / 4 {
                self.start_remembering()?;
            }
            let mut count = self.drop_recent(keys);
            if count > 1 && self.recent.is_some() {
                count = self.drop_likeliest(keys, count, &mut [0; GROUP]);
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

    /// Adds keys, and gives the number of each.
    pub fn intern_all(&mut self, keys: &[List::Key], numbers: &mut [u32]) -> Result<(), OutOfMemory> {
        for (keys, numbers) in keys.chunks(GROUP).zip(numbers.chunks_mut(GROUP)) {
            self.make_room(keys.len())?;
            let members = self.group.iter_mut().zip(0..).zip(keys);
            members.for_each(|((member, position), &key)| *member = (List::hash(key), position));
            let count = if self.len == 0 { keys.len() } else { self.drop_likeliest(keys, keys.len(), numbers) };
            for member in 0..count {
                let (hash, position) = self.group[member];
                numbers[position as usize] = self.intern_hashed(keys[position as usize], hash)?.0;
            }
        }
        Ok(())
    }

    /// Drops from a group of `count` the keys that are the first in their bucket to match, as most known keys are, and
    /// counts the others. `numbers` gets that first match for each member.
    ///
    /// No loop branches on what it loads, and those that miss the cache are short, so that many misses overlap.
    #[inline(never)]
    fn drop_likeliest(&mut self, keys: &[List::Key], count: usize, numbers: &mut [u32]) -> usize {
        let group = &self.group[..count];
        let numbers = &mut numbers[..count];
        self.index.warm(group);
        numbers.iter_mut().zip(group).for_each(|(number, &(hash, _))| *number = self.index.likeliest(hash));
        black_box(numbers.iter().fold(0, |touched, &number| touched ^ self.list.touch(number)));
        let mut left = 0;
        for (index, &number) in numbers.iter().enumerate() {
            let member = self.group[index % GROUP];
            self.group[left % GROUP] = member;
            left += usize::from(List::differ(self.list.get(number), keys[member.1 as usize]));
        }
        self.index.warm_spills(&self.group[..left]);
        left
    }

    /// Makes the keys that were not met lately the group, and counts them. Most duplicates are close together.
    #[inline(always)]
    fn drop_recent(&mut self, keys: &[List::Key]) -> usize {
        let mut count = 0;
        for (position, &key) in keys.iter().enumerate() {
            let hash = List::hash(key);
            self.group[count % GROUP] = (hash, position as u32);
            count += self.recent.as_mut().map_or(1, |recent| {
                usize::from(List::differ(std::mem::replace(&mut recent[hash as usize % RECENT], key), key))
            });
        }
        count
    }

    #[inline(always)]
    fn intern_hashed(&mut self, key: List::Key, hash: u64) -> Result<(u32, bool), OutOfMemory> {
        let vacancy = match self.index.find(hash, |number| !List::differ(self.key(number), key)) {
            Ok(number) => return Ok((number, false)),
            Err(vacancy) => vacancy,
        };
        self.list.push(self.len, key, &mut self.allowance)?;
        self.index.occupy(vacancy, hash, self.len);
        self.len += 1;
        Ok((self.len - 1, true))
    }

    /// Sets up the recent keys, unless memory is scarce.
    #[cold]
    fn start_remembering(&mut self) -> Result<(), OutOfMemory> {
        let bytes = size_of::<[List::Key; RECENT]>() as u64;
        if self.allowance.budget().left() > 32 * bytes {
            self.allowance.take(bytes)?;
            // Zeros would claim to have met the key 0.
            self.recent = vec![self.key(0); RECENT].into_boxed_slice().try_into().ok();
        }
        Ok(())
    }

    #[inline(always)]
    fn make_room(&mut self, keys: usize) -> Result<(), OutOfMemory> {
        if self.len + keys as u32 > self.grow_at { self.grow(keys) } else { Ok(()) }
    }

    #[cold]
    fn grow(&mut self, keys: usize) -> Result<(), OutOfMemory> {
        let pages = self.index.pages();
        let wanted = pages_after(pages);
        // Beyond this size, the keys that would fill the index do not fit into the budget.
        let key_bytes = self.list.bytes_per_key() as f64;
        let bytes = self.allowance.budget().left() + (pages * PAGE_SLOTS * 4) as u64;
        let bytes = bytes as f64 + f64::from(self.len) * key_bytes;
        let useful = (bytes / (4.0 + HIGHEST_LOAD * key_bytes)) as usize / PAGE_SLOTS;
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
            self.group[member as usize] = (List::hash(self.key(first + member)), first + member);
        }
        let group = &self.group[..count as usize];
        self.index.warm(group);
        group.iter().for_each(|&(hash, number)| self.index.add(hash, number));
    }
}

/// The next size of the index. One that can grow no more fills up, and then counts as out of memory.
fn pages_after(pages: usize) -> usize {
    let wanted = match pages {
        0..64 => (pages * 4).max(1),
        64..512 => pages * 2,
        _ => pages * 3 / 2,
    };
    wanted.min(MOST_KEYS / PAGE_SLOTS)
}

#[test]
fn the_index_stops_growing_while_its_numbers_fit_into_31_bits() {
    let largest = (0..100).fold(0, |pages, _| pages_after(pages));
    assert_eq!(pages_after(largest), largest);
    assert_eq!((largest * PAGE_SLOTS).next_power_of_two(), 1 << 31);
}
