//! Graphs that have fewer states than their system, and the same verdict.
