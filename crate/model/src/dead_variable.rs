//! Where the value of a variable cannot matter, as an analysis tells it to a search.

use serde::{Deserialize, Serialize};

use crate::bits;

/// A scalar of the state that is dead in some states: every run from there overwrites it before any code reads it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DeadVariable {
    pub offset: u32,
    pub width: u32,
    /// Whether code 0, to which it is reset, means "undefined".
    pub is_undefinable: bool,
    /// It is dead unless all tests of one of these cases hold. There are at most [`Self::MOST_CASES`].
    pub live: Vec<Vec<CellTest>>,
}

impl DeadVariable {
    /// A set of them is one word.
    pub const MOST_CASES: usize = 64;

    /// Whether it is dead in a state.
    pub fn is_dead(&self, state: &[u64]) -> bool {
        !self.live.iter().any(|case| case.iter().all(|test| test.holds(state)))
    }
}

/// Asks whether a scalar of at most six bits has one of some codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CellTest {
    pub offset: u32,
    pub width: u32,
    /// Bit `i` stands for code `i`.
    pub codes: u64,
}

impl CellTest {
    fn holds(&self, state: &[u64]) -> bool {
        self.codes >> bits::read(state, self.offset as usize, self.width) & 1 == 1
    }
}
