//! Decides what to run, in which order, and when to switch, confirm or retry.
//!
//! A [`Verification`] takes a model and [`Settings`], and ends with an [`Outcome`]. It picks the symmetry and the
//! reduction, runs the safety search and then the temporal ones, and replays each violation on the model as written.
//! It knows no source language and no report.
//!
//! ```
//! use std::rc::Rc;
//! use unweave_model::source::Request;
//! use unweave_strategy::{Context, Ending, Settings, Verification};
//!
//! let source = "var x: 0..9; startstate x := 0 end; rule x := (x + 1) % 10 end; invariant x < 3";
//! let model = unweave_murphi::translate(&Request { source, ..Request::default() }).model.unwrap();
//! let context = Context::new(Rc::new(model), Settings::default(), Rc::new(source), None);
//!
//! let mut verification = Verification::new(Rc::new(context));
//! while verification.advance(1000) {}
//!
//! let Some(Ending::Violated(violation)) = &verification.outcome().ending else { panic!() };
//! assert_eq!(violation.run.len(), 4);
//! ```

mod choice;
mod combination;
mod context;
mod every_size;
mod job;
mod outcome;
pub mod reduce;
mod safety;
mod settings;
mod starting_point;
mod symmetry;
mod team;
mod temporal;
mod undeclared_symmetry;
mod verification;

#[doc(hidden)]
pub use choice::unknown_word;
pub use combination::search_order;
pub use context::{Context, SourceText};
pub use every_size::{EverySize, Sizes};
pub use outcome::*;
pub use settings::*;
pub use team::{Assistant, Team};
pub use verification::Verification;
