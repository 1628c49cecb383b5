//! The checker: options in, progress and a report out.
