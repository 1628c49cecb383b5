//! The proviso of a breadth-first search, which does not depend on the order within a level.
//!
//! Order the states by their level and then by their bits. A state may leave rules to a successor that comes later in
//! that order, since such a chain must end, or to one of an earlier level that was expanded fully.

use std::ops::Range;

use crate::store::{Compact, Lookup, Store};
use crate::{Budget, History, OutOfMemory, Records, Revisit};

/// A budgeted set of state numbers.
pub(crate) struct Marks(Records);

impl Marks {
    pub fn new(budget: &Budget) -> Self {
        Self(Records::new(1, budget))
    }

    pub fn has(&self, number: u32) -> bool {
        let word = number as usize / 64;
        word < self.0.len() && self.0.get(word)[0] >> (number % 64) & 1 == 1
    }

    pub fn insert(&mut self, number: u32) -> Result<(), OutOfMemory> {
        let word = number as usize / 64;
        while self.0.len() <= word {
            self.0.push()?;
        }
        self.0.get_mut(word)[0] |= 1 << (number % 64);
        Ok(())
    }

    /// The number must have been inserted once.
    pub fn remove(&mut self, number: u32) {
        self.0.get_mut(number as usize / 64)[0] &= !(1 << (number % 64));
    }
}

/// What the proviso knows of the states in one store.
pub(crate) struct LevelProviso {
    /// The numbers of the states in the level that is being expanded.
    level: Range<u32>,
    pub fully_expanded: Marks,
    /// The next level, if the store is compact and so cannot tell when it got a state.
    next_level: Option<Compact>,
}

impl LevelProviso {
    pub fn new(store: &mut dyn Store, words: usize, budget: &Budget) -> Self {
        let next_level = store.as_compact().map(|_| Compact::new(words, budget));
        Self { level: 0..0, fully_expanded: Marks::new(budget), next_level }
    }

    pub fn begin_level(&mut self, level: Range<u32>) {
        self.level = level;
        self.next_level.iter_mut().for_each(Compact::clear);
    }

    /// Must hear of each new state.
    #[inline]
    pub fn note_stored(&mut self, state: &[u64]) -> Result<(), OutOfMemory> {
        self.next_level.as_mut().map_or(Ok(()), |next| next.insert_fingerprint(Compact::fingerprint(state)).map(drop))
    }

    /// What an edge to `successor` would mean. `is_greater` compares its bits with those of the edge's source.
    pub fn revisit(&mut self, store: &mut dyn Store, successor: &[u64], is_greater: bool) -> Revisit {
        match store.lookup(successor) {
            Lookup::Absent => Revisit::No,
            Lookup::Numbered(number) if number >= self.level.end => Revisit::No,
            Lookup::Numbered(number) if number >= self.level.start && is_greater => Revisit::No,
            Lookup::Numbered(number) if number < self.level.start && self.fully_expanded.has(number) => {
                Revisit::Covered
            }
            Lookup::Numbered(_) => Revisit::Yes,
            Lookup::Present => match self.next_level.as_mut().map(|next_level| next_level.lookup(successor)) {
                Some(Lookup::Present) => Revisit::No,
                _ => Revisit::Yes,
            },
        }
    }
}

/// The history while `state` is expanded.
pub(super) struct Visited<'a> {
    pub proviso: Option<&'a mut LevelProviso>,
    pub store: &'a mut dyn Store,
    pub state: &'a [u64],
}

impl History for Visited<'_> {
    fn revisit(&mut self, successor: &[u64]) -> Revisit {
        let Some(proviso) = &mut self.proviso else { return Revisit::Yes };
        proviso.revisit(self.store, successor, successor > self.state)
    }
}
