//! Turns a model into a WebAssembly module.
//!
//! The generator is a partial evaluator: it unrolls small rulesets and loops, inlines small calls, and folds what
//! becomes constant, so that most accesses are one shift and one mask at a fixed place. Generated code only says
//! *that* something faulted or printed. The interpreter says what.
//!
//! [`Compiled`] runs the code, given a host that can load it. The bytes can be had anywhere:
//!
//! ```
//! use unweave_model::source::Request;
//!
//! let source = "var x: 0..9; startstate x := 0 end; rule x < 9 ==> x := x + 1 end;";
//! let model = unweave_murphi::translate(&Request { source, ..Request::default() }).model.unwrap();
//! let modules = unweave_compile::modules(&model);
//! assert!(wasmparser::validate(&modules[0]).is_ok());
//! ```

mod assembler;
mod blocks;
mod callers;
mod cross_check;
mod emit;
mod engine;
mod entries;
mod gate;
pub mod host;
mod module;
mod network;
mod parts;
mod plan;
mod scratch;

pub use cross_check::CrossCheck;
pub use engine::Compiled;
pub use entries::modules;
pub use network::sorting_network;
