//! Stepping through a model by hand, on the interpreter.
//!
//! Every question names its state by the [`Path`] that leads there, so the host keeps the history and a lost stepper
//! costs nothing but time.

mod choices;
mod graph;
mod path;
mod reduced;
mod watch;

use std::rc::Rc;

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use unweave_model::{Batch, Firing, InstanceId, Interpreter};
use unweave_search::Flaw;
use unweave_search::replay::{self, Cause};

pub use choices::{Choice, Standing};
pub use graph::{GraphEdge, GraphState, StateGraph, Visit};
pub use path::{Move, Path};
pub use watch::Watch;

use crate::setup::Setup;
use crate::trace::{self, Narrator, Step, Trace};
use crate::{Host, Options, Reduce, Symmetry, Violation};

/// The most start states, enabled rules or disabled rules that a [`Position`] lists.
const LISTED: usize = 1000;

/// A run, and what can happen at its end.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Position {
    pub trace: Trace,
    /// What is wrong with the last state, or with a last step that fails.
    pub violation: Option<Violation>,
    /// The rule instances, in the model's order.
    pub choices: Vec<Choice>,
    /// How many more there are than were listed.
    pub unlisted: u32,
    /// The ways to start.
    pub starts: Vec<Step>,
    /// Names the last state, as [`GraphState::key`] does.
    pub key: String,
}

/// Steps taken at random, which end early in a bad state.
#[derive(Clone, Copy, Debug, Default, Deserialize, TS)]
pub struct Walk {
    pub steps: u32,
    pub seed: u32,
}

/// One model, ready for questions about its runs.
pub struct Stepper {
    setup: Rc<Setup>,
    interpreter: Interpreter,
    starts: Batch,
    /// Prepared when it is first asked about, since that takes an analysis.
    reduced: Option<reduced::Reduced>,
}

impl Stepper {
    /// Reads a model, or says in a sentence why it has no runs.
    pub fn new(source: &str, options: Options, host: Host) -> Result<Self, String> {
        // What `auto` picks depends on how far its search has come, so it has no answer for one state.
        let reduce = if options.reduce == Reduce::Auto { Reduce::Stubborn } else { options.reduce };
        let (setup, _) = Setup::new(source, Options { reduce, symmetry: Symmetry::Off, ..options }, host);
        Self::of(setup.ok_or("The model or its options have errors.")?)
    }

    fn of(setup: Setup) -> Result<Self, String> {
        let setup = Rc::new(setup);
        let mut interpreter = Interpreter::new(setup.model.clone());
        let starts = interpreter.start_states().map_err(|(instance, fault)| {
            let (violation, _) = trace::start_fault(&Narrator::new(&setup.model, &setup.source), instance, &fault);
            format!("The model fails before its first step: {}.", violation.message)
        })?;
        if starts.is_empty() {
            return Err("The assumptions discard every start state.".into());
        }
        Ok(Self { setup, interpreter, starts, reduced: None })
    }

    /// Where a path leads, and then a walk. It is an error if the model has no such run.
    pub fn position(&mut self, path: &Path, walk: Walk) -> Result<Position, String> {
        let (mut run, failure) = self.follow(path)?;
        if failure.is_none() {
            self.walk(&mut run, walk);
        }
        let setup = self.setup.clone();
        let narrator = Narrator::new(&setup.model, &setup.source);
        let state = last(&run);
        let (violation, trace) = match failure.or_else(|| self.flaw(state)) {
            Some(cause) => {
                let (violation, trace) = trace::explain(&mut self.interpreter, &setup.source, &run, cause);
                (Some(violation), trace)
            }
            None => (None, narrator.trace(&run)),
        };
        let searched = setup.projection.apply(state);
        let closes =
            |&step: &u32| (step as usize) < run.len() && setup.projection.apply(run.state(step as usize)) == searched;
        let choices = self.choices(&narrator, state);
        Ok(Position {
            trace: trace.looping_to(path.loop_start.filter(closes).map(u64::from)),
            violation,
            unlisted: (self.interpreter.instances().count() - choices.len()) as u32,
            choices,
            starts: self.starts.labels().iter().take(LISTED).map(|&start| narrator.start_rule(start)).collect(),
            key: key(&searched),
        })
    }

    /// What is wrong with a state itself. A rule that would fail in it shows among the choices instead.
    fn flaw(&mut self, state: &[u64]) -> Option<Cause> {
        match self.interpreter.try_properties(state) {
            Ok(Some(invariant)) => Some(Cause::Invariant(invariant)),
            Err((property, fault)) => Some(Cause::QueryFault(Some(property), fault)),
            Ok(None) => {
                replay::diagnose(&mut self.interpreter, state, Flaw::Deadlock, self.setup.options.deadlock.into())
                    .filter(|cause| !matches!(cause, Cause::RuleFault(..)))
            }
        }
    }

    fn walk(&mut self, run: &mut Batch, Walk { steps, seed }: Walk) {
        let mut random = fastrand::Rng::with_seed(seed.into());
        let mut order: Vec<InstanceId> = self.interpreter.instances().ids().collect();
        let mut next = vec![0; self.setup.model.words()];
        for _ in 0..steps {
            random.shuffle(&mut order);
            let moves = |&&instance: &&InstanceId| {
                self.interpreter.try_rule(instance, last(run), &mut next) == Ok(Firing::Moved)
            };
            let Some(&instance) = order.iter().find(moves) else { return };
            run.push(instance, &next);
            if !matches!(self.interpreter.try_properties(&next), Ok(None)) {
                return;
            }
        }
    }
}

fn last(run: &Batch) -> &[u64] {
    run.state(run.len() - 1)
}

/// Names a state of the searched model.
fn key(state: &[u64]) -> String {
    format!("{state:x?}")
}
