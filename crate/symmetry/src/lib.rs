//! Canonical representatives of states, and when a scalarset may be trusted.
//!
//! [`Order`] finds the scalarsets whose values a model's code treats alike.

mod order;

pub use order::{Obstacle, Order, Reason};
