//! The checker: options in, progress and a report out.
//!
//! A [`Check`] advances by a bounded amount of work and returns, so that its host can draw, pause and cancel.
//! [`check`] runs one to its end.
//!
//! ```
//! use unweave::{Options, Verdict, check};
//!
//! let source = "var x: 0..9; startstate x := 0 end; rule x := (x + 1) % 10 end; invariant x < 10";
//! let report = check(source, Options::default());
//! assert_eq!(report.verdict, Verdict::Verified);
//! assert_eq!(report.states, 10);
//! ```

mod check;
pub mod dependence;
mod every;
pub mod explore;
mod facts;
mod host;
pub mod language;
mod options;
mod own_limit;
mod quantity;
mod report;
mod reporting;
mod setup;
pub mod simulation;
mod summary;
pub mod trace;
mod unanswered;
mod unreached;
mod workers;

pub use check::{Check, check};
pub use every::{InductionCounterexample, Proof, ProofProgress, Unproved};
pub use host::Host;
pub use options::*;
pub use quantity::{Bytes, Seconds};
pub use report::*;
pub use unanswered::ReportTemplates;
pub use unreached::Unreached;
pub use unweave_compile::host::{Entry, Loader, MEMORY_IMPORT};
pub use unweave_search::mailbox::Mailbox;
pub use workers::{Assistant, Workers};
