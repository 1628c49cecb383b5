//! Graphs that have fewer states than their system, and the same verdict.
//!
//! Every state is expanded in full first, so faults and deadlock are judged on all rules. A [`Chooser`] then says which
//! successors are worth following, and a graph adds what keeps a rule from being put off for ever.

mod ample;
mod chooser;
mod reduced;
mod stubborn;
mod twophase;

pub use chooser::{Chooser, DisabledDependents, Method};
pub use reduced::Reduced;
pub use twophase::Selective;
