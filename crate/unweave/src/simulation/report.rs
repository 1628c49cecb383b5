//! What a simulation says, while it runs and at its end.

use serde::Serialize;
use ts_rs::TS;
use unweave_model::limits;

use crate::Violation;
use crate::language::Diagnostic;
use crate::trace::{Step, Trace};

/// The result of one random run. It says nothing about other runs.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct SimulationReport {
    pub outcome: SimulationOutcome,
    /// How the run ended, in words.
    pub summary: String,
    /// Gives the same run again.
    pub seed: u32,
    /// The rules fired, with a last one that fails.
    pub steps: u32,
    pub violation: Option<Violation>,
    /// The run. In a long one, the first step stands for all but the last steps.
    pub trace: Option<Trace>,
    /// What the model printed, or the end of that.
    pub output: String,
    /// Whether the beginning of the output is left out.
    pub output_is_cut: bool,
    pub diagnostics: Vec<Diagnostic>,
    pub notes: Vec<String>,
}

/// How a random run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum SimulationOutcome {
    /// Nothing more can happen, and that is no deadlock.
    Ended,
    /// It took as many steps as were allowed.
    Limit,
    /// An invariant is false, some code faults, or it is in a deadlock.
    Violated,
    /// The model or the options are wrong.
    Rejected,
    /// By the user or by the clock.
    #[default]
    Stopped,
}

/// A stretch of a random run.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct Excerpt {
    pub output: String,
    /// If they were asked for. The first of a run is its start rule.
    pub steps: Vec<Step>,
    /// The rules fired by its end.
    pub fired: u32,
}

impl SimulationReport {
    /// Keeps the last [`limits::OUTPUT_BYTES`] of the output.
    pub(super) fn trim_output(&mut self) {
        if let Some(excess @ 1..) = self.output.len().checked_sub(limits::OUTPUT_BYTES) {
            self.output.drain(..self.output.ceil_char_boundary(excess));
            self.output_is_cut = true;
        }
    }
}
