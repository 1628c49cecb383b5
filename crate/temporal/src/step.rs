//! How one step of a search ends.

use unweave_search::OutOfMemory;

use crate::path::Path;

/// What one step of a search comes to.
pub(crate) enum Step {
    More,
    Holds,
    Violated(Path),
}

/// Why a search cannot go on.
pub(crate) enum Halt {
    OutOfMemory,
    /// An atom or a rule faults in this state, or in a phase 1 that starts from it.
    Fault(u32),
}

impl From<OutOfMemory> for Halt {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}
