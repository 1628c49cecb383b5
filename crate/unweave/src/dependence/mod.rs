//! Explains which rules depend on each other, and why.

mod fields;
mod pattern;
mod report;
mod table;
mod witness;

use std::rc::Rc;

use unweave_analysis::audit::Audit;
use unweave_analysis::{Analysis, Goal, Settings, carry_over, strengthening};
use unweave_model::source::Diagnostic;
use unweave_model::{Interpreter, Model};
use unweave_strategy::reduce::{WORK_PER_STATE, analysis_settings, too_large, with_guesses};

pub use report::*;

use crate::setup::Setup;
use crate::{Host, Options};

/// The most states that an audit visits.
const AUDITED_STATES: usize = 200_000;

/// Analyses a model to the end.
pub fn dependence(source: &str, options: Options, audit: bool) -> Dependence {
    let mut analysis = DependenceAnalysis::new(source, options, Host::default(), audit);
    while analysis.advance(u64::MAX) {}
    analysis.report().clone()
}

/// The making of a [`Dependence`]. Like a [`Check`](crate::Check), it advances in bounded steps.
pub struct DependenceAnalysis {
    running: Option<Running>,
    report: Dependence,
}

struct Running {
    setup: Setup,
    guesses: Vec<strengthening::Strengthening>,
    may_carry_over: bool,
    wants_audit: bool,
    analysis: Option<(Analysis, Option<carry_over::SmallInstance>)>,
    audit: Option<Audit>,
}

impl DependenceAnalysis {
    /// Reads the model. With `audit`, every claim is then tested on the reachable states.
    pub fn new(source: &str, options: Options, host: Host, audit: bool) -> Self {
        let started = host.now();
        let (setup, diagnostics) = Setup::new(source, options, host.clone());
        let rejected = setup.is_none();
        let seconds = host.now() - started;
        let running = setup.map(|setup| {
            let guesses = strengthening::of_model(&setup.context.model);
            Running { setup, guesses, may_carry_over: !audit, wants_audit: audit, analysis: None, audit: None }
        });
        Self {
            running,
            report: Dependence {
                version: Dependence::VERSION,
                rejected,
                diagnostics,
                seconds,
                ..Dependence::default()
            },
        }
    }

    /// Does about as much work as expanding `work` states takes, and tells whether there is more to do.
    pub fn advance(&mut self, work: u64) -> bool {
        let Some(running) = &mut self.running else { return false };
        let host = running.setup.host.clone();
        let started = running.setup.host.now();
        match running.advance(work) {
            Ok(false) => {}
            Ok(true) => self.finish(true),
            Err(reason) => {
                let diagnostic = Diagnostic::error(format!("The model is too large: {reason}."), None);
                self.report.diagnostics.push(running.setup.source.render(diagnostic));
                self.report.rejected = true;
                self.running = None;
            }
        }
        self.report.seconds += host.now() - started;
        self.running.is_some()
    }

    /// How much is done, from 0 to 1.
    pub fn fraction_done(&self) -> f64 {
        let Some(running) = &self.running else { return 1.0 };
        running.analysis.as_ref().map_or(0.0, |(analysis, _)| analysis.progress())
    }

    /// Ends it early. The report has what is known so far.
    pub fn stop(&mut self) {
        self.finish(false);
    }

    /// The report, which is filled in at the end.
    pub fn report(&self) -> &Dependence {
        &self.report
    }

    fn finish(&mut self, has_ended: bool) {
        let Some(Running { setup, analysis: Some((mut analysis, smaller)), audit, .. }) = self.running.take() else {
            return;
        };
        let report = &mut self.report;
        // Answers for a smaller size count only once it is known that they carry over.
        if has_ended || smaller.is_none() {
            table::fill(report, &mut analysis, &setup.source);
        }
        report.complete = has_ended && analysis.relations().is_some_and(|relations| !relations.was_cut_short());
        report.carried_over = smaller.map(|smaller| CarriedOver {
            scalarset: setup.context.model.types.name(smaller.scalarset).unwrap_or("scalarset").into(),
            analysed: smaller.size,
            actual: setup.context.model.types.scalar(smaller.scalarset).count() as u32,
        });
        report.audit = audit.map(|audit| AuditResult {
            states: audit.visited() as u32,
            exhaustive: audit.is_exhaustive(),
            claims: audit.claims,
            failure: audit.failure.clone(),
        });
        report.notes = setup.context.take_notes();
    }
}

impl Running {
    fn begin(&self) -> Result<(Analysis, Option<carry_over::SmallInstance>), String> {
        let (model, _) = with_guesses(&self.setup.context.model, self.guesses.clone());
        let settings: Settings = analysis_settings(&model, self.setup.options.seeds, Goal::Explain);
        let smaller = self.may_carry_over.then(|| carry_over::at_bound(&model, &settings.symmetric)).flatten();
        let analysed = smaller.as_ref().map_or(model, |smaller| smaller.model.clone());
        let analysis = Analysis::new(analysed.clone(), settings).map_err(too_large)?;
        table::check_size(&analysed)?;
        Ok((analysis, smaller))
    }

    /// Whether it has ended.
    fn advance(&mut self, work: u64) -> Result<bool, String> {
        if let Some(audit) = &mut self.audit {
            return Ok(audit.advance(work.div_ceil(100)));
        }
        let Some((analysis, smaller)) = &mut self.analysis else {
            self.analysis = Some(self.begin()?);
            return Ok(false);
        };
        if !analysis.advance(work.saturating_mul(WORK_PER_STATE)) {
            return Ok(false);
        }
        let Some((relations, interference)) = analysis.relations().zip(analysis.interference()) else {
            return Ok(true);
        };
        let model = relations.prover.symbolic.model.clone();
        let wrong = wrong_guesses(&model, self.guesses.len(), relations.prover.sampled_states());
        if !wrong.is_empty() || smaller.as_ref().is_some_and(|smaller| !smaller.facts_carry_over(&relations.prover)) {
            self.may_carry_over &= !wrong.is_empty();
            for index in wrong.into_iter().rev() {
                let span = self.guesses.remove(index).span;
                let text = self.setup.source.text(span);
                let line = self.setup.source.locate(span).line;
                self.setup
                    .context
                    .note(format!("The hint \"strengthen {text}\" on line {line} is wrong, and was not used."));
            }
            self.analysis = None;
            return Ok(false);
        }
        self.audit = self.wants_audit.then(|| Audit::new(model, interference, AUDITED_STATES));
        Ok(self.audit.is_none())
    }
}

/// Which of the model's last `count` queries, its guesses, fail in one of these states.
fn wrong_guesses(model: &Rc<Model>, count: usize, states: &unweave_model::Batch) -> Vec<usize> {
    let mut interpreter = Interpreter::new(model.clone());
    let first = model.queries.len() - count;
    let fails = |&index: &usize| {
        states
            .states()
            .any(|state| interpreter.test_query(unweave_model::QueryId::new(first + index), state) != Ok(true))
    };
    (0..count).filter(fails).collect()
}
