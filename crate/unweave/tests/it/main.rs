//! Checks through the facade.

mod differential;
mod language;
mod limits;
mod models;
mod peers;
mod symmetry;
mod temporal;
