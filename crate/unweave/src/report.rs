//! What a check says, while it runs and at its end. The TypeScript types are generated from these.

use std::collections::BTreeMap;

use serde::Serialize;
use ts_rs::TS;
pub use unweave_strategy::{Phase, StopReason};

use crate::language::{Diagnostic, Location};
use crate::trace::{Blocked, Trace};
use crate::{Engine, Options, Reduce, Search, Store, Unreached, summary};

/// The result of a check.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    pub verdict: Verdict,
    /// One sentence that says what was and was not established, and with which reductions. A second one names any `constants`.
    pub summary: String,
    /// The constants whose definitions were replaced, with their new text.
    #[ts(type = "Record<string, string>")]
    pub constants: BTreeMap<String, String>,
    /// States stored.
    #[ts(type = "number")]
    pub states: u64,
    /// States visited, stored or not.
    #[ts(type = "number")]
    pub examined: u64,
    #[ts(type = "number")]
    pub transitions: u64,
    #[ts(type = "number")]
    pub depth: u64,
    pub violation: Option<Violation>,
    pub trace: Option<Trace>,
    /// Why an incomplete check ended.
    pub stopped: Option<StopReason>,
    /// With the option `every`, why the verdict `verified` holds at every size.
    pub proof: Option<crate::Proof>,
    /// With the option `every`, how far an incomplete check came.
    pub unproved: Option<crate::Unproved>,
    /// Each selected property.
    pub properties: Vec<PropertyResult>,
    /// Each rule, in the model's order.
    pub rules: Vec<RuleResult>,
    /// The code that never ran, if the check finished and found nothing.
    pub unreached: Vec<Unreached>,
    pub used: Used,
    pub memory: Memory,
    pub diagnostics: Vec<Diagnostic>,
    pub notes: Vec<String>,
    pub wrong_hints: Vec<WrongHint>,
    pub seconds: Timings,
}

/// The outcome in one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// Exhaustive, and nothing is violated.
    Verified,
    /// Finished with a lossy store and found nothing.
    Probable,
    Violated,
    /// The model or the options are wrong.
    Rejected,
    #[default]
    Incomplete,
}

/// What is wrong with the model.
#[derive(Clone, Debug, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Violation {
    pub kind: ViolationKind,
    pub message: String,
    /// The name of the property, if it is one that fails.
    pub property: Option<String>,
    /// The property, or the code that faults.
    pub location: Option<Location>,
    /// The part of an invariant that is false.
    pub conjunct: Option<Conjunct>,
    /// With the option `every`, the smallest size that has a violation.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub constants: Option<BTreeMap<String, u32>>,
    /// In a deadlock, what each rule or process waits for, the nearest to firing first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[ts(as = "Option<Vec<Blocked>>", optional)]
    pub blocked: Vec<Blocked>,
    /// If a deadlock looks like the end of the model's work, how to declare that.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub advice: Option<String>,
}

/// The kinds of [`Violation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum ViolationKind {
    Invariant,
    Deadlock,
    /// `assert`, `error` and every run-time fault.
    Error,
    Cover,
    Liveness,
    Ltl,
    Ctl,
}

/// A false part of an invariant.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Conjunct {
    pub text: String,
    pub location: Location,
    /// The values of the quantifiers around it.
    pub bindings: Vec<NamedValue>,
}

/// A parameter or bound variable with its value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, serde::Deserialize, TS)]
pub struct NamedValue {
    pub name: String,
    pub value: String,
}

/// What became of one property.
#[derive(Clone, Debug, Serialize, TS)]
pub struct PropertyResult {
    pub name: String,
    pub kind: ViolationKind,
    /// Never `rejected`. It is `incomplete` if the check ended before the property was decided.
    pub verdict: Verdict,
    pub location: Location,
    /// The counterexample of a temporal property.
    pub trace: Option<Trace>,
}

/// How often a rule fired.
#[derive(Clone, Debug, Serialize, TS)]
pub struct RuleResult {
    pub name: String,
    #[ts(type = "number")]
    pub firings: u64,
    pub location: Location,
}

/// What the search really used, once `auto` and soundness had their say.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Used {
    pub reduce: Reduce,
    /// The names of the scalarsets whose symmetry was used.
    pub symmetry: Vec<String>,
    pub search: Search,
    pub store: Store,
    pub engine: Engine,
    /// The most workers that shared a search.
    pub workers: u32,
    /// The indices of the rules that were undone.
    pub reversible_rules: Vec<u32>,
    /// The variables that were reset where they are dead, without their indices.
    pub dead_variables: Vec<String>,
    /// Facts about every reachable state that the analysis found, proved and used.
    pub facts: Vec<String>,
}

/// A `--@ strengthen` hint that the search refuted. It is no bug in the model.
#[derive(Clone, Debug, Serialize, TS)]
pub struct WrongHint {
    pub message: String,
    pub location: Location,
    /// A run to a state where the rule is enabled and the hint does not hold.
    pub trace: Option<Trace>,
}

/// The use of the memory budget, and what a store that saves memory has cost.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Memory {
    #[ts(type = "number")]
    pub budget: u64,
    #[ts(type = "number")]
    pub peak: u64,
    pub state_bits: u32,
    /// With `compact`, the probability that some state was missed.
    pub omission_probability: Option<f64>,
    /// With `bitstate`, the estimated share of states that were not missed.
    pub coverage: Option<f64>,
    /// With `cache`, the states that were forgotten.
    #[ts(type = "number | null")]
    pub evictions: Option<u64>,
    /// With `cache`, the estimated number of visits to states that had been visited before.
    #[ts(type = "number | null")]
    pub repeated: Option<u64>,
}

/// Time spent working, without pauses.
#[derive(Clone, Copy, Debug, Default, Serialize, TS)]
pub struct Timings {
    pub total: f64,
    pub analysis: f64,
    pub search: f64,
    /// With several workers, the parts of `search` in which the first of them passed buffers on, and waited for some.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub exchange: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub waiting: Option<f64>,
}

/// A running check's counts. They start again when it changes its plan.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Progress {
    pub phase: Phase,
    /// How much of the analysis is done, from 0 to 1.
    pub analysed: f64,
    #[ts(type = "number")]
    pub states: u64,
    #[ts(type = "number")]
    pub examined: u64,
    #[ts(type = "number")]
    pub transitions: u64,
    /// States in the queue or on the stack.
    #[ts(type = "number")]
    pub queue: u64,
    #[ts(type = "number")]
    pub depth: u64,
    /// Bytes of the budget in use.
    #[ts(type = "number")]
    pub memory: u64,
    #[ts(type = "number")]
    pub budget: u64,
    /// The workers that share the search.
    pub workers: u32,
    /// For each rule, in the model's order.
    #[ts(type = "number[]")]
    pub firings: Vec<u64>,
    pub seconds: f64,
    /// With the option `every`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub proof: Option<crate::ProofProgress>,
}

impl Report {
    /// The report of a check that cannot start.
    pub(crate) fn rejection(diagnostics: Vec<Diagnostic>, options: &Options) -> Self {
        let mut report = Self { verdict: Verdict::Rejected, diagnostics, ..Self::default() };
        report.summary = summary::of_rejection(&report);
        summary::name_constants(&mut report, options);
        report
    }
}
