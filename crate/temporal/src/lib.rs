//! LTL and CTL checks.
//!
//! A [`StateGraph`] stores a system's states and edges as they are needed, under one of the reductions that safety
//! searches use. It is one fixed graph whatever order it is asked in, so several properties can share it. A
//! [`PropertyCheck`] settles one property on it in bounded steps, and [`replay()`] turns its counterexample into a run
//! of the unreduced model.
//!
//! This counter may go back to 0 for ever, so it need never reach 2. The counterexample ends in a loop.
//!
//! ```
//! use std::rc::Rc;
//! use unweave_model::{Interpreter, source::Request};
//! use unweave_search::{Budget, Deadlock, System, reduction::Reduction};
//! use unweave_temporal::{Outcome, PropertyCheck, StateGraph, atoms, replay};
//!
//! let source = "var x: 0..2; startstate x := 0 end; rule x < 2 ==> x := x + 1 end; rule x = 1 ==> x := 0 end;
//!     --@ ltl \"arrives\" eventually (x = 2)";
//! let mut model = unweave_murphi::translate(&Request { source, ..Request::default() }).model.unwrap();
//! let property = model.properties[0].kind.clone();
//! model.observed = atoms([&property]);
//! let model = Rc::new(model);
//! let mut interpreter = Interpreter::new(model.clone());
//! let starts = interpreter.start_states().unwrap();
//! let system = System::new(&model, Box::new(Interpreter::new(model.clone())), starts, Deadlock::Off);
//!
//! let mut graph = StateGraph::new(&model, system, true, Reduction::None, &Budget::new(1 << 24));
//! let mut check = PropertyCheck::new(&property, &graph).unwrap();
//! let Some(Outcome::Violated(witness)) = check.advance(&mut graph, 1000) else { panic!() };
//! assert!(replay(&mut interpreter, None, &witness).unwrap().loop_start.is_some());
//! ```

mod automaton;
mod check;
mod ctl;
pub mod lasso;
mod list;
mod nested_dfs;
mod path;
mod product;
mod property;
mod replay;
mod scc;
mod state_graph;
mod step;
mod tableau;

pub use check::{Outcome, PropertyCheck};
pub use property::{atoms, depends_on_fairness};
pub use replay::{Run, Witness, replay};
pub use state_graph::StateGraph;
pub use tableau::{TooLarge, translate};
