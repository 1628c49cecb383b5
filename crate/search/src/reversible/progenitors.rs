//! Undoes rules until a progenitor is reached.

use super::inverse::Inverse;
use crate::{System, hash_state};

const MEMO_WORDS: usize = 1 << 16;

/// Finds parents and progenitors of canonical states. Neighbours share most of their way back, so it remembers.
pub(super) struct Progenitors {
    inverses: Vec<Inverse>,
    words: usize,
    /// A state, its parent and its progenitor in each entry. An entry whose first two are equal is free.
    memo: Vec<u64>,
    /// A state and its ancestors, one after the other.
    chain: Vec<u64>,
    spare: Vec<u64>,
}

impl Progenitors {
    pub fn new(inverses: Vec<Inverse>, words: usize) -> Self {
        let entries = 1 << (MEMO_WORDS / (3 * words)).max(1).ilog2();
        Self { inverses, words, memo: vec![0; entries * 3 * words], chain: Vec::new(), spare: vec![0; words] }
    }

    /// The parent, if any rule can be undone, and the progenitor. Both depend on the state alone.
    pub fn of<'a>(&'a mut self, system: &mut System, state: &'a [u64]) -> (Option<&'a [u64]>, &'a [u64]) {
        let words = self.words;
        if !self.inverses.iter().any(|inverse| inverse.fits(state)) {
            return (None, state);
        }
        self.chain.clear();
        self.chain.extend_from_slice(state);
        // The states before `known` are not in the memo yet.
        let known = loop {
            let last = self.chain.len() - words;
            let entry = self.entry(&self.chain[last..]);
            let (key, ancestors) = self.memo[entry..][..3 * words].split_at(words);
            if key == &self.chain[last..] && key != &ancestors[..words] {
                self.chain.extend_from_slice(ancestors);
                break last;
            }
            self.chain.extend_from_within(last..);
            let (child, parent) = self.chain[last..].split_at_mut(words);
            if !self.inverses.iter().any(|inverse| inverse.undo(system, child, parent, &mut self.spare)) {
                self.chain.truncate(last + words);
                break last;
            }
            system.canonicalise(parent);
        };
        let progenitor = &self.chain[self.chain.len() - words..];
        for at in (0..known).step_by(words) {
            let entry = self.entry(&self.chain[at..][..words]);
            self.memo[entry..][..2 * words].copy_from_slice(&self.chain[at..][..2 * words]);
            self.memo[entry + 2 * words..][..words].copy_from_slice(progenitor);
        }
        (self.chain.get(words..2 * words), progenitor)
    }

    fn entry(&self, state: &[u64]) -> usize {
        let size = 3 * self.words;
        (hash_state(state) as usize & (self.memo.len() / size - 1)) * size
    }
}
