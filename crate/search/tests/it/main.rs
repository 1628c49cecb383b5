//! The integration tests of the search crate.

mod stores;
