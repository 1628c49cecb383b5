//! Canonical representatives of states, and when a scalarset may be trusted.
//!
//! [`Order`] finds the scalarsets whose values a model's code treats alike, and [`Canonicaliser`] maps each state to
//! the one representative of its orbit under their permutations.

mod canonicaliser;
mod express;
mod generate;
mod kernel;
mod labelling;
mod order;
mod rows;
mod shape;

pub use canonicaliser::{Canonicaliser, Specimen};
pub use order::{Obstacle, Order, Reason, scalarsets};
pub use shape::{MOST_VALUES, permutable};
