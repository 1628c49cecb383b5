//! Typed guarded commands, their state layout and the reference interpreter.
//!
//! Front ends produce a [`Model`]; everything else consumes one. What the [`Interpreter`] does with a model is its
//! meaning, and every other consumer is tested against it.

mod batch;
pub mod bits;
mod code;
pub mod coverage;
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
