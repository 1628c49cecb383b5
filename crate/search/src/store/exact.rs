//! The lossless store. It numbers its states and can give them back, so it doubles as the breadth-first queue.

use super::keys::Keys;
use super::tree::Tree;
use super::{Assurance, Lookup, Store};
use crate::{Budget, OutOfMemory};

/// Keeps narrow states as they are, and wide ones as the roots of a tree of shared parts.
pub struct Exact(Form);

enum Form {
    OneWord(Keys<1>),
    TwoWords(Keys<2>),
    Wide { tree: Box<Tree>, roots: Keys<1>, folded: Vec<[u64; 1]> },
}

impl Exact {
    /// An empty store for states of `bits` bits.
    pub fn new(bits: u32, budget: &Budget) -> Self {
        Self(match bits.div_ceil(64) as usize {
            0 | 1 => Form::OneWord(Keys::new(bits, budget)),
            2 => Form::TwoWords(Keys::new(bits, budget)),
            words => {
                let tree = Box::new(Tree::new(words, budget));
                Form::Wide { tree, roots: Keys::new(64, budget), folded: Vec::new() }
            }
        })
    }

    /// Adds one state. Gives its number, and whether it is new.
    pub fn intern(&mut self, state: &[u64]) -> Result<(u32, bool), OutOfMemory> {
        match &mut self.0 {
            Form::OneWord(keys) => keys.intern([state[0]]),
            Form::TwoWords(keys) => keys.intern([state[0], state[1]]),
            Form::Wide { tree, roots, .. } => roots.intern([tree.fold(state)?]),
        }
    }

    /// The number of a state that is stored.
    pub fn find(&mut self, state: &[u64]) -> Option<u32> {
        match &mut self.0 {
            Form::OneWord(keys) => keys.find([state[0]]),
            Form::TwoWords(keys) => keys.find([state[0], state[1]]),
            Form::Wide { tree, roots, .. } => roots.find([tree.fold_known(state)?]),
        }
    }

    /// Writes out the state with this number.
    #[inline]
    pub fn recall(&mut self, number: u32, state: &mut [u64]) {
        match &mut self.0 {
            Form::OneWord(keys) => [state[0]] = keys.key(number),
            Form::TwoWords(keys) => [state[0], state[1]] = keys.key(number),
            Form::Wide { tree, roots, .. } => tree.unfold(roots.key(number)[0], state),
        }
    }
}

impl Store for Exact {
    fn insert(&mut self, states: &[u64], fresh: &mut Vec<u32>) -> Result<(), OutOfMemory> {
        match &mut self.0 {
            Form::OneWord(keys) => keys.insert_all(states.as_chunks().0, fresh),
            Form::TwoWords(keys) => keys.insert_all(states.as_chunks().0, fresh),
            Form::Wide { tree, roots, folded } => {
                folded.clear();
                tree.fold_all(states, folded)?;
                roots.insert_all(folded, fresh)
            }
        }
    }

    fn lookup(&mut self, state: &[u64]) -> Lookup {
        self.find(state).map_or(Lookup::Absent, Lookup::Numbered)
    }

    fn count(&self) -> u64 {
        match &self.0 {
            Form::OneWord(keys) | Form::Wide { roots: keys, .. } => keys.len().into(),
            Form::TwoWords(keys) => keys.len().into(),
        }
    }

    fn assurance(&self) -> Assurance {
        Assurance::Exhaustive
    }

    fn as_exact(&mut self) -> Option<&mut Exact> {
        Some(self)
    }
}
