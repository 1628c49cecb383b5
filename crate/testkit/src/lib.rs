//! Seeded random models for differential tests.

pub mod symmetric;
