//! The price of everything that takes time. Budgets are counted in these units, never in seconds.

/// Something that was done. A unit takes some tens of nanoseconds.
///
/// The prices decide where a budget runs out, so to change one is to change which facts are proved.
#[derive(Clone, Copy, Debug)]
pub enum Work {
    /// A gate was looked up or made, with this many in its table.
    Gate { table_size: usize },
    /// Nodes of a circuit were walked over, or entries of a list compared.
    Visits(usize),
    /// Entries of a hash table were looked up.
    Lookups(usize),
    /// Statements or expressions were encoded, nodes of a decision diagram combined, or like steps taken.
    Steps(usize),
    /// Bits of symbolic memory were read, written or merged.
    BitsMoved(usize),
    /// Bits of symbolic memory were allocated.
    BitsAllocated(usize),
    /// Entries of a bit matrix were filled in.
    MatrixEntries(usize),
    /// Pairs of sets of cells were tested for overlap.
    OverlapTests(usize),
    /// A solver was made.
    NewSolver,
    /// A node was turned into clauses.
    NodeLoaded,
    /// A solver with this many variables ran, and wrote this much proof.
    Solving { variables: usize, proof_bytes: u64 },
    /// Nodes were evaluated on one block of concrete states.
    NodesSimulated(usize),
    /// The concrete states in which a cell has some code were picked out.
    StatesSelected,
    /// Two sets of concrete states were intersected.
    StatesIntersected,
    /// A cube was permuted and looked for.
    CubeImages(usize),
    /// Rule instances were tried on the interpreter.
    Firings(usize),
    /// A concrete state of this many words was copied, hashed and kept.
    StateStored { words: usize },
}

impl Work {
    #[inline]
    pub(crate) fn units(self) -> u64 {
        match self {
            // A large table misses the cache.
            Self::Gate { table_size } => 3 + (table_size as u64 >> 16).min(4),
            Self::Visits(count) | Self::BitsMoved(count) => count as u64,
            Self::Lookups(count) => 2 * count as u64,
            Self::Steps(count) => 4 * count as u64,
            Self::BitsAllocated(count) => count as u64 / 16,
            Self::MatrixEntries(count) => count as u64 / 8,
            Self::OverlapTests(count) | Self::NodesSimulated(count) => count as u64 / 2,
            Self::NewSolver => 600,
            Self::NodeLoaded => 36,
            Self::Solving { variables, proof_bytes } => {
                proof_bytes * proof_byte_units(variables) + 4 * variables as u64
            }
            Self::StatesSelected => 16,
            Self::StatesIntersected => 8,
            Self::CubeImages(count) => 20 * count as u64,
            Self::Firings(count) => 30 * count as u64,
            Self::StateStored { words } => 16 * words as u64,
        }
    }
}

/// In a larger formula, more propagation lies behind each byte of a proof.
pub(crate) fn proof_byte_units(variables: usize) -> u64 {
    2 + variables as u64 / 500
}
