//! A check for every value of a constant, from source text to report.

mod family;
mod report;
mod wording;

use std::rc::Rc;

use unweave_proof::{Family, Status};
use unweave_strategy::{Ending, EverySize};

use crate::{Host, Options, Progress, Report, StopReason, Verdict, Workers, summary};
use family::Models;
pub use report::{InductionCounterexample, Proof, ProofProgress, Unproved};

/// See [`crate::Check`], which stands for this if the options name a constant.
pub(crate) struct EveryCheck {
    models: Rc<Models>,
    every: EverySize,
    options: Options,
    has_ended: bool,
}

impl EveryCheck {
    /// The check, unless the model is rejected, and its report so far.
    pub fn new(source: &str, constant: &str, mut options: Options, host: &Host) -> (Option<Self>, Report) {
        let (models, diagnostics) = Models::new(source, constant, &options, host);
        options.constants.remove(constant);
        let Some(models) = models.map(Rc::new) else { return (None, Report::rejection(diagnostics, &options)) };
        let first = models.latest();
        let every = EverySize::new(models.clone(), first.context.clone());
        (Some(Self { models, every, options, has_ended: false }), Report { diagnostics, ..Report::blank(&first) })
    }

    pub fn advance(&mut self, work: u64, report: &mut Report) -> bool {
        let host = self.models.latest().host.clone();
        let started = host.now();
        if !self.has_ended && !self.every.advance(work) {
            self.stop(StopReason::Unproved, report);
        }
        let spent = host.now() - started;
        report.seconds.total += spent;
        report.seconds.search += spent;
        !self.has_ended
    }

    /// Completes the report with what is known by now.
    pub fn stop(&mut self, reason: StopReason, report: &mut Report) {
        if std::mem::replace(&mut self.has_ended, true) {
            return;
        }
        self.every.stop(reason);
        let setup = self.models.latest();
        let constant = &self.models.constant;
        let first_size = self.models.first_size();
        *report = Report {
            diagnostics: std::mem::take(&mut report.diagnostics),
            seconds: report.seconds,
            ..Report::blank(&setup)
        };
        let (size, search) = self.every.search();
        let outcome = setup.without_own_limits(search.outcome());
        if let Some(Ending::Violated(_)) = outcome.ending {
            report.complete(&setup, &outcome);
            report
                .violation
                .iter_mut()
                .for_each(|violation| violation.constants = Some([(constant.clone(), size)].into()));
            report.notes.push(format!("{constant} = {size} is the smallest size with a violation."));
            return;
        }
        if let Some(Ending::Stopped(StopReason::Failure)) = outcome.ending {
            report.notes = setup.context.take_notes();
        }
        let counts = self.every.counts();
        report.states = counts.states;
        report.examined = counts.examined;
        report.transitions = counts.transitions;
        report.depth = counts.depth;
        report.memory.peak = setup.context.budget.peak();
        report.used.engine = setup.context.engine_used();
        // Firings at some sizes say nothing of a proof.
        report.rules.clear();
        match self.every.status() {
            Status::Proved(proof) => {
                let proof = Proof::new(constant, &proof);
                report.verdict = Verdict::Verified;
                report.properties.iter_mut().for_each(|property| property.verdict = Verdict::Verified);
                report.summary = proof.summary(report, first_size);
                report.proof = Some(proof);
            }
            status => {
                let obstacle = if let Status::Unproved(obstacle) = &status { Some(obstacle) } else { None };
                let unproved = Unproved::new(constant, self.every.searched().collect(), obstacle, &setup.source);
                let stopped =
                    if obstacle.is_some() && reason == StopReason::Time { StopReason::Unproved } else { reason };
                report.stopped = Some(stopped);
                report.summary = unproved.summary(stopped);
                report.unproved = Some(unproved);
            }
        }
        if matches!(self.options.workers, Workers::Exactly(2..)) {
            report.notes.push("The check stayed on one worker, since each step of a proof builds on the last.".into());
        }
        if first_size > 1 {
            report
                .notes
                .push(format!("With {constant} below {first_size} the model has errors, so those sizes are left out."));
        }
        summary::name_constants(report, &self.options);
    }

    pub fn progress(&mut self, seconds: f64) -> Progress {
        let counts = self.every.counts();
        let (lemmas, confirming) = match self.every.status() {
            Status::Searching { lemmas } => (Some(lemmas), None),
            Status::Checking { lemmas, size, cutoff } => (Some(lemmas), Some((size, cutoff))),
            Status::Proved(proof) => (Some(proof.lemmas.len() as u32), Some((proof.cutoff, proof.cutoff))),
            Status::Unproved(_) => (None, None),
        };
        let constant = self.models.constant.clone();
        let budget = &self.models.latest().context.budget;
        Progress {
            analysed: 1.0,
            states: counts.states,
            examined: counts.examined,
            transitions: counts.transitions,
            queue: counts.queue,
            depth: counts.depth,
            memory: budget.used(),
            budget: budget.limit(),
            workers: 1,
            seconds,
            proof: Some(ProofProgress { constant, searching: self.every.search().0, lemmas, confirming }),
            ..Progress::default()
        }
    }
}
