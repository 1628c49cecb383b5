//! Which rules are independent, which enable each other, and which are visible to a property.
//!
//! An [`Analysis`] puts these questions to the circuits of `unweave-encoding`, and proves facts about the reachable
//! states where an answer needs them. It gives an [`Interference`](unweave_model::Interference), from which a search
//! chooses ample and stubborn sets. Whatever it cannot prove counts against a reduction.
//!
//! These two rules write the same variable, so read and write sets call them dependent. SAT shows that they commute.
//!
//! ```
//! use std::rc::Rc;
//! use unweave_analysis::{Analysis, Goal, SeedOrder, Settings, syntactic};
//! use unweave_model::source::Request;
//!
//! let source = "var x: 0..7; startstate x := 0 end; rule x := (x + 1) % 8 end; rule x := (x + 2) % 8 end;";
//! let model = Rc::new(unweave_murphi::translate(&Request { source, ..Request::default() }).model.unwrap());
//! assert!(syntactic::interference(&model, SeedOrder::default(), None).unwrap().conflicts.get(0, 1));
//!
//! let mut analysis = Analysis::new(model, Settings::new(Goal::Ample)).unwrap();
//! while !analysis.advance(100_000) {}
//! assert!(!analysis.interference().unwrap().conflicts.get(0, 1));
//! ```

mod analysis;
pub mod audit;
pub mod carry_over;
mod claims;
mod dead_variables;
mod describe;
mod images;
mod independent_rules;
mod induction;
mod limits;
pub mod networks;
pub mod processes;
mod prover;
mod relations;
mod sample;
mod seeds;
mod settings;
mod singularity;
pub mod strengthening;
pub mod syntactic;

pub use analysis::Analysis;
pub use dead_variables::DeadVariableAnalysis;
pub use independent_rules::{IndependenceProof, Symmetric};
pub use limits::{MOST_INSTANCES, MOST_STATE_BITS, TooLarge};
pub use prover::{Answer, Prover};
pub use relations::Relations;
pub use seeds::SeedOrder;
pub use settings::{Goal, Settings};
pub use singularity::Singularity;
