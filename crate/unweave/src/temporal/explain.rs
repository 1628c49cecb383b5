//! Confirms a temporal counterexample on the model as written, and puts it into words.

use unweave_model::{Interpreter, PropertyId, PropertyKind};
use unweave_search::Canonical;
use unweave_search::replay::Cause;
use unweave_temporal::{Run, Witness, replay};

use super::findings::Finding;
use crate::setup::Setup;
use crate::trace::{self, Narrator};
use crate::wording::counted;
use crate::{Violation, ViolationKind};

/// The violation of a property, if the witness is a real one.
pub(super) fn violation(
    setup: &Setup,
    id: PropertyId,
    canonical: Option<&mut (dyn Canonical + '_)>,
    witness: &Witness,
) -> Option<Finding> {
    let property = &setup.model.properties[id.index()];
    let mut interpreter = Interpreter::new(setup.model.clone());
    let run =
        replay(&mut interpreter, canonical, witness).filter(|run| run.refutes(&property.kind, &mut interpreter))?;
    let name = &property.name;
    let course = course(setup, &run);
    let (kind, message) = match property.kind {
        PropertyKind::Liveness { .. } => {
            (ViolationKind::Liveness, format!("liveness \"{name}\" is false: its goal can no longer be reached"))
        }
        PropertyKind::Ctl(_) => (ViolationKind::Ctl, format!("CTL property \"{name}\" is false{course}")),
        PropertyKind::Ltl(_) => (ViolationKind::Ltl, format!("LTL property \"{name}\" is false{course}")),
        _ => (ViolationKind::Ltl, format!("\"{name}\" is violated{course}")),
    };
    let location = Some(setup.source.locate(property.span));
    let violation = Violation { property: Some(name.clone()), location, ..Violation::new(kind, message) };
    let trace = Narrator::new(&setup.model, &setup.source).trace(&run.states);
    let trace = trace.looping_to(run.loop_start.map(|firings| firings as u64));
    Some(Finding::Violated(Box::new((violation, trace))))
}

/// How a run goes on for ever.
fn course(setup: &Setup, run: &Run) -> String {
    let fair = if setup.model.rules.iter().any(|rule| rule.hints.fair) { "fair " } else { "" };
    match run.loop_start.map(|start| run.states.len() - 1 - start) {
        None => String::new(),
        Some(0) => " on a run that comes to a halt".into(),
        Some(steps) => format!(" on a {fair}run that ends in a loop of {}", counted(steps as u64, "step")),
    }
}

/// The fault at the end of a witness, if it lies in a rule or in this property.
pub(super) fn fault(
    setup: &Setup,
    id: PropertyId,
    canonical: Option<&mut (dyn Canonical + '_)>,
    witness: &Witness,
) -> Option<Finding> {
    let mut interpreter = Interpreter::new(setup.model.clone());
    let run = replay(&mut interpreter, canonical, witness)?.states;
    let state = run.state(run.len() - 1);
    let mut next = vec![0; setup.model.words()];
    let queries = setup.model.properties[id.index()].kind.queries();
    let in_atom = queries.into_iter().find_map(|query| interpreter.test_query(query, state).err());
    let cause = in_atom.map(|fault| Cause::QueryFault(Some(id), fault)).or_else(|| {
        interpreter.instances().ids().find_map(|instance| {
            interpreter.try_rule(instance, state, &mut next).err().map(|fault| Cause::RuleFault(instance, fault))
        })
    })?;
    Some(Finding::Violated(Box::new(trace::explain(&mut interpreter, &setup.source, &run, cause))))
}
