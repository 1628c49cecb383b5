//! Typed guarded commands, their state layout and the reference interpreter.
//!
//! Front ends produce a [`Model`]; everything else consumes one. What the [`Interpreter`] does with a model is its
//! meaning, and every other consumer is tested against it.
//!
//! A state is a slice of words. Here the interpreter fires the only rule in the start state.
//!
//! ```
//! use std::rc::Rc;
//! use unweave_model::{Firing, InstanceId, Interpreter, source::Request};
//!
//! let source = "var x: 0..9; startstate x := 4 end; rule x < 9 ==> x := x + 1 end;";
//! let model = Rc::new(unweave_murphi::translate(&Request { source, ..Request::default() }).model.unwrap());
//! let mut interpreter = Interpreter::new(model.clone());
//! let starts = interpreter.start_states().unwrap();
//!
//! let mut next = vec![0; model.words()];
//! let firing = interpreter.try_rule(InstanceId::new(0), starts.state(0), &mut next).unwrap();
//! assert_eq!(firing, Firing::Moved);
//! assert_eq!(model.cells()[0].show(&model.types, &next).unwrap(), "5");
//! ```

mod batch;
pub mod bits;
mod code;
mod counter_view;
pub mod coverage;
mod dead_variable;
mod engine;
mod fault;
mod files;
pub mod fold;
mod id;
mod instance;
mod interference;
mod interpreter;
mod layout;
pub mod limits;
mod model;
mod operator;
mod property;
mod sizing;
pub mod slice;
mod sort;
pub mod source;
mod types;
pub mod visit;
pub mod wording;

pub use batch::Batch;
pub use code::*;
pub use counter_view::*;
pub use dead_variable::{CellTest, DeadVariable};
pub use engine::*;
pub use fault::*;
pub use id::*;
pub use instance::*;
pub use interference::*;
pub use interpreter::{Control, Event, Interpreter, Journal};
pub use layout::*;
pub use model::*;
pub use operator::*;
pub use property::*;
pub use sizing::Sizing;
pub use sort::Arrange;
pub use source::Span;
pub use types::*;
