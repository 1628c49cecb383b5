//! Checks through the facade.

mod carry_over;
mod dead_variables;
mod dependence;
mod differential;
mod every;
mod explore;
mod fixes;
mod includes;
mod independent_rules;
mod language;
mod limits;
mod models;
mod networks;
mod reductions;
mod reversible;
mod search;
mod simulation;
mod spin;
mod symmetry;
mod temporal;
mod traces;
mod unreached;
mod unread;
mod workers;
