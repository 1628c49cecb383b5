//! The lossless store. It numbers its states and can give them back, so it doubles as the breadth-first queue.

use super::collapse::Collapse;
use super::key_list::Narrow;
use super::keys::Keys;
use super::{Assurance, Lookup, Store};
use crate::{Budget, OutOfMemory};

/// Keeps narrow states as they are, and wide ones as the numbers of their parts.
pub struct Exact(Form);

enum Form {
    OneWord(Keys<Narrow<1>>),
    TwoWords(Keys<Narrow<2>>),
    Wide(Box<Collapse>),
}

impl Exact {
    /// An empty store for states of `bits` bits.
    pub fn new(bits: u32, budget: &Budget) -> Self {
        Self(match bits.div_ceil(64) as usize {
            0 | 1 => Form::OneWord(Keys::new(Narrow::new(bits), budget)),
            2 => Form::TwoWords(Keys::new(Narrow::new(bits), budget)),
            words => Form::Wide(Box::new(Collapse::new(words, budget))),
        })
    }

    /// Adds one state. Gives its number, and whether it is new.
    pub fn intern(&mut self, state: &[u64]) -> Result<(u32, bool), OutOfMemory> {
        match &mut self.0 {
            Form::OneWord(keys) => keys.intern([state[0]]),
            Form::TwoWords(keys) => keys.intern([state[0], state[1]]),
            Form::Wide(wide) => {
                let next = wide.len();
                wide.intern(state).map(|number| (number, number == next))
            }
        }
    }

    /// Adds states that lie one after the other, and appends their numbers. New ones are numbered in that order.
    pub fn intern_all(&mut self, states: &[u64], numbers: &mut Vec<u32>) -> Result<(), OutOfMemory> {
        let words = match &mut self.0 {
            Form::OneWord(_) => 1,
            Form::TwoWords(_) => 2,
            Form::Wide(wide) => return wide.intern_all(states).map(|found| numbers.extend_from_slice(found)),
        };
        for state in states.chunks_exact(words) {
            numbers.push(self.intern(state)?.0);
        }
        Ok(())
    }

    /// The number of a state that is stored.
    pub fn find(&mut self, state: &[u64]) -> Option<u32> {
        match &mut self.0 {
            Form::OneWord(keys) => keys.find([state[0]]),
            Form::TwoWords(keys) => keys.find([state[0], state[1]]),
            Form::Wide(wide) => wide.find(state),
        }
    }

    /// Writes out the state with this number.
    #[inline]
    pub fn recall(&mut self, number: u32, state: &mut [u64]) {
        match &mut self.0 {
            Form::OneWord(keys) => [state[0]] = keys.key(number),
            Form::TwoWords(keys) => [state[0], state[1]] = keys.key(number),
            Form::Wide(wide) => wide.recall(number, state),
        }
    }

    /// Like [`Self::recall`], for a state whose successors will lie from `position` on in the next batch that is added.
    ///
    /// That is only a hint, with which the cost of adding a wide state follows the change and not the width.
    #[inline]
    pub fn recall_to_expand(&mut self, number: u32, state: &mut [u64], position: usize) {
        match &mut self.0 {
            Form::Wide(wide) => wide.recall_to_expand(number, state, position),
            _ => self.recall(number, state),
        }
    }
}

impl Store for Exact {
    fn insert(&mut self, states: &[u64], fresh: &mut Vec<u32>) -> Result<(), OutOfMemory> {
        match &mut self.0 {
            Form::OneWord(keys) => keys.insert_all(states.as_chunks().0, fresh),
            Form::TwoWords(keys) => keys.insert_all(states.as_chunks().0, fresh),
            Form::Wide(wide) => {
                let first = wide.len();
                let numbers = wide.intern_all(states)?;
                let earlier = fresh.len();
                fresh.resize(earlier + numbers.len(), 0);
                // Which states are new is too random for a branch to pay.
                let mut count = 0;
                for (position, &number) in (0..).zip(numbers) {
                    fresh[earlier + count as usize] = position;
                    count += u32::from(number == first + count);
                }
                fresh.truncate(earlier + count as usize);
                Ok(())
            }
        }
    }

    fn lookup(&mut self, state: &[u64]) -> Lookup {
        self.find(state).map_or(Lookup::Absent, Lookup::Numbered)
    }

    fn count(&self) -> u64 {
        match &self.0 {
            Form::OneWord(keys) => keys.len().into(),
            Form::TwoWords(keys) => keys.len().into(),
            Form::Wide(wide) => wide.len().into(),
        }
    }

    fn assurance(&self) -> Assurance {
        Assurance::Exhaustive
    }

    fn as_exact(&mut self) -> Option<&mut Exact> {
        Some(self)
    }
}
