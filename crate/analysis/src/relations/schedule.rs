//! The order in which questions are asked.

use super::question::Question;
use crate::prover::Effort;

/// The kinds of question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    /// No questions: it takes guards apart.
    Needs,
    /// No questions either: it bounds the size of networks.
    Bounds,
    Targets,
    HiddenFailures,
    Enablers,
    Visibility,
    Conflicts,
    Preemption,
}

/// Cheap and fruitful questions come first, in case the budget runs out.
#[rustfmt::skip]
pub(super) const ROUNDS: [(Effort, Topic); 22] = {
    use {Effort::*, Topic::*};
    [
        (Simulation, Needs), (Simulation, Enablers), (Sat, Bounds),
        (Sat, Targets), (Sat, HiddenFailures), (Sat, Visibility), (Simulation, Conflicts), (Sat, Enablers),
        (Sat, Conflicts), (Sat, Preemption),
        (RelationalFacts, Conflicts), (RelationalFacts, Targets), (RelationalFacts, HiddenFailures),
        (RelationalFacts, Enablers), (RelationalFacts, Visibility), (RelationalFacts, Preemption),
        (LargeCircuits, Targets), (LargeCircuits, HiddenFailures), (LargeCircuits, Enablers),
        (LargeCircuits, Visibility), (LargeCircuits, Conflicts), (LargeCircuits, Preemption),
    ]
};

/// Whether to ask again a question that SAT did not refute.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Retry {
    With(Effort),
    Never,
}

/// The entry of [`ROUNDS`], the next row of its topic, and what is left of the last row.
#[derive(Default)]
pub(super) struct Position {
    pub round: usize,
    pub row: usize,
    pub pending: Vec<Question>,
}
