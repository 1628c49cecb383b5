//! Finds out before the search what SPIN leaves to run time, so that rules can be small and static.

mod exclusion;
mod flow;
mod liveness;
mod numbering;
mod plan;
mod ranges;
mod spawning;
mod system;
mod values;

pub use flow::{Edge, Flow, Node, NodeId};
pub use liveness::Liveness;
pub use plan::{Continuation, MergePlan};
pub use ranges::Ranges;
pub use system::{ChannelId, Creation, MOST_PROCESSES, ProcessId, System};
pub use values::Values;
