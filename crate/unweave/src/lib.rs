//! The checker: options in, progress and a report out.
//!
//! A [`Check`] advances by a bounded amount of work and returns, so that its host can draw, pause and cancel.

mod check;
mod choice;
mod combination;
pub mod dependence;
pub mod explore;
mod ground;
mod host;
mod job;
pub mod language;
mod options;
mod quantity;
mod reduce;
mod report;
mod safety;
mod setup;
mod summary;
mod symmetry;
mod temporal;
pub mod trace;
mod wording;

pub use check::{Check, check};
pub use host::Host;
pub use options::*;
pub use quantity::{Bytes, Seconds};
pub use report::*;
pub use unweave_compile::host::{Entry, Loader, MEMORY_IMPORT};
