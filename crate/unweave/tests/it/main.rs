//! Checks through the facade.

mod symmetry;
mod temporal;
