//! Seeded random models for differential tests.
