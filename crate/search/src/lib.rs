//! Stores, explorers, reductions and traces.
//!
//! An [`Explorer`] visits the states of a [`Graph`] and remembers them in a [`Store`](store::Store). A reduction is
//! just another graph over the same [`System`]. Nothing here sees syntax, a clock or a thread.
//!
//! A breadth-first search finds a shortest way to a broken invariant: 0, 3, 6, 7.
//!
//! ```
//! use std::rc::Rc;
//! use unweave_model::{Interpreter, source::Request};
//! use unweave_search::{BreadthFirst, Budget, Deadlock, Explorer, Status, System, Unreduced, store::Exact};
//!
//! let source = "var x: 0..9; startstate x := 0 end;
//!     rule x < 7 ==> x := x + 3 end; rule x < 9 ==> x := x + 1 end; invariant x != 7;";
//! let model = Rc::new(unweave_murphi::translate(&Request { source, ..Request::default() }).model.unwrap());
//! let mut interpreter = Interpreter::new(model.clone());
//! let starts = interpreter.start_states().unwrap();
//! let system = System::new(&model, Box::new(interpreter), starts, Deadlock::Off);
//!
//! let budget = Budget::new(1 << 24);
//! let store = Exact::new(system.bits(), &budget);
//! let mut explorer = BreadthFirst::new(Box::new(Unreduced(system)), Box::new(store), &budget);
//! let Status::Found(counterexample) = explorer.advance(1000) else { panic!() };
//! assert_eq!(counterexample.path.len(), 4);
//! ```

mod budget;
mod dead_variables;
mod explorer;
mod graph;
mod hash;
pub mod mailbox;
mod probe;
mod records;
pub mod reduction;
pub mod replay;
pub mod reversible;
pub mod shared;
mod shortening;
pub mod store;
mod system;
mod tables;

pub use budget::{Allowance, Budget, OutOfMemory};
pub use dead_variables::{ResetTrial, follow_despite_resets};
pub use explorer::{BreadthFirst, Counterexample, DepthFirst, Explorer, Overflow, Statistics, Status};
pub use graph::{AlwaysRevisit, Expansion, Graph, History, NeverRevisit, Revisit, Unreduced};
pub use hash::hash_state;
pub use probe::Probes;
pub use records::Records;
pub use shortening::Shortening;
pub use system::{BadState, Canonical, Deadlock, Flaw, System, Tally};
pub use tables::Tables;
