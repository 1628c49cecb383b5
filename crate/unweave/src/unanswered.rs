//! Reports for a host whose worker gives none, because it crashed, had to be ended or never started.
//!
//! They are worded beforehand. The host fills in the counts that it knows, and the gaps in braces.

use serde::Serialize;
use ts_rs::TS;
use unweave_model::source;

use crate::dependence::Dependence;
use crate::language::Source;
use crate::{Language, Options, Reduce, Report, StopReason, summary};

/// A report for each way in which a worker can fail to give one.
#[derive(Clone, Debug, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct ReportTemplates {
    /// One for each reason to stop. Their summaries have the gap `{states}`, and that of a failure also `{cause}`.
    pub interrupted: Vec<Report>,
    /// Its diagnostic is waiting for a message.
    pub rejected: Report,
    pub stopped_dependence: Dependence,
    /// Its note has the gap `{cause}`.
    pub failed_dependence: Dependence,
    /// Its diagnostic is waiting for a message.
    pub rejected_dependence: Dependence,
}

impl ReportTemplates {
    /// The reports for a check with these options.
    pub fn new(options: &Options) -> Self {
        let reasons = [StopReason::User, StopReason::Time, StopReason::Memory, StopReason::Failure];
        let error = Source::new("", Language::default()).render(source::Diagnostic::error("", None));
        let blank = Dependence { version: Dependence::VERSION, ..Dependence::default() };
        let noted = |note: &str| Dependence { notes: vec![note.into()], ..blank.clone() };
        Self {
            interrupted: reasons.into_iter().map(|reason| interrupted(reason, options)).collect(),
            rejected: Report::rejection(vec![error.clone()], &Options::default()),
            stopped_dependence: noted("The analysis was ended in the middle of a step."),
            failed_dependence: noted("The checker failed: {cause}."),
            rejected_dependence: Dependence { rejected: true, diagnostics: vec![error], ..blank },
        }
    }
}

fn interrupted(reason: StopReason, options: &Options) -> Report {
    let why = match reason {
        StopReason::User | StopReason::Unproved => "the check was stopped",
        StopReason::Time => "the time limit ran out",
        StopReason::Memory => "memory ran out",
        StopReason::Failure => "the checker failed ({cause})",
    };
    let advice = match reason {
        StopReason::Failure => "The next check starts afresh. If memory ran out, give it a smaller budget.",
        _ => "The check was ended in the middle of a step. The counts are the last that it gave.",
    };
    let mut report = Report { stopped: Some(reason), notes: vec![advice.into()], ..Report::default() };
    report.used.reduce = Reduce::None;
    report.summary = format!("Incomplete: {why} after {{states}}, which proves nothing about the rest.");
    summary::name_constants(&mut report, options);
    report
}
