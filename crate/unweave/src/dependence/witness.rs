//! Plays both orders of two rule instances from a witness, on the interpreter.

use unweave_encoding::{CellSet, SymbolicModel};
use unweave_model::{Firing, InstanceId, Interpreter};

use super::{Order, StepOutcome, Witness};
use crate::NamedValue;
use crate::trace::{Narrator, Step};

/// The diamond of two instances that are both enabled in `state`.
pub(super) fn witness(
    symbolic: &SymbolicModel,
    narrator: &Narrator,
    instances: [InstanceId; 2],
    state: &[u64],
    touched: &CellSet,
    met: bool,
) -> Witness {
    let model = &symbolic.model;
    let cells = &symbolic.cells;
    let mut interpreter = Interpreter::new(model.clone());
    let mut fire = |instance: InstanceId, from: &[u64]| {
        let mut next = from.to_vec();
        let result = interpreter.try_rule(instance, from, &mut next);
        let step = Step { changes: narrator.changes(from, &next), fails: result.is_err(), ..narrator.firing(instance) };
        (step, result, next)
    };
    let [(one, one_end), (other, other_end)] = [[0, 1], [1, 0]].map(|[earlier, later]| {
        let (first_step, _, middle) = fire(instances[earlier], state);
        let (second_step, result, end) = fire(instances[later], &middle);
        let outcome = match result {
            Ok(Firing::Moved) => StepOutcome::Fires,
            Ok(Firing::Disabled) => StepOutcome::Disabled,
            Ok(Firing::Idle) => StepOutcome::Idle,
            Ok(Firing::Discarded) => StepOutcome::Discarded,
            Err(_) => StepOutcome::Fails,
        };
        (
            Order {
                steps: [first_step, second_step],
                outcome,
                message: result.err().map(|fault| fault.kind.to_string()),
            },
            end,
        )
    });
    let both_fire = one.outcome == StepOutcome::Fires && other.outcome == StepOutcome::Fires;
    let shown =
        model.cells().into_iter().filter(|cell| model.types.bits(cell.ty) > 0 && touched[cells.at(cell.offset)]);
    Witness {
        met,
        state: shown
            .filter_map(|cell| Some(NamedValue { value: cell.show(&model.types, state)?, name: cell.path }))
            .collect(),
        differences: if both_fire { narrator.changes(&one_end, &other_end) } else { Vec::new() },
        orders: [one, other],
    }
}

/// What goes wrong in a witness, in one sentence.
pub(super) fn reason(witness: &Witness) -> String {
    let spoilt = witness
        .orders
        .iter()
        .max_by_key(|order| (order.outcome != StepOutcome::Fires, order.outcome == StepOutcome::Fails));
    let Some(Order { steps: [earlier, later], outcome, message }) = spoilt else { return String::new() };
    let later = if earlier.rule == later.rule { "the other instance".into() } else { format!("\"{}\"", later.rule) };
    match outcome {
        StepOutcome::Disabled if witness.orders.iter().all(|order| order.outcome == *outcome) => {
            "Each can disable the other.".into()
        }
        StepOutcome::Disabled => format!("\"{}\" can disable {later}.", earlier.rule),
        StepOutcome::Idle => format!("\"{}\" can leave {later} with nothing to change.", earlier.rule),
        StepOutcome::Discarded => format!("After \"{}\", {later} can break an assumption.", earlier.rule),
        StepOutcome::Fails => {
            format!("\"{}\" can make {later} fail: {}.", earlier.rule, message.as_deref().unwrap_or_default())
        }
        StepOutcome::Fires => match witness.differences.first() {
            Some(change) => format!("The two orders can give {} different values.", change.path),
            None => "The two orders can end in different states.".into(),
        },
    }
}
