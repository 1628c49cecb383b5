//! What a verification says, while it runs and at its end.

use std::collections::BTreeMap;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use unweave_model::{Batch, Fault, InstanceId, PropertyId, RuleId, Span};
use unweave_search::replay::Cause;
use unweave_search::store::Assurance;

use crate::Reduce;

/// What a verification has established.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// Nothing while it runs.
    pub ending: Option<Ending>,
    /// Those of the safety search.
    pub counts: Counts,
    /// The properties that were decided.
    pub properties: BTreeMap<PropertyId, Ending>,
    /// The reduction with which the safety search ended.
    pub reduce: Reduce,
    /// The names of the types whose symmetry was used.
    pub symmetry: Vec<String>,
    /// The most workers that shared a search, if there were several.
    pub workers: usize,
    pub reversible_rules: Vec<RuleId>,
    /// The names of the variables that were reset where they are dead.
    pub dead_variables: Vec<String>,
    /// What the analysis proved of every reachable state, and used.
    pub facts: Vec<String>,
    /// The spans of the statements that the safety search ran, in ascending order.
    pub statements_run: Vec<Span>,
    pub wrong_hints: Vec<WrongHint>,
    /// What the store says of the states that it may have missed or repeated.
    pub assurance: Option<Assurance>,
}

/// How a search ended, or what became of one property.
#[derive(Clone, Debug)]
pub enum Ending {
    /// Nothing is wrong. A lossy store makes that only probable.
    Holds {
        exhaustive: bool,
    },
    Violated(Rc<Violation>),
    Stopped(StopReason),
}

impl From<Violation> for Ending {
    fn from(violation: Violation) -> Self {
        Self::Violated(Rc::new(violation))
    }
}

/// Something wrong, which the interpreter has confirmed on the model as written.
#[derive(Clone, Debug)]
pub struct Violation {
    pub failure: Failure,
    /// A start state, labelled with an instance of a start rule, and then each state with the instance fired.
    pub run: Batch,
    /// Whether no shorter run leads to it.
    pub is_shortest: bool,
    /// The indices of the run's states that phase 1 of Twophase left, in ascending order.
    pub phase_one: Vec<usize>,
}

/// What is wrong with a run.
#[derive(Clone, Debug)]
pub enum Failure {
    /// This instance of a start rule faults, so the run is empty.
    Start(InstanceId, Fault),
    /// Its last state is bad.
    State(Cause),
    /// No run hits this cover.
    Cover(PropertyId),
    /// It refutes a temporal property. In a lasso, the last state is again the one with the index `loop_start`.
    Temporal { property: PropertyId, loop_start: Option<usize> },
}

/// A `--@ strengthen` hint that the search refuted.
#[derive(Clone, Debug)]
pub struct WrongHint {
    pub message: String,
    pub span: Span,
    /// To a state where the rule is enabled and the hint does not hold.
    pub run: Option<Batch>,
}

/// What ended a check early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum StopReason {
    Memory,
    Time,
    User,
    /// Unweave could not do what was asked; a note says why.
    Failure,
    /// A check of every size found neither a proof nor a violation.
    Unproved,
}

/// What a running check is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Phase {
    Analysis,
    #[default]
    Search,
    Temporal,
}

/// How far one search has come.
#[derive(Clone, Debug, Default)]
pub struct Counts {
    pub phase: Phase,
    /// How much of the analysis is done, from 0 to 1.
    pub analysed: f64,
    /// States stored.
    pub states: u64,
    /// States visited, stored or not.
    pub examined: u64,
    pub transitions: u64,
    /// States in the queue or on the stack.
    pub queue: u64,
    pub depth: u64,
    /// The workers that share it, if there are several.
    pub workers: usize,
    /// For each rule, in the model's order.
    pub firings: Vec<u64>,
}
