//! A check from source text to report: first the safety search, then the temporal properties.

use std::rc::Rc;

use unweave_model::PropertyKind;

use crate::ground::Ground;
use crate::job::{Ending, Job};
use crate::safety::Safety;
use crate::setup::Setup;
use crate::temporal::{Scouted, Temporal};
use crate::{
    Host, Options, Phase, Progress, PropertyResult, Reduce, Report, RuleResult, StopReason, Verdict, ViolationKind,
    summary,
};

/// Checks a model to the end, on the interpreter.
pub fn check(source: &str, options: Options) -> Report {
    let mut check = Check::new(source, options, Host::default());
    while check.advance(u64::MAX) {}
    check.report().clone()
}

/// A check in progress.
pub struct Check {
    setup: Option<Rc<Setup>>,
    job: Option<Box<dyn Job>>,
    phase: Phase,
    temporal_is_due: bool,
    exhaustive: bool,
    /// Whether the safety search did, so that the temporal one can only find a violation.
    ran_out_of_memory: bool,
    /// One that stands if the check is stopped.
    known_violation: Option<Ending>,
    report: Report,
}

impl Check {
    /// Reads the model. If it is rejected, or a start state faults, the check has already ended.
    pub fn new(source: &str, options: Options, host: Host) -> Self {
        let started = host.now();
        let (setup, diagnostics) = Setup::new(source, options, host.clone());
        let report = Report { diagnostics, ..setup.as_ref().map(blank_report).unwrap_or_default() };
        let temporal = |setup: &Setup| setup.model.properties.iter().any(|it| it.selected && it.kind.is_temporal());
        let mut check = Self {
            temporal_is_due: setup.as_ref().is_some_and(temporal),
            setup: setup.map(Rc::new),
            job: None,
            phase: Phase::Search,
            exhaustive: true,
            ran_out_of_memory: false,
            known_violation: None,
            report,
        };
        match check.setup.clone().map(Ground::new) {
            Some(Ok(ground)) => {
                let setup = ground.setup.clone();
                check.job = Some(Scouted::around(Box::new(Safety::new(ground)), &setup));
            }
            Some(Err(ending)) => check.end(ending),
            None => {
                check.report.verdict = Verdict::Rejected;
                check.report.summary = summary::of_rejection(&check.report);
            }
        }
        check.report.seconds.total = host.now() - started;
        check
    }

    /// Does about as much work as expanding `work` states takes, and tells whether there is more to do.
    ///
    /// How the work is cut into calls changes nothing in the report but its times.
    pub fn advance(&mut self, work: u64) -> bool {
        let (Some(setup), Some(job)) = (self.setup.clone(), &mut self.job) else { return false };
        let started = setup.host.now();
        self.phase = job.phase();
        let mut ending = job.advance(work);
        if let Some(disagreement) = setup.disagreement() {
            setup.note(disagreement);
            ending = Some(Ending::Stopped(StopReason::Failure));
        }
        if let Some(ending) = ending {
            self.end(ending);
        }
        let spent = setup.host.now() - started;
        let seconds = &mut self.report.seconds;
        seconds.total += spent;
        *if self.phase == Phase::Analysis { &mut seconds.analysis } else { &mut seconds.search } += spent;
        self.job.is_some()
    }

    /// Ends a check that is still running as incomplete.
    pub fn stop(&mut self, reason: StopReason) {
        if self.job.is_some() {
            self.end(Ending::Stopped(reason));
        }
    }

    /// The counts so far.
    pub fn progress(&mut self) -> Progress {
        let report = &self.report;
        let counts = self.job.as_mut().map(|job| job.progress()).unwrap_or_else(|| Progress {
            phase: self.phase,
            analysed: 1.0,
            states: report.states,
            examined: report.examined,
            transitions: report.transitions,
            depth: report.depth,
            memory: report.memory.peak,
            firings: report.rules.iter().map(|rule| rule.firings).collect(),
            ..Progress::default()
        });
        let used = self.setup.as_ref().map_or(0, |setup| setup.budget.used());
        Progress {
            memory: used.max(counts.memory),
            budget: report.memory.budget,
            seconds: report.seconds.total,
            ..counts
        }
    }

    /// What the model has printed since the last call.
    pub fn take_output(&mut self) -> String {
        self.setup.as_ref().map(|setup| setup.take_output()).unwrap_or_default()
    }

    /// The report. Before the end it is `incomplete`, and names the rules and properties but has no counts.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Closes the current job, and starts the next or completes the report.
    fn end(&mut self, ending: Ending) {
        let Some(setup) = self.setup.clone() else { return };
        let report = &mut self.report;
        if let Some(mut job) = self.job.take() {
            job.account(report);
            self.known_violation = job.verdict_so_far().or(self.known_violation.take());
        }
        // A search for a cycle works on the fly, so it may find one in a model that does not fit into memory.
        let is_out_of_memory = matches!(ending, Ending::Stopped(StopReason::Memory));
        if let Ending::Clean { exhaustive } = ending {
            self.exhaustive &= exhaustive;
        }
        if (is_out_of_memory || matches!(ending, Ending::Clean { .. })) && std::mem::take(&mut self.temporal_is_due) {
            self.ran_out_of_memory = is_out_of_memory;
            self.job = Some(Box::new(Temporal::new(setup, report.used.reduce)));
            return;
        }
        let overruling = self.known_violation.take().filter(|_| matches!(ending, Ending::Stopped(_)));
        match overruling.unwrap_or(ending) {
            Ending::Clean { .. } if self.ran_out_of_memory => report.stopped = Some(StopReason::Memory),
            Ending::Clean { .. } => {
                report.verdict = if self.exhaustive { Verdict::Verified } else { Verdict::Probable };
            }
            Ending::Violated(found) => {
                let (violation, trace) = *found;
                let is_culprit = |it: &&mut PropertyResult| Some(it.location) == violation.location;
                if let Some(property) = report.properties.iter_mut().find(is_culprit)
                    && violation.kind == ViolationKind::Invariant
                {
                    property.verdict = Verdict::Violated;
                }
                report.verdict = Verdict::Violated;
                report.violation = Some(violation);
                report.trace = Some(trace);
            }
            Ending::Stopped(reason) => report.stopped = Some(reason),
        }
        report.memory.peak = setup.budget.peak();
        report.used.engine = setup.engine_used();
        report.notes = setup.take_notes();
        summary::complete(report, &setup.options);
    }
}

/// The report of a check that has done nothing yet.
fn blank_report(setup: &Setup) -> Report {
    let model = &setup.model;
    let mut report = Report::default();
    for rule in &model.rules {
        report.rules.push(RuleResult { name: rule.name.clone(), firings: 0, location: setup.source.locate(rule.span) });
    }
    for property in model.properties.iter().filter(|property| property.selected) {
        let kind = match property.kind {
            PropertyKind::Invariant(_) => ViolationKind::Invariant,
            PropertyKind::Cover(_) => ViolationKind::Cover,
            PropertyKind::Liveness { .. } => ViolationKind::Liveness,
            PropertyKind::Ltl(_) | PropertyKind::Never(_) => ViolationKind::Ltl,
            PropertyKind::Ctl(_) => ViolationKind::Ctl,
        };
        let name = property.name.clone();
        let location = setup.source.locate(property.span);
        report.properties.push(PropertyResult { name, kind, verdict: Verdict::Incomplete, location, trace: None });
    }
    report.used.reduce = Reduce::None;
    report.used.search = setup.order;
    report.used.store = setup.options.store;
    report.memory.budget = setup.budget.limit();
    report.memory.state_bits = model.state.bits();
    report
}
