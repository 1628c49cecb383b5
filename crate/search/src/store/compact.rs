//! Hash compaction: keeps a 64-bit hash in place of each state.

use super::{Assurance, Lookup, Store};
use crate::hash::{hash_state, scale};
use crate::{Allowance, Budget, OutOfMemory};

/// The table is in parts that grow one at a time, so that growing needs little room.
const SHARDS: usize = 256;

#[derive(Default)]
struct Shard {
    hashes: Box<[u64]>,
    len: usize,
}

impl Shard {
    /// Where the hash is, or else the free slot where it belongs.
    fn probe(&self, hash: u64) -> usize {
        let mut position = scale((hash >> 32) as u32, self.hashes.len());
        while self.hashes[position] != 0 && self.hashes[position] != hash {
            position = if position + 1 == self.hashes.len() { 0 } else { position + 1 };
        }
        position
    }

    #[cold]
    fn grow(&mut self, allowance: &mut Allowance) -> Result<(), OutOfMemory> {
        let size = self.hashes.len();
        let larger = allowance.zeros(if size < 4096 { size * 2 + 16 } else { size + size / 4 })?;
        let old = std::mem::replace(&mut self.hashes, larger);
        for &hash in old.iter().filter(|&&hash| hash != 0) {
            self.hashes[self.probe(hash)] = hash;
        }
        allowance.free(old);
        Ok(())
    }
}

/// Takes about ten bytes for a state of any width, and may take one state for another.
pub struct Compact {
    words: usize,
    shards: Vec<Shard>,
    count: u64,
    allowance: Allowance,
}

impl Compact {
    /// An empty store for states of `words` words.
    pub fn new(words: usize, budget: &Budget) -> Self {
        let shards = std::iter::repeat_with(Shard::default).take(SHARDS).collect();
        Self { words, shards, count: 0, allowance: budget.allowance() }
    }

    /// Forgets every state.
    pub fn clear(&mut self) {
        *self = Self::new(self.words, self.allowance.budget());
    }

    /// What it keeps of a state. Zero marks a free slot.
    #[inline]
    pub(crate) fn fingerprint(state: &[u64]) -> u64 {
        hash_state(state).max(1)
    }

    /// Adds a fingerprint, and tells whether it is new.
    #[inline]
    pub(crate) fn insert_fingerprint(&mut self, hash: u64) -> Result<bool, OutOfMemory> {
        let shard = &mut self.shards[hash as usize % SHARDS];
        if shard.len * 8 >= shard.hashes.len() * 7 {
            shard.grow(&mut self.allowance)?;
        }
        let position = shard.probe(hash);
        let is_new = shard.hashes[position] == 0;
        if is_new {
            shard.hashes[position] = hash;
            shard.len += 1;
            self.count += 1;
        }
        Ok(is_new)
    }

    /// The fingerprints in one part of the table, if it has so many parts.
    pub(crate) fn shard(&self, index: usize) -> Option<impl Iterator<Item = u64>> {
        Some(self.shards.get(index)?.hashes.iter().copied().filter(|&hash| hash != 0))
    }

    /// What a search that stored so many fingerprints has shown.
    pub(crate) fn assurance_of(count: u64) -> Assurance {
        let pairs = count as f64 * (count as f64 - 1.0).max(0.0) / 2.0;
        Assurance::Omission(-(-pairs / 2f64.powi(64)).exp_m1())
    }
}

impl Store for Compact {
    fn insert(&mut self, states: &[u64], fresh: &mut Vec<u32>) -> Result<(), OutOfMemory> {
        for (index, hash) in states.chunks_exact(self.words).map(Self::fingerprint).enumerate() {
            if self.insert_fingerprint(hash)? {
                fresh.push(index as u32);
            }
        }
        Ok(())
    }

    fn lookup(&mut self, state: &[u64]) -> Lookup {
        let hash = Self::fingerprint(state);
        let shard = &self.shards[hash as usize % SHARDS];
        if shard.len > 0 && shard.hashes[shard.probe(hash)] != 0 { Lookup::Present } else { Lookup::Absent }
    }

    fn count(&self) -> u64 {
        self.count
    }

    fn as_compact(&mut self) -> Option<&mut Compact> {
        Some(self)
    }

    fn assurance(&self) -> Assurance {
        Self::assurance_of(self.count)
    }
}
