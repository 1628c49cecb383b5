//! Turns a model into a WebAssembly module.

pub mod host;
