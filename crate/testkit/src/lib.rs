//! Seeded random models for differential tests.
//!
//! A seed always gives the same model, so a failing test need only print its seed.
//!
//! ```
//! use unweave_testkit::coupled;
//!
//! assert!(coupled::model(7).contains("startstate"));
//! assert_eq!(coupled::model(7), coupled::model(7));
//! assert_ne!(coupled::model(7), coupled::model(8));
//! ```

pub mod coupled;
pub mod language;
pub mod local;
pub mod networks;
pub mod nodes;
pub mod parameterised;
pub mod promela;
pub mod requests;
pub mod stale;
pub mod symmetric;
pub mod temporal;
pub mod wide;
