//! One random run of a model, on the interpreter. It keeps only the end of the run, so it may be of any length.

mod rehearsal;
mod report;
mod walker;

use unweave_model::limits;
use unweave_model::wording::counted;

pub use report::{Excerpt, SimulationOutcome, SimulationReport};

use crate::explore::Walk;
use crate::language::Source;
use crate::setup::Setup;
use crate::trace::{self, Narrator, Step};
use crate::{Host, Language, Options};
use rehearsal::{own_limit, with_enough_processes};
use walker::{End, Walker};

/// [`Simulation::advance`] returns once it has about this many bytes to hand over.
const EXCERPT_BYTES: usize = 1 << 18;

/// A random run in progress. A model, its options and a seed give the same run on every machine.
pub struct Simulation {
    /// Nothing once the run has ended.
    running: Option<(Setup, Walker)>,
    most_steps: u32,
    tells_steps: bool,
    excerpt: Excerpt,
    report: SimulationReport,
}

impl Simulation {
    /// Reads the model and picks a start state. With `tells_steps`, excerpts have the steps as well as the output.
    pub fn new(source: &str, mut options: Options, walk: Walk, tells_steps: bool) -> Self {
        if options.language == Language::Promela {
            // Its properties are all temporal.
            options.properties = vec!["none".into()];
        }
        let source = Source::with_files(source, &options).for_simulation();
        let (setup, diagnostics) = Setup::from_source(source, options, Host::default());
        let mut simulation = Self {
            running: None,
            most_steps: walk.steps,
            tells_steps,
            excerpt: Excerpt::default(),
            report: SimulationReport { seed: walk.seed, diagnostics, ..SimulationReport::default() },
        };
        match setup {
            Some(setup) => simulation.start(with_enough_processes(setup, walk.seed)),
            None => simulation.conclude(SimulationOutcome::Rejected, "Rejected: nothing was run."),
        }
        simulation
    }

    fn start(&mut self, setup: Setup) {
        if setup.model.properties.iter().any(|it| it.kind.is_temporal() && it.name != unweave_promela::NON_PROGRESS) {
            self.report.notes.push("A simulation does not test claims or temporal properties.".into());
        }
        let narrator = Narrator::new(&setup.model, &setup.source);
        match Walker::new(setup.model.clone(), setup.options.deadlock.into(), self.report.seed) {
            Ok(Some(walker)) => {
                self.tell(narrator.started(walker.start_rule()));
                self.running = Some((setup, walker));
            }
            Ok(None) => self.conclude(SimulationOutcome::Ended, "The assumptions discard every start state."),
            Err((instance, fault)) => {
                if let Some(limit) = setup.own_limit(&fault) {
                    return self.conclude(SimulationOutcome::Stopped, &limit);
                }
                let (violation, trace) = trace::start_fault(&narrator, instance, &fault);
                self.tell(trace.start_rule.clone());
                self.conclude(SimulationOutcome::Violated, &format!("Violated: {}.", violation.message));
                self.report.violation = Some(violation);
                self.report.trace = Some(trace);
            }
        }
    }

    /// Takes up to `steps` steps, and tells whether the run goes on.
    pub fn advance(&mut self, steps: u32) -> bool {
        let Some((setup, mut walker)) = self.running.take() else { return false };
        let narrator = self.tells_steps.then(|| Narrator::new(&setup.model, &setup.source));
        let mut told = 0;
        for _ in 0..steps {
            let output = match walker.step(self.most_steps) {
                Ok(output) => output,
                Err(end) => {
                    self.finish(&setup, walker, end);
                    return false;
                }
            };
            if let Some(narrator) = &narrator {
                let step = narrator.fired(walker.recent(), walker.recent().len() - 1);
                told += step.bytes();
                self.tell(step);
            } else {
                told += output.len();
                self.print(&output);
            }
            if told > EXCERPT_BYTES {
                break;
            }
        }
        self.report.steps = walker.steps();
        self.running = Some((setup, walker));
        true
    }

    /// Ends a run that is still going.
    pub fn stop(&mut self) {
        if let Some((setup, walker)) = self.running.take() {
            self.finish(&setup, walker, End::Stopped);
        }
    }

    /// What has happened since the last call.
    pub fn take_excerpt(&mut self) -> Excerpt {
        Excerpt { fired: self.report.steps, ..std::mem::take(&mut self.excerpt) }
    }

    /// The report, which is complete once the run has ended.
    pub fn report(&self) -> &SimulationReport {
        &self.report
    }

    fn tell(&mut self, step: Step) {
        self.print(step.output.as_deref().unwrap_or_default());
        self.excerpt.steps.extend(self.tells_steps.then_some(step));
    }

    fn print(&mut self, text: &str) {
        self.excerpt.output += text;
        self.report.output += text;
        if self.report.output.len() > 2 * limits::OUTPUT_BYTES {
            self.report.trim_output();
        }
    }

    fn finish(&mut self, setup: &Setup, mut walker: Walker, mut end: End) {
        if let Some(note) = end.fault().and_then(|fault| own_limit(setup, fault)) {
            self.report.notes.push(note);
            end = End::Stopped;
        }
        let narrator = Narrator::new(&setup.model, &setup.source);
        let (run, skipped) = walker.last_steps();
        let (violation, trace) = match &end {
            End::Flaw(cause) => {
                let (violation, trace) = trace::explain(&mut walker.interpreter, &setup.source, &run, cause.clone());
                (Some(violation), trace)
            }
            _ => (None, narrator.trace(&run)),
        };
        let trace = narrator.reaching_back(trace, &run, walker.start_state(), skipped);
        if let Some(failing) = trace.steps.last().filter(|step| step.fails) {
            self.tell(failing.clone());
        }
        self.report.steps = trace.firings() as u32;
        let steps = counted(trace.firings(), "step");
        let (outcome, summary) = match (&violation, end) {
            (Some(violation), _) => {
                (SimulationOutcome::Violated, format!("Violated after {steps}: {}.", violation.message))
            }
            (_, End::Limit) => (SimulationOutcome::Limit, format!("The run reached its limit of {steps}.")),
            (_, End::Valid) => (SimulationOutcome::Ended, format!("The run came to a proper end after {steps}.")),
            (_, End::Halted) => (SimulationOutcome::Ended, format!("No rule can fire after {steps}.")),
            (_, End::Discarded) => {
                (SimulationOutcome::Ended, format!("The assumptions discard every way to go on after {steps}."))
            }
            (_, End::Stopped | End::Flaw(_)) => {
                (SimulationOutcome::Stopped, format!("The run was stopped after {steps}."))
            }
        };
        let caveat = if violation.is_some() { "" } else { " Nothing went wrong on it, but other runs may differ." };
        self.conclude(outcome, &(summary + caveat));
        self.report.violation = violation;
        self.report.trace = Some(trace);
    }

    fn conclude(&mut self, outcome: SimulationOutcome, summary: &str) {
        self.report.outcome = outcome;
        self.report.summary = summary.into();
        self.report.trim_output();
    }
}
