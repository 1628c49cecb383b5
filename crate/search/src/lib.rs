//! Stores, explorers, reductions and traces.
