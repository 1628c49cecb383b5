//! Canonical representatives of states, and when a scalarset may be trusted.
