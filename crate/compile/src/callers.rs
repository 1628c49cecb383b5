//! What all calls of a procedure have in common, which its function can rely on if it is not inlined.

use unweave_model::visit::{self, Node};
use unweave_model::{Model, Operand, Place, Root, limits};

#[derive(Clone)]
pub struct Callers {
    /// The most that the calls in progress can weigh while it runs, its own included.
    pub heaviest: u32,
    /// For each parameter, whether it is only ever given a value, and so needs no address.
    pub by_value: Vec<bool>,
}

/// The callers of each procedure. A procedure calls only itself and earlier ones, so the last is known first.
pub fn callers(model: &Model, is_recursive: &[bool]) -> Vec<Callers> {
    let unseen = model.procedures.iter().zip(is_recursive).map(|(procedure, &is_recursive)| Callers {
        heaviest: if is_recursive { limits::CALL_WEIGHT } else { procedure.weight().min(limits::CALL_WEIGHT) },
        by_value: vec![!is_recursive; procedure.parameters as usize],
    });
    let mut all: Vec<_> = unseen.collect();
    let weights: Vec<_> = model.procedures.iter().map(|procedure| procedure.weight()).collect();
    let note = |all: &mut [Callers], caller: &Callers, node: Node| {
        let Some(call) = node.call() else { return };
        let callee = &mut all[call.procedure.index()];
        let weight = caller.heaviest.saturating_add(weights[call.procedure.index()]);
        callee.heaviest = callee.heaviest.max(weight.min(limits::CALL_WEIGHT));
        for (by_value, argument) in callee.by_value.iter_mut().zip(&call.arguments) {
            *by_value &= match argument {
                Operand::Value(_) => true,
                Operand::Place(Place { root: Root::Reference(own), .. }) => {
                    caller.by_value.get(own.index()) == Some(&true)
                }
                Operand::Place(_) => false,
            };
        }
    };
    let outermost = Callers { heaviest: 0, by_value: Vec::new() };
    let guards = model.rules.iter().flat_map(|rule| &rule.guard);
    for condition in guards.chain(model.queries.iter().map(|query| &query.value)) {
        Node::Expr(condition).walk(&mut |node| note(&mut all, &outermost, node));
    }
    for rule in &model.rules {
        visit::walk(&rule.body, &mut |node| note(&mut all, &outermost, node));
    }
    for (index, procedure) in model.procedures.iter().enumerate().rev() {
        let caller = all[index].clone();
        visit::walk(&procedure.body, &mut |node| note(&mut all, &caller, node));
    }
    all
}
