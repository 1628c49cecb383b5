//! LTL and CTL checks.
