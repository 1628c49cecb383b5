//! Seeded random models for differential tests.

pub mod language;
pub mod symmetric;
