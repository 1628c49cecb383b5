//! Undoes rules until a progenitor is reached.

use unweave_model::InstanceId;

use super::inverse::{Inverse, Sieve};
use crate::{System, hash_state};

const MEMO_WORDS: usize = 1 << 16;

/// Finds parents and progenitors of canonical states. Neighbours share most of their way back, so it remembers.
pub(super) struct Progenitors {
    pub inverses: Vec<Inverse>,
    /// For each inverse, a test that most states fail.
    sieves: Vec<Sieve>,
    words: usize,
    /// A state, its parent and its progenitor in each entry. An entry whose first two are equal is free.
    memo: Vec<u64>,
    /// A state and its ancestors, one after the other.
    chain: Vec<u64>,
    parent: Vec<u64>,
    spare: Vec<u64>,
}

impl Progenitors {
    pub fn new(inverses: Vec<Inverse>, words: usize) -> Self {
        let entries = 1 << (MEMO_WORDS / (3 * words)).max(1).ilog2();
        Self {
            sieves: inverses.iter().map(Inverse::sieve).collect(),
            inverses,
            words,
            memo: vec![0; entries * 3 * words],
            chain: Vec::new(),
            parent: vec![0; words],
            spare: vec![0; words],
        }
    }

    /// Takes any state back to one from which reversible firings lead to it, and in which none can be undone. That
    /// costs less than [`Self::of`], as nothing is canonicalised.
    ///
    /// Instances that are `untouched` since the last progenitor could not be undone there, and so are not tried first.
    pub fn undo_all(&mut self, system: &mut System, state: &mut [u64], untouched: impl Fn(InstanceId) -> bool) {
        let mut has_undone = false;
        loop {
            let mut is_done = true;
            for (sieve, inverse) in self.sieves.iter().zip(&self.inverses) {
                if sieve.passes(state)
                    && (has_undone || !untouched(inverse.instance))
                    && inverse.undo(system, state, &mut self.parent, &mut self.spare)
                {
                    state.copy_from_slice(&self.parent);
                    has_undone = true;
                    is_done = false;
                }
            }
            if is_done {
                return;
            }
        }
    }

    /// The parent, if any rule can be undone, and the progenitor. Both depend on the state alone.
    pub fn of<'a>(&'a mut self, system: &mut System, state: &'a [u64]) -> (Option<&'a [u64]>, &'a [u64]) {
        let words = self.words;
        if !self.sieves.iter().any(|sieve| sieve.passes(state)) {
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
            let mut candidates = self.sieves.iter().zip(&self.inverses).filter(|(sieve, _)| sieve.passes(child));
            if !candidates.any(|(_, inverse)| inverse.undo(system, child, parent, &mut self.spare)) {
                self.chain.truncate(last + words);
                break last;
            }
            system.permute(parent);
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
