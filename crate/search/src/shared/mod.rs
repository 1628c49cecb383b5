//! One breadth-first search on several workers, after Stern and Dill.
//!
//! Each worker has a [`Partition`](partition::Partition): it stores and expands the states that hash to it, and sends
//! other successors to their owners. They go level by level. A worker that has expanded its part of a level tells all
//! others so, behind its last successors. One that has heard this from all has the whole of its next level, and reports
//! to the [`Coordinator`], which starts that level once all have reported. So a search only ends when every state has
//! been expanded, and a worker that falls silent can stall it but never make it succeed.
//!
//! Nothing that is counted depends on which worker has a state, or on when it got there.

mod coordinator;
mod findings;
mod handover;
mod levels;
mod locality;
mod member;
mod message;
mod owned;
mod parents;
mod partition;
mod router;

pub use coordinator::{Coordinator, Invitation};
pub use member::Member;
