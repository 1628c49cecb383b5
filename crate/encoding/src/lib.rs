//! A model's code as boolean functions of the bits of its state, and a SAT solver to ask about them.
//!
//! | To | Use |
//! |---|---|
//! | Speak of any state at once | [`SymbolicModel`], whose [`Cells`] are the inputs of its [`Circuit`] |
//! | Get a rule instance's guard, faults and next state | [`SymbolicModel::instance`] |
//! | Get an invariant or another condition | [`SymbolicModel::query`], [`SymbolicModel::condition`], [`Cube`] |
//! | Say that a condition holds in the next state | [`Circuit::after`] |
//! | Find a state that satisfies a condition, or show that there is none | [`Solver`] |
//! | Try a condition on many concrete states first | [`Simulator`] |
//!
//! Encoding never fails. Code that is too hard becomes *opaque*: an unknown function of the cells that it reads. So
//! "unsatisfiable" can always be trusted, while a satisfying state may be spurious if [`Circuit::is_opaque`].
//!
//! Every operation adds its own cost to [`Circuit::work`], at the prices of [`Work`]. Budgets are in that unit, so
//! results are the same on every machine.
//!
//! # Example
//!
//! Is an invariant inductive? This one is not, and the solver gives the state from which the rule breaks it.
//!
//! ```
//! use std::rc::Rc;
//! use unweave_encoding::{Branches, Satisfiability, Solver, SymbolicModel};
//! use unweave_model::{Enabledness, InstanceId, QueryId, source::Request};
//!
//! let source = "var x: 0..9; startstate x := 0 end; rule x < 8 ==> x := x + 2 end; invariant x != 5;";
//! let model = Rc::new(unweave_murphi::translate(&Request { source, ..Request::default() }).model.unwrap());
//!
//! let mut symbolic = SymbolicModel::new(model.clone());
//! let invariant = symbolic.query(QueryId::new(0)).holds;
//! let rule = symbolic.instance(InstanceId::new(0), Branches::Joined, Enabledness::Fires);
//! let step = &rule.transitions[0];
//! let invariant_after = symbolic.circuit.after(&step.update, &step.writes, &[invariant])[0];
//!
//! let mut solver = Solver::new(&symbolic.cells, &mut symbolic.circuit, 1_000_000);
//! solver.require(&mut symbolic.circuit, invariant);
//! let answer = solver.solve(&mut symbolic.circuit, &[step.enabled, !invariant_after]);
//! assert_eq!(answer, Satisfiability::Satisfiable);
//!
//! let mut state = vec![0; model.words()];
//! solver.read_state(&mut state);
//! assert_eq!(model.cells()[0].show(&model.types, &state).unwrap(), "3");
//! ```

mod cells;
mod circuit;
mod cube;
mod diagram;
mod encoder;
mod footprint;
mod insertions;
mod simulator;
mod solver;
mod symbolic;
mod transition;
mod word;
mod work;

pub use cells::{Cell, Cells, Coordinate, in_scalarset};
pub use circuit::{Bit, CellSet, Circuit, LARGE_CIRCUIT, SMALL_CIRCUIT, Update, updated};
pub use cube::{Cube, Literal};
pub use diagram::test_for;
pub use footprint::Footprint;
pub use simulator::Simulator;
pub use solver::{Satisfiability, Solver};
pub use symbolic::{Condition, SymbolicModel};
pub use transition::{Branches, Instance, Transition};
pub use work::Work;
