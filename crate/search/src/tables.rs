//! What an analysis has found, as plain data from which another worker builds the same graph.

use serde::{Deserialize, Serialize};

use crate::reduction::{Preserved, Reduction};
use crate::reversible::{Algorithm, Inverse, Reversible};
use crate::{Graph, System};

/// Everything that makes the graph of a safety search, besides its [`System`].
#[derive(Serialize, Deserialize)]
pub enum Tables {
    PartialOrder(Reduction),
    Reversible(Vec<Inverse>, Algorithm),
}

impl Tables {
    /// The graph over `system`.
    pub fn graph(self, system: System) -> Box<dyn Graph> {
        match self {
            Self::PartialOrder(reduction) => reduction.graph(system, Preserved::Safety),
            Self::Reversible(inverses, algorithm) => Box::new(Reversible::new(system, inverses, algorithm)),
        }
    }
}
