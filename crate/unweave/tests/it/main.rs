//! Checks through the facade.

mod dependence;
mod differential;
mod explore;
mod language;
mod limits;
mod models;
mod peers;
mod reductions;
mod reversible;
mod search;
mod symmetry;
mod temporal;
