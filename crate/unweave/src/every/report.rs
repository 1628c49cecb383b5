//! What a check of every size adds to a report. The TypeScript types are generated from these.

use std::collections::BTreeMap;

use serde::Serialize;
use ts_rs::TS;

use crate::Violation;
use crate::language::Location;
use crate::trace::Trace;

/// Why no invariant, assertion or run-time check fails for any value of a constant.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Proof {
    pub constant: String,
    /// Induction was confirmed at every size up to this one, which implies it at all larger sizes.
    pub cutoff: u32,
    /// Murphi invariants that can be pasted into the model. With them, its own invariants are inductive.
    pub lemmas: Vec<String>,
}

/// How far a check of every size came that found neither a proof nor a violation.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Unproved {
    pub constant: String,
    /// The sizes that were searched to the end, and have no violation.
    pub searched: Vec<u32>,
    /// Why there is no proof, as a sentence.
    pub reason: String,
    /// The code that is outside the fragment, or the rule at which induction fails.
    pub location: Option<Location>,
    pub counterexample: Option<InductionCounterexample>,
}

/// A step that goes wrong from a state in which all invariants hold. That state may be unreachable.
#[derive(Clone, Debug, Serialize, TS)]
pub struct InductionCounterexample {
    /// The size at which it was found.
    pub constants: BTreeMap<String, u32>,
    /// It starts from that state, which is no start state, and has the one step.
    pub trace: Trace,
    /// What goes wrong in the step or after it.
    pub violation: Violation,
}

/// What a check of every size is doing.
#[derive(Clone, Debug, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct ProofProgress {
    pub constant: String,
    /// The size that is being searched for a violation.
    pub searching: u32,
    /// The lemmas so far. Nothing once it is clear that there will be no proof.
    pub lemmas: Option<u32>,
    /// The size at which the lemmas are being confirmed, and the cutoff.
    pub confirming: Option<(u32, u32)>,
}
