//! The functions that a compiled model exports. Each takes the address of a state first, and returns a status.

use std::iter::Peekable;

use unweave_model::{Instances, Model, PropertyKind, QueryId, RuleId};

use crate::emit::{Emitter, Generator, word_at};
use crate::module::Module;
use crate::plan::Plan;
use crate::scratch::status;

/// Functions end after about this many bytes. Engines optimise small functions sooner and better.
const FUNCTION_BYTES: usize = 6000;

/// The modules of a model, for a scratch memory at address 0.
pub fn modules(model: &Model) -> [Vec<u8>; 2] {
    let plan = Plan::new(model);
    [searching(&plan, 0).bytes, stepping(&plan, 0).bytes]
}

/// Exports `expand`, `inspect`, `observe(state, truths)` and `valid_end`.
pub(crate) fn searching(plan: &Plan, base: u32) -> Module {
    let mut generator = Generator::new(plan, base);
    let entries = [expand, inspect, observe, valid_end].map(|entry| entry(&mut generator, plan));
    generator.finish(&entries)
}

/// Exports `fire(state, rule, ordinal)`.
pub(crate) fn stepping(plan: &Plan, base: u32) -> Module {
    let (model, instances) = (plan.model, Instances::new(&plan.model.rules));
    let mut generator = Generator::new(plan, base);
    let rules = model.rules.iter().enumerate().map(|(index, rule)| {
        generator.entry(|emitter| {
            if rule.instance_count() > 0 {
                emitter.load_state();
                let first = instances.of(RuleId::new(index)).start;
                emitter.delivering(|emitter, cursors| emitter.given_instance(rule, first, cursors));
            }
        })
    });
    let rules: Vec<_> = rules.collect();
    let fire = generator.entry(|emitter| {
        emitter.take_in_state(true);
        dispatch(emitter, &rules, 0);
    });
    generator.finish(&[fire])
}

fn expand<'m>(generator: &mut Generator<'m>, plan: &'m Plan) -> u32 {
    let instances = Instances::new(&plan.model.rules);
    let rules = plan.model.rules.iter().enumerate().filter(|(_, rule)| rule.instance_count() > 0);
    let pieces = rules.flat_map(|(index, rule)| {
        let ((fixed, copies), first) = (plan.unrolled(rule), instances.of(RuleId::new(index)).start);
        (0..copies).map(move |copy| (rule, fixed, first, copy * (rule.instance_count() / copies)))
    });
    in_sequence(generator, true, pieces, |emitter, pieces| {
        emitter.delivering(|emitter, cursors| {
            while let Some((rule, fixed, first, ordinal)) = pieces.next_if(|_| has_room(emitter)) {
                emitter.instances(rule, &rule.arguments(ordinal)[..fixed], first + ordinal, cursors);
            }
        });
    })
}

fn inspect<'m>(generator: &mut Generator<'m>, plan: &'m Plan) -> u32 {
    let selected = plan.model.properties.iter().enumerate().filter(|(_, property)| property.selected);
    in_sequence(generator, false, selected, |emitter, properties| {
        while let Some((index, property)) = properties.next_if(|_| has_room(emitter)) {
            match property.kind {
                PropertyKind::Invariant(query) => require(emitter, plan.model, query, status::INVARIANT + index as u32),
                PropertyKind::Cover(Some(query)) => {
                    let missed = emitter.asm.block();
                    emitter.branch_on_query(&plan.model.queries[query.index()], false, missed);
                    emitter.hit(index);
                    emitter.asm.close(missed);
                }
                _ => {}
            }
        }
    })
}

fn observe<'m>(generator: &mut Generator<'m>, plan: &'m Plan) -> u32 {
    in_sequence(generator, false, plan.model.observed.iter().enumerate(), |emitter, queries| {
        while let Some((index, query)) = queries.next_if(|_| has_room(emitter)) {
            let done = emitter.asm.block();
            emitter.branch_on_query(&plan.model.queries[query.index()], false, done);
            let (word, mut op) = (word_at(index as u32 / 64), emitter.asm.op());
            op.local_get(1).local_get(1).i64_load(word).i64_const(1 << (index % 64)).i64_or().i64_store(word);
            emitter.asm.close(done);
        }
    })
}

fn valid_end<'m>(generator: &mut Generator<'m>, plan: &'m Plan) -> u32 {
    generator.entry(|emitter| {
        let Some(query) = plan.model.valid_end else { return emitter.finish_with(status::FALSE) };
        emitter.take_in_state(false);
        emitter.load_state();
        require(emitter, plan.model, query, status::FALSE);
    })
}

/// Leaves with `status` unless the query holds.
fn require<'m>(emitter: &mut Emitter<'_, 'm>, model: &'m Model, query: QueryId, status: u32) {
    let holds = emitter.asm.block();
    emitter.branch_on_query(&model.queries[query.index()], true, holds);
    emitter.finish_with(status);
    emitter.asm.close(holds);
}

fn has_room(emitter: &Emitter) -> bool {
    emitter.asm.size() < FUNCTION_BYTES
}

/// An entry that runs pieces of code in order, up to the first that leaves. `fill` takes pieces for one function.
fn in_sequence<'m, I: Iterator>(
    generator: &mut Generator<'m>,
    writes_state: bool,
    pieces: I,
    fill: impl Fn(&mut Emitter<'_, 'm>, &mut Peekable<I>),
) -> u32 {
    let (mut pieces, mut parts) = (pieces.peekable(), Vec::new());
    while pieces.peek().is_some() {
        parts.push(generator.entry(|emitter| {
            if parts.is_empty() {
                emitter.take_in_state(writes_state);
            }
            emitter.load_state();
            fill(emitter, &mut pieces);
        }));
    }
    if let [only] = parts[..] {
        return only;
    }
    generator.entry(|emitter| {
        let status = emitter.asm.local().0;
        for part in parts {
            let done = emitter.asm.block();
            forward(emitter, part);
            emitter.asm.op().i64_extend_i32_u().local_tee(status).i64_eqz();
            emitter.asm.jump_if(done);
            emitter.asm.op().local_get(status).i32_wrap_i64();
            emitter.asm.leave();
            emitter.asm.close(done);
        }
    })
}

/// Calls the function that the second parameter picks, by halving. `functions` starts at index `first`.
fn dispatch(emitter: &mut Emitter, functions: &[u32], first: usize) {
    match functions {
        [] => {}
        [only] => {
            forward(emitter, *only);
            emitter.asm.leave();
        }
        _ => {
            let (middle, upper) = (functions.len() / 2, emitter.asm.block());
            emitter.asm.op().local_get(1).i32_const((first + middle) as i32).i32_ge_u();
            emitter.asm.jump_if(upper);
            dispatch(emitter, &functions[..middle], first);
            emitter.asm.close(upper);
            dispatch(emitter, &functions[middle..], first + middle);
        }
    }
}

fn forward(emitter: &mut Emitter, function: u32) {
    emitter.asm.op().local_get(0).local_get(1).local_get(2).call(function);
}
