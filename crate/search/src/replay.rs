//! Turns what a search found into a run of the unreduced model, on the interpreter.

use unweave_model::{Batch, Fault, Firing, InstanceId, Interpreter, PropertyId};

use crate::{Canonical, Deadlock, Flaw};

/// Why the last state of a run is bad.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    Invariant(PropertyId),
    Deadlock,
    /// A property, or else the test for a valid end, faults.
    QueryFault(Option<PropertyId>, Fault),
    /// This instance's guard or body faults.
    RuleFault(InstanceId, Fault),
}

/// A real run that goes through the same states as `path` up to symmetry, if there is one.
///
/// Its first state is labelled with an instance of a start rule, and each later one with the rule instance fired.
pub fn follow(
    interpreter: &mut Interpreter,
    mut canonical: Option<&mut (dyn Canonical + '_)>,
    path: &Batch,
) -> Option<Batch> {
    let words = interpreter.model().words();
    let mut representative = |state: &[u64]| {
        let mut state = state.to_vec();
        if let Some(canonical) = &mut canonical {
            canonical.canonicalise(&mut state);
        }
        state
    };
    let mut targets = path.states();
    let mut reached = representative(targets.next()?);
    let starts = interpreter.start_states().ok()?;
    let start = starts.states().position(|state| representative(state) == reached)?;
    let mut run = Batch::new(words);
    run.push(starts.labels()[start], starts.state(start));
    let mut next = vec![0; words];
    for target in targets {
        let target = representative(target);
        if target == reached {
            continue;
        }
        let state = run.state(run.len() - 1);
        let instance = interpreter.instances().ids().find(|&instance| {
            interpreter.try_rule(instance, state, &mut next) == Ok(Firing::Moved) && representative(&next) == target
        })?;
        run.push(instance, &next);
        reached = target;
    }
    Some(run)
}

/// What is wrong with a state, if anything. Of several causes it prefers one that fits the flaw that was found.
pub fn diagnose(interpreter: &mut Interpreter, state: &[u64], flaw: Flaw, deadlock: Deadlock) -> Option<Cause> {
    let in_properties = match interpreter.try_properties(state) {
        Ok(broken) => broken.map(Cause::Invariant),
        Err((property, fault)) => Some(Cause::QueryFault(Some(property), fault)),
    };
    match (flaw, in_properties) {
        (Flaw::Invariant(_), Some(cause)) | (Flaw::Fault, Some(cause @ Cause::QueryFault(..))) => Some(cause),
        (_, other) => diagnose_rules(interpreter, state, deadlock).or(other),
    }
}

fn diagnose_rules(interpreter: &mut Interpreter, state: &[u64], deadlock: Deadlock) -> Option<Cause> {
    let mut next = vec![0; state.len()];
    let mut is_alive = deadlock == Deadlock::Off;
    for instance in interpreter.instances().ids() {
        match interpreter.try_rule(instance, state, &mut next) {
            Err(fault) => return Some(Cause::RuleFault(instance, fault)),
            Ok(Firing::Disabled) => {}
            Ok(Firing::Idle) => is_alive |= deadlock == Deadlock::Stuck,
            Ok(Firing::Moved | Firing::Discarded) => is_alive = true,
        }
    }
    if is_alive {
        return None;
    }
    match interpreter.model().valid_end.map_or(Ok(false), |query| interpreter.test_query(query, state)) {
        Ok(is_valid) => (!is_valid).then_some(Cause::Deadlock),
        Err(fault) => Some(Cause::QueryFault(None, fault)),
    }
}
