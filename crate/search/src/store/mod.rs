//! Sets of visited states, all within a [`Budget`](crate::Budget).

mod bitstate;
mod cache;
mod collapse;
mod compact;
mod cuts;
mod dictionary;
mod exact;
mod index;
mod key_list;
mod keys;

pub use bitstate::Bitstate;
pub use cache::Cache;
pub use compact::Compact;
pub use exact::Exact;

use crate::OutOfMemory;

/// What a store knows of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lookup {
    Absent,
    /// It is there, as far as the store can tell.
    Present,
    /// It is there, and this many states were stored before it.
    Numbered(u32),
}

/// How far a finished search over a store can be trusted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Assurance {
    Exhaustive,
    /// Exhaustive, but states were forgotten and may have been visited again.
    Repeating {
        evictions: u64,
        distinct_estimate: u64,
    },
    /// The probability that some state was taken for another.
    Omission(f64),
    /// The estimated share of the states met that were recognised as new.
    Coverage(f64),
}

/// A set of states.
pub trait Store {
    /// Adds states that lie one after the other, and appends the positions of the new ones to `fresh`.
    ///
    /// Taking many at once lets their cache misses overlap.
    fn insert(&mut self, states: &[u64], fresh: &mut Vec<u32>) -> Result<(), OutOfMemory>;

    /// Looks a state up without adding it.
    fn lookup(&mut self, state: &[u64]) -> Lookup;

    /// The number of states in it.
    fn count(&self) -> u64;

    /// What a finished search has shown.
    fn assurance(&self) -> Assurance;

    /// The store as one that can give its states back, if it is one.
    fn as_exact(&mut self) -> Option<&mut Exact> {
        None
    }

    /// The store as one that holds hashes, if it is one.
    fn as_compact(&mut self) -> Option<&mut Compact> {
        None
    }

    /// Whether it may forget a state, so that only an explorer with a stack can be sure to end.
    fn forgets(&self) -> bool {
        false
    }

    /// Gives some memory back to the budget, if it can do without.
    fn relinquish(&mut self) -> bool {
        false
    }
}
