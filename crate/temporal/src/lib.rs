//! LTL and CTL checks.
//!
//! A [`Space`] is the graph of a system's states, stored as it is needed and perhaps reduced. It is one fixed graph
//! whatever order it is asked in, so several properties can share it. A [`Decision`] settles one property on it in
//! bounded steps, and [`replay`] turns its counterexample into a run of the unreduced model.

mod automaton;
mod branching;
mod decision;
pub mod lasso;
mod list;
mod nested;
mod path;
mod product;
mod property;
mod replay;
mod state_graph;
mod step;
mod sweep;
mod tableau;

pub use decision::{Decision, Outcome};
pub use property::{atoms, heeds_fairness};
pub use replay::{Run, Witness, replay};
pub use state_graph::Space;
pub use tableau::{TooLarge, translate};
