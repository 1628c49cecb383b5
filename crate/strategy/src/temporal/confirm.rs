//! Confirms a temporal counterexample on the model as written.

use unweave_model::{Interpreter, PropertyId};
use unweave_search::Canonical;
use unweave_search::replay::Cause;
use unweave_temporal::{Run, Witness, replay};

use crate::{Context, Ending, Failure, Violation};

/// The violation of a property, if the witness is a real one.
pub(super) fn violation(
    context: &Context,
    property: PropertyId,
    canonical: Option<&mut (dyn Canonical + '_)>,
    witness: &Witness,
) -> Option<Ending> {
    let kind = &context.model.properties[property.index()].kind;
    let mut interpreter = Interpreter::new(context.model.clone());
    let run = replay(&mut interpreter, canonical, witness).filter(|run| run.refutes(kind, &mut interpreter))?;
    let failure = Failure::Temporal { property, loop_start: run.loop_start };
    Some(Violation { failure, run: run.states, is_shortest: false, phase_one: run.phase_one }.into())
}

/// The fault at the end of a witness, if it lies in a rule or in this property.
pub(super) fn fault(
    context: &Context,
    id: PropertyId,
    canonical: Option<&mut (dyn Canonical + '_)>,
    witness: &Witness,
) -> Option<Ending> {
    let mut interpreter = Interpreter::new(context.model.clone());
    let Run { states: run, phase_one, .. } = replay(&mut interpreter, canonical, witness)?;
    let state = run.state(run.len() - 1);
    let mut next = vec![0; context.model.words()];
    let queries = context.model.properties[id.index()].kind.queries();
    let in_atom = queries.into_iter().find_map(|query| interpreter.test_query(query, state).err());
    let cause = in_atom.map(|fault| Cause::QueryFault(Some(id), fault)).or_else(|| {
        interpreter.instances().ids().find_map(|instance| {
            interpreter.try_rule(instance, state, &mut next).err().map(|fault| Cause::RuleFault(instance, fault))
        })
    })?;
    Some(Violation { failure: Failure::State(cause), run, is_shortest: false, phase_one }.into())
}
