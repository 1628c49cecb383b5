//! Checks through the facade.

mod differential;
mod explore;
mod language;
mod limits;
mod models;
mod peers;
mod symmetry;
mod temporal;
