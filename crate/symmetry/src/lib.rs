//! Canonical representatives of states, and when a scalarset may be trusted.
//!
//! [`OrderDependence`] finds the scalarsets whose values a model's code treats alike, and [`Canonicaliser`] maps each
//! state to the one representative of its orbit under their permutations. [`Subranges`] finds symmetry that a model
//! does not declare. [`Unread`] and [`with_single_matches`] rewrite loops whose order stands in the way.
//!
//! The two start states differ only in which node is busy, so they have the same representative.
//!
//! ```
//! use std::rc::Rc;
//! use unweave_model::{Interpreter, source::Request};
//! use unweave_symmetry::{Canonicaliser, OrderDependence};
//!
//! let source = "type Node: scalarset(2); var busy: array [Node] of boolean;
//!     ruleset n: Node do startstate busy[n] := true end; rule busy[n] := false end end;";
//! let model = Rc::new(unweave_murphi::translate(&Request { source, ..Request::default() }).model.unwrap());
//! let mut starts = Interpreter::new(model.clone()).start_states().unwrap();
//! assert_ne!(starts.state(0), starts.state(1));
//!
//! let symmetric = OrderDependence::of(&model).symmetric();
//! Canonicaliser::new(&model, &symmetric).canonicalise(starts.flat_from(0));
//! assert_eq!(starts.state(0), starts.state(1));
//! ```

mod canonicaliser;
mod code;
mod fast_path;
mod generate;
mod kernel;
mod labelling;
mod orbit;
mod order;
mod rewrite;
mod rotation;
mod rows;
mod shape;
mod signature_cache;
mod subrange;
mod subset;

pub use canonicaliser::{Canonicaliser, TestVector};
pub use orbit::images;
pub use order::{Asymmetry, EarlyExits, OrderDependence, Reason, scalarsets};
pub use rewrite::{Unread, with_single_matches};
pub use shape::{MOST_VALUES, permutable};
pub use subrange::Subranges;
pub use subset::split_off;
