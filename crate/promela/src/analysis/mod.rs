//! Finds out before the search what SPIN leaves to run time, so that rules can be small and static.

mod census;
mod exclusion;
mod flow;
mod liveness;
mod plan;
mod ranges;
mod spawning;
mod values;

pub use census::{Birth, ChannelId, MOST_PROCESSES, ProcessId, World};
pub use flow::{Edge, Flow, NodeId};
pub use liveness::Liveness;
pub use plan::{Plan, Sequel};
pub use ranges::Ranges;
pub use values::Values;
