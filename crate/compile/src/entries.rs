//! The functions that a compiled model exports. Each takes the address of a state first, and returns a status.

use unweave_model::{Instances, Model, Property, PropertyKind, QueryId, Rule, RuleId};

use crate::emit::{Emitter, Generator, word_at};
use crate::gate::Gate;
use crate::module::Module;
use crate::parts::{dispatch, gated, has_room, in_sequence, next};
use crate::plan::Plan;
use crate::scratch::status;

/// How many rules in a row are worth a [`Gate`] of their own.
const GATED: std::ops::RangeInclusive<usize> = 4..=8;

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
    let model = plan.model;
    let instances = Instances::new(&plan.model.rules);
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

/// The instances of a rule that share their first `fixed` parameters.
struct Unrolled<'m> {
    rule: &'m Rule,
    fixed: usize,
    /// The rule's first instance, and how many of its instances come before these.
    first: u32,
    ordinal: u32,
    gate: Option<Gate>,
}

fn expand<'m>(generator: &mut Generator<'m>, plan: &'m Plan) -> u32 {
    let instances = Instances::new(&plan.model.rules);
    let rules = plan.model.rules.iter().enumerate().filter(|(_, rule)| rule.instance_count() > 0);
    let copies = rules.flat_map(|(index, rule)| {
        let (fixed, count) = plan.unrolled(rule);
        let first = instances.of(RuleId::new(index)).start;
        let stride = rule.instance_count() / count;
        let gate = Gate::of(plan.model, rule);
        (0..count).map(move |copy| Unrolled { rule, fixed, first, ordinal: copy * stride, gate })
    });
    let fill = |emitter: &mut Emitter<'_, 'm>, copies: &mut &[Unrolled<'m>]| {
        emitter.delivering(|emitter, cursors| {
            while has_room(emitter) && !copies.is_empty() {
                let (count, gate) = leading_group(copies);
                gated(emitter, gate, |emitter| {
                    for _ in 0..count {
                        let Some(copy) = next(emitter, copies) else { break };
                        let fixed = &copy.rule.arguments(copy.ordinal)[..copy.fixed];
                        emitter.instances(copy.rule, fixed, copy.first + copy.ordinal, cursors);
                    }
                });
            }
        });
    };
    in_sequence(generator, true, &Vec::from_iter(copies), |copy| copy.gate, fill)
}

/// How many of the first copies go behind one gate, or else 1 and no gate.
fn leading_group(copies: &[Unrolled]) -> (usize, Option<Gate>) {
    let gate_of_first = |count| Some((count, Gate::of_all(copies.get(..count)?.iter().map(|copy| copy.gate))?));
    GATED.rev().find_map(gate_of_first).map_or((1, None), |(count, gate)| (count, Some(gate)))
}

fn inspect<'m>(generator: &mut Generator<'m>, plan: &'m Plan) -> u32 {
    let selected = plan.model.properties.iter().enumerate().filter(|(_, property)| property.selected);
    let selected = selected.filter(|(_, property)| !property.kind.is_temporal());
    let fill = |emitter: &mut Emitter<'_, 'm>, properties: &mut &[(usize, &Property)]| {
        while let Some(&(index, property)) = next(emitter, properties) {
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
    };
    in_sequence(generator, false, &Vec::from_iter(selected), |_| None, fill)
}

fn observe<'m>(generator: &mut Generator<'m>, plan: &'m Plan) -> u32 {
    let fill = |emitter: &mut Emitter<'_, 'm>, queries: &mut &[(u32, &QueryId)]| {
        while let Some(&(index, query)) = next(emitter, queries) {
            let done = emitter.asm.block();
            emitter.branch_on_query(&plan.model.queries[query.index()], false, done);
            let word = word_at(index / 64);
            let mut op = emitter.asm.op();
            op.local_get(1).local_get(1).i64_load(word).i64_const(1 << (index % 64)).i64_or().i64_store(word);
            emitter.asm.close(done);
        }
    };
    in_sequence(generator, false, &Vec::from_iter((0..).zip(&plan.model.observed)), |_| None, fill)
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
