//! Replays what a search has found on the interpreter, before it counts as a violation.

use std::rc::Rc;

use unweave_model::{Batch, Interpreter, Model};
use unweave_search::{Canonical, Counterexample, System, follow_despite_resets, replay};

use crate::{Context, Failure, Violation};

/// Replays a counterexample on the model as written.
pub(super) fn confirm(
    context: &Context,
    canonical: Option<&mut (dyn Canonical + '_)>,
    counterexample: &Counterexample,
) -> Option<Violation> {
    let mut interpreter = Interpreter::new(context.model.clone());
    let run = replay::follow(&mut interpreter, canonical, &counterexample.path)?;
    violation(context, &mut interpreter, run, counterexample)
}

/// A second try for a system that resets dead variables, on the model as written or on one derived from it.
pub(super) fn confirm_despite_resets(
    context: &Context,
    model: &Rc<Model>,
    system: &mut System,
    counterexample: &Counterexample,
) -> Option<Violation> {
    let mut interpreter = Interpreter::new(model.clone());
    let is_bad = |interpreter: &mut Interpreter, state: &[u64]| {
        replay::diagnose(interpreter, state, counterexample.flaw, context.settings.deadlock).is_some()
    };
    let run = follow_despite_resets(&mut interpreter, system, &counterexample.path, is_bad)?;
    violation(context, &mut interpreter, run, counterexample)
}

fn violation(
    context: &Context,
    interpreter: &mut Interpreter,
    run: Batch,
    counterexample: &Counterexample,
) -> Option<Violation> {
    let last = run.state(run.len() - 1);
    let cause = replay::diagnose(interpreter, last, counterexample.flaw, context.settings.deadlock)?;
    Some(Violation {
        failure: Failure::State(cause),
        is_shortest: run.len() == 1,
        run,
        phase_one: counterexample.phase_one(),
    })
}
