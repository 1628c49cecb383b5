//! Rows of states: successors, start states and paths.

use crate::{InstanceId, bits, limits};

/// States in a row, each labelled with the rule instance that led to it.
///
/// The buffers only grow, so that generated code can write straight into them.
#[derive(Clone, Debug)]
pub struct Batch {
    words: usize,
    len: usize,
    states: Vec<u64>,
    labels: Vec<InstanceId>,
}

impl Batch {
    /// An empty batch of states that have `words` words.
    pub fn new(words: usize) -> Self {
        Self { words, len: 0, states: Vec::new(), labels: Vec::new() }
    }

    /// The number of states.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether `count` states of this length are more than [`limits::BATCH_BYTES`].
    pub fn would_overflow(&self, count: usize) -> bool {
        count > limits::BATCH_BYTES / size_of::<u64>() / self.words
    }

    /// Whether it holds more than [`limits::BATCH_BYTES`].
    #[inline]
    pub fn has_overflowed(&self) -> bool {
        self.len * self.words > limits::BATCH_BYTES / size_of::<u64>()
    }

    /// Keeps the first `len` states.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Keeps, of the states from `first` on, those whose labels pass.
    #[inline]
    pub fn retain_from(&mut self, first: usize, keep: impl Fn(InstanceId) -> bool) {
        // Every state is moved, kept or not, as the outcome is too random for a branch to pay.
        fn compact<const WORDS: usize>(
            states: &mut [u64],
            labels: &mut [InstanceId],
            keep: impl Fn(InstanceId) -> bool,
        ) -> usize {
            let states = &mut states.as_chunks_mut::<WORDS>().0[..labels.len()];
            let mut kept = 0;
            for index in 0..labels.len() {
                states[kept] = states[index];
                labels[kept] = labels[index];
                kept += usize::from(keep(labels[index]));
            }
            kept
        }
        let words = self.words;
        let states = &mut self.states[first * self.words..];
        let labels = &mut self.labels[first..self.len];
        self.len = first
            + match words {
                1 => compact::<1>(states, labels, keep),
                2 => compact::<2>(states, labels, keep),
                _ => (0..labels.len()).fold(0, |kept, index| {
                    if !keep(labels[index]) {
                        return kept;
                    }
                    if kept < index {
                        labels[kept] = labels[index];
                        states.copy_within(index * words..(index + 1) * words, kept * words);
                    }
                    kept + 1
                }),
            };
    }

    /// Keeps nothing.
    #[inline]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// One state.
    #[inline]
    pub fn state(&self, index: usize) -> &[u64] {
        &self.states[index * self.words..][..self.words]
    }

    /// One state, to be changed.
    #[inline]
    pub fn state_mut(&mut self, index: usize) -> &mut [u64] {
        &mut self.states[index * self.words..][..self.words]
    }

    /// The words of all states.
    #[inline]
    pub fn flat(&self) -> &[u64] {
        &self.states[..self.len * self.words]
    }

    /// The words of the states from `first` on, to be changed.
    #[inline]
    pub fn flat_from(&mut self, first: usize) -> &mut [u64] {
        &mut self.states[first * self.words..self.len * self.words]
    }

    /// Each state.
    #[inline]
    pub fn states(&self) -> std::slice::ChunksExact<'_, u64> {
        self.flat().chunks_exact(self.words)
    }

    /// The label of each state.
    #[inline]
    pub fn labels(&self) -> &[InstanceId] {
        &self.labels[..self.len]
    }

    /// Adds a state.
    #[inline]
    pub fn push(&mut self, label: InstanceId, state: &[u64]) {
        let (states, labels) = self.spare(1);
        bits::copy_words(&mut states[..state.len()], state);
        labels[0] = label;
        self.len += 1;
    }

    /// The unused room, which is grown to hold at least `count` states. A word of slack follows the last state.
    #[inline]
    pub fn spare(&mut self, count: usize) -> (&mut [u64], &mut [InstanceId]) {
        if self.labels.len() < self.len + count {
            self.grow(count);
        }
        (&mut self.states[self.len * self.words..], &mut self.labels[self.len..])
    }

    /// Takes in `count` states that were written to the spare room.
    #[inline]
    pub fn commit(&mut self, count: usize) {
        self.len += count;
        debug_assert!(self.len <= self.labels.len());
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        let capacity = (self.len + count).max(self.labels.len() * 3 / 2);
        self.labels.resize(capacity, InstanceId(0));
        self.states.resize(capacity * self.words + 1, 0);
    }
}
