//! Remembers recent results of a function. Keys are compared in full, so it changes only the time.

use unweave_model::bits;

use crate::hash::{scale, scramble};

/// Half a megabyte, which stays in the processor's cache. It is not charged to the memory budget.
pub(super) const MOST_WORDS: usize = 1 << 16;

/// The entries at first. A small search should not pay for clearing more.
const FEWEST_ENTRIES: usize = 16;

/// A table in which each key has one place, and drives out whatever was there.
///
/// A key comes in `PIECES`. Each of them, and the value, must always have the same length.
#[derive(Clone, Default)]
pub(super) struct Cache<const PIECES: usize> {
    /// Each entry is a word that is 1 once it is in use, a key and a value.
    words: Vec<u64>,
    entries: usize,
    entry_words: usize,
    insertions: usize,
}

impl<const PIECES: usize> Cache<PIECES> {
    #[inline]
    fn start(&self, key: [&[u64]; PIECES]) -> usize {
        let mut hash = 0u64;
        for piece in key {
            for word in piece {
                hash = (hash.rotate_left(26) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            }
        }
        scale(scramble(hash) as u32, self.entries) * self.entry_words
    }

    /// Whether the value for this key is known. If so, it is copied to `value`.
    #[inline]
    pub fn recall(&self, key: [&[u64]; PIECES], value: &mut [u64]) -> bool {
        let mut at = self.start(key);
        if self.words.get(at) != Some(&1) {
            return false;
        }
        for piece in key {
            for &word in piece {
                at += 1;
                if self.words[at] != word {
                    return false;
                }
            }
        }
        bits::copy_words(value, &self.words[at + 1..][..value.len()]);
        true
    }

    pub fn remember(&mut self, key: [&[u64]; PIECES], value: &[u64]) {
        self.entry_words = 1 + key.iter().map(|piece| piece.len()).sum::<usize>() + value.len();
        let most = (MOST_WORDS / self.entry_words).max(1);
        if self.insertions >= self.entries / 2 && self.entries < most {
            self.entries = (self.entries * 4).max(FEWEST_ENTRIES).min(most);
            self.words = vec![0; self.entries * self.entry_words];
            self.insertions = 0;
        }
        self.insertions = self.insertions.saturating_add(1);
        let mut at = self.start(key);
        for piece in [&[1][..]].into_iter().chain(key).chain([value]) {
            bits::copy_words(&mut self.words[at..][..piece.len()], piece);
            at += piece.len();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_recalls_only_what_was_remembered_for_the_same_key() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut cache = Cache::default();
        let mut recalled = 0;
        for _ in 0..20_000 {
            let words: [u64; 5] = std::array::from_fn(|_| random.u64(..4));
            let key = [&words[..1], &words[1..1], &words[1..]];
            let expected = [words.iter().fold(1, |all, word| all * 4 + word)];
            let mut value = [0];
            if cache.recall(key, &mut value) {
                assert_eq!(value, expected);
                recalled += 1;
            } else {
                cache.remember(key, &expected);
            }
        }
        assert!(recalled > 10_000, "{recalled}");
    }
}
