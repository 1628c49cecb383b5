//! Seeded random models for differential tests.

pub mod coupled;
pub mod language;
pub mod promela;
pub mod requests;
pub mod symmetric;
pub mod temporal;
