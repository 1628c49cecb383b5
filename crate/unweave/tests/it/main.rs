//! Checks through the facade.

mod differential;
mod symmetry;
mod temporal;
