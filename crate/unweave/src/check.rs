//! A check from source text to report.

use unweave_strategy::Verification;

use crate::every::EveryCheck;
use crate::own_limit;
use crate::setup::Setup;
use crate::{Host, Options, Phase, Progress, Report, StopReason};

/// Checks a model to the end, on the interpreter.
pub fn check(source: &str, options: Options) -> Report {
    let mut check = Check::new(source, options, Host::default());
    while check.advance(u64::MAX) {}
    check.report().clone()
}

/// A check in progress.
pub struct Check {
    /// Nothing if the model was rejected, or if every size is checked.
    accepted: Option<(Setup, Verification)>,
    every: Option<EveryCheck>,
    phase: Phase,
    report: Report,
}

impl Check {
    /// Reads the model. If it is rejected, or a start state faults, the check has already ended.
    pub fn new(source: &str, options: Options, host: Host) -> Self {
        let started = host.now();
        if let Some(constant) = options.every.clone() {
            let (every, mut report) =
                EveryCheck::new(source, &constant, options, &Host { mailbox: None, ..host.clone() });
            report.seconds.total = host.now() - started;
            return Self { accepted: None, every, phase: Phase::Search, report };
        }
        let (setup, diagnostics) = Setup::new(source, options.clone(), host.clone());
        let mut report = match &setup {
            Some(setup) => Report { diagnostics, ..Report::blank(setup) },
            None => Report::rejection(diagnostics, &options),
        };
        let accepted = setup.map(|setup| {
            // The others can start while this one analyses.
            setup.context.team.iter().filter(|team| team.is_eager).for_each(|team| team.mailbox.ask_for(team.workers));
            let verification = Verification::new(setup.context.clone());
            (setup, verification)
        });
        if let Some((setup, verification)) = &accepted {
            report.complete(setup, &setup.without_own_limits(verification.outcome()));
        }
        report.seconds.total = host.now() - started;
        Self { accepted, every: None, phase: Phase::Search, report }
    }

    /// Does about as much work as expanding `work` states takes, and tells whether there is more to do.
    ///
    /// How the work is cut into calls changes nothing in the report but its times.
    pub fn advance(&mut self, work: u64) -> bool {
        if let Some(every) = &mut self.every {
            return every.advance(work, &mut self.report);
        }
        let Some((setup, verification)) = &mut self.accepted else { return false };
        let Some(phase) = verification.phase() else { return false };
        self.phase = phase;
        let started = setup.host.now();
        let mut goes_on = verification.advance(work);
        let fault = verification.outcome().ending.as_ref().and_then(own_limit::final_fault);
        if let Some(larger) = fault.and_then(|fault| setup.with_more_processes(&fault.kind)) {
            *setup = larger;
            *verification = Verification::new(setup.context.clone());
            let Report { diagnostics, seconds, .. } = std::mem::take(&mut self.report);
            self.report = Report { diagnostics, seconds, ..Report::blank(setup) };
            goes_on = verification.outcome().ending.is_none();
        }
        if !goes_on {
            self.report.complete(setup, &setup.without_own_limits(verification.outcome()));
        }
        let spent = setup.host.now() - started;
        let seconds = &mut self.report.seconds;
        seconds.total += spent;
        *if phase == Phase::Analysis { &mut seconds.analysis } else { &mut seconds.search } += spent;
        goes_on
    }

    /// Adds the seconds that the host has spent on carrying buffers, and on waiting for them.
    pub fn add_host_time(&mut self, exchange: f64, waiting: f64) {
        let seconds = &mut self.report.seconds;
        *seconds.exchange.get_or_insert(0.0) += exchange;
        *seconds.waiting.get_or_insert(0.0) += waiting;
        seconds.search += exchange + waiting;
        seconds.total += exchange + waiting;
    }

    /// Ends a check that is still running as incomplete.
    pub fn stop(&mut self, reason: StopReason) {
        if let Some(every) = &mut self.every {
            every.stop(reason, &mut self.report);
        }
        if let Some((setup, verification)) = &mut self.accepted
            && verification.outcome().ending.is_none()
        {
            verification.stop(reason);
            self.report.complete(setup, &setup.without_own_limits(verification.outcome()));
        }
    }

    /// The counts so far.
    pub fn progress(&mut self) -> Progress {
        let seconds = self.report.seconds.total;
        if let Some(every) = &mut self.every {
            return every.progress(seconds);
        }
        let Some((setup, verification)) = &mut self.accepted else {
            return Progress { analysed: 1.0, seconds, ..Progress::default() };
        };
        let counts = verification.counts();
        let budget = &setup.context.budget;
        let has_ended = verification.outcome().ending.is_some();
        Progress {
            phase: if has_ended { self.phase } else { counts.phase },
            analysed: counts.analysed,
            states: counts.states,
            examined: counts.examined,
            transitions: counts.transitions,
            queue: counts.queue,
            depth: counts.depth,
            memory: if has_ended { budget.peak() } else { budget.used() },
            budget: budget.limit(),
            workers: counts.workers.max(1) as u32,
            firings: counts.firings,
            seconds,
            proof: None,
        }
    }

    /// What the model has printed since the last call.
    pub fn take_output(&mut self) -> String {
        let Some((setup, _)) = &self.accepted else { return String::new() };
        let output = setup.context.take_output();
        // Like SPIN's verifier, a check of Promela prints nothing.
        if setup.options.language == crate::Language::Promela { String::new() } else { output }
    }

    /// The report. Before the end it is `incomplete`, and names the rules and properties but has no counts.
    pub fn report(&self) -> &Report {
        &self.report
    }
}
