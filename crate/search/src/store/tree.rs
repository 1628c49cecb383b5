//! Tree compression: folds a wide state into one word, losing nothing.
//!
//! The state's words are the leaves of a balanced binary tree. Each node below the root is replaced by its number in
//! a shared table, and two numbers make their parent's word. States share most of their subtrees.

use super::keys::Keys;
use crate::{Budget, OutOfMemory};

/// A node's word with its number.
#[derive(Clone, Copy)]
struct Known {
    word: u64,
    number: u32,
}

/// Recently seen words are kept for each node, since a state's neighbours mostly repeat them.
const RECENT: usize = 256;
const RECENT_IN_ALL: usize = 1 << 14;

/// Where a word goes among `ways` recent ones, which is a power of two.
#[inline(always)]
fn way(word: u64, ways: usize) -> usize {
    (word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as usize & (ways - 1)
}

pub(super) struct Tree {
    nodes: Keys<1>,
    /// The children of each inner node. Nodes count from the leaves, children before parents.
    children: Vec<[u32; 2]>,
    /// The word and number of each node, in the state last folded or unfolded.
    latest: Vec<Known>,
    recent: Vec<Known>,
    recent_per_node: usize,
    /// While many states are folded: the number of each node in each, and the words to look up with their states.
    numbers: Vec<u32>,
    unknown: Vec<[u64; 1]>,
    owners: Vec<u32>,
}

impl Tree {
    /// A tree for states of at least two words.
    pub fn new(words: usize, budget: &Budget) -> Self {
        fn build(leaves: std::ops::Range<u32>, words: u32, children: &mut Vec<[u32; 2]>) -> u32 {
            if leaves.len() == 1 {
                return leaves.start;
            }
            let middle = leaves.start.midpoint(leaves.end);
            let pair = [leaves.start..middle, middle..leaves.end].map(|half| build(half, words, children));
            children.push(pair);
            words + children.len() as u32 - 1
        }
        let mut children = Vec::new();
        let below_root = build(0..words as u32, words as u32, &mut children) as usize;
        let recent_per_node = 1 << (RECENT_IN_ALL / below_root).clamp(1, RECENT).ilog2();
        // The word 0 has the number 0 whether it is stored or not, which makes all zeros a true memory.
        let zero = Known { word: 0, number: 0 };
        let latest = vec![zero; below_root];
        let recent = vec![zero; below_root * recent_per_node];
        let (numbers, unknown, owners) = Default::default();
        Self { nodes: Keys::new(64, budget), children, latest, recent, recent_per_node, numbers, unknown, owners }
    }

    /// The root's word, after adding any new nodes.
    #[inline]
    pub fn fold(&mut self, state: &[u64]) -> Result<u64, OutOfMemory> {
        self.fold_with(state, |nodes, word| Ok(nodes.intern([word])?.0))
    }

    /// Appends the root's word of each state. It goes node by node, so that the lookups of all states overlap.
    pub fn fold_all(&mut self, states: &[u64], roots: &mut Vec<[u64; 1]>) -> Result<(), OutOfMemory> {
        let words = self.children.len() + 1;
        let count = states.len() / words;
        if count == 1 {
            roots.push([self.fold(states)?]);
            return Ok(());
        }
        self.numbers.resize(self.latest.len() * count, 0);
        self.unknown.resize(count, [0]);
        self.owners.resize(count, 0);
        let column = |node: u32| node as usize * count..(node as usize + 1) * count;
        let pair = |(&left, &right): (&u32, &u32)| u64::from(left) | u64::from(right) << 32;
        for node in 0..self.latest.len() {
            let (below, numbers) = self.numbers.split_at_mut(node * count);
            let recent = &mut self.recent[node * self.recent_per_node..][..self.recent_per_node];
            let mut missed = 0;
            let try_recent = |(state, word): (usize, u64)| {
                let known = recent[way(word, recent.len())];
                numbers[state] = known.number;
                self.unknown[missed] = [word];
                self.owners[missed] = state as u32;
                missed += usize::from(known.word != word);
            };
            match node.checked_sub(words).map(|inner| self.children[inner]) {
                None => states.chunks_exact(words).map(|state| state[node]).enumerate().for_each(try_recent),
                Some([left, right]) => {
                    below[column(left)].iter().zip(&below[column(right)]).map(pair).enumerate().for_each(try_recent);
                }
            }
            self.nodes.intern_all(&self.unknown[..missed], |at, number| {
                let [word] = self.unknown[at];
                let number = if word == 0 { 0 } else { number + 1 };
                numbers[self.owners[at] as usize] = number;
                recent[way(word, recent.len())] = Known { word, number };
            })?;
        }
        let [left, right] = self.children[words - 2].map(|child| &self.numbers[column(child)]);
        roots.extend(left.iter().zip(right).map(|children| [pair(children)]));
        Ok(())
    }

    /// The root's word, unless some node is unknown.
    pub fn fold_known(&mut self, state: &[u64]) -> Option<u64> {
        self.fold_with(state, |nodes, word| nodes.find([word]).ok_or(())).ok()
    }

    #[inline(always)]
    fn fold_with<E>(&mut self, state: &[u64], find: impl Fn(&mut Keys<1>, u64) -> Result<u32, E>) -> Result<u64, E> {
        for node in 0..self.latest.len() {
            let word = state.get(node).copied().unwrap_or_else(|| self.join(node - state.len()));
            if self.latest[node].word != word {
                let recent = &mut self.recent[node * self.recent_per_node + way(word, self.recent_per_node)];
                if recent.word != word {
                    *recent = Known { word, number: if word == 0 { 0 } else { find(&mut self.nodes, word)? + 1 } };
                }
                self.latest[node] = *recent;
            }
        }
        Ok(self.join(self.children.len() - 1))
    }

    #[inline(always)]
    fn join(&self, inner: usize) -> u64 {
        let [left, right] = self.children[inner].map(|child| u64::from(self.latest[child as usize].number));
        left | right << 32
    }

    /// The state whose root has this word.
    pub fn unfold(&mut self, root: u64, state: &mut [u64]) {
        for (inner, children) in self.children.iter().enumerate().rev() {
            let word = self.latest.get(state.len() + inner).map_or(root, |known| known.word);
            for (&child, number) in children.iter().zip([word as u32, (word >> 32) as u32]) {
                let known = &mut self.latest[child as usize];
                if known.number != number {
                    *known = Known { word: if number == 0 { 0 } else { self.nodes.key(number - 1)[0] }, number };
                }
            }
        }
        for (word, known) in state.iter_mut().zip(&self.latest) {
            *word = known.word;
        }
    }
}
