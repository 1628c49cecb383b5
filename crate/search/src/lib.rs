//! Stores, explorers, reductions and traces.
//!
//! An [`Explorer`] visits the states of a [`Graph`] and remembers them in a [`Store`](store::Store). A reduction is
//! just another graph over the same [`System`]. Nothing here sees syntax, a clock or a thread.

mod budget;
mod explorer;
mod graph;
mod hash;
mod records;
pub mod reduction;
pub mod replay;
pub mod reversible;
pub mod store;
mod system;

pub use budget::{Allowance, Budget, OutOfMemory};
pub use explorer::{BreadthFirst, Counterexample, DepthFirst, Explorer, Overflow, Statistics, Status};
pub use graph::{AlwaysRevisit, Expansion, Graph, History, Revisit, Unreduced};
pub use hash::hash_state;
pub use records::Records;
pub use system::{Canonical, Deadlock, Finding, Flaw, System, Tally};
