//! Rule instances: their guards, their bodies, and the delivery of their successors.

use unweave_model::visit::Node;
use unweave_model::{BinaryOp, BoundId, Expr, ExprKind, Rule};
use wasm_encoder::MemArg;

use super::state::StateAt;
use super::storage::{Address, Storage};
use super::value::Value;
use super::{Emitter, FAULTED, Helper, NO_ROOM, Scope, word_at};
use crate::assembler::{Label, Local};
use crate::plan::parameters_needed;
use crate::scratch::{DISCARDED_COUNT, IDLE_COUNT, LABELS_END, NEXT_LABEL, NEXT_STATE};

/// The locals that hold the header's words of the same names while successors are delivered.
#[derive(Clone, Copy)]
pub struct Cursors {
    next_state: Local,
    next_label: Local,
}

impl<'m> Emitter<'_, 'm> {
    /// Emits `emit` with cursors, which are read from the header before it and written back after.
    pub fn delivering(&mut self, emit: impl FnOnce(&mut Self, Option<Cursors>)) {
        if !self.plan.state_in_locals {
            return emit(self, None);
        }
        let cursors = self.load_cursors();
        emit(self, Some(cursors));
        self.save_cursors(cursors);
    }

    fn load_cursors(&mut self) -> Cursors {
        let [next_state, next_label] = [NEXT_STATE, NEXT_LABEL].map(|word| {
            self.push_word(Storage::Scratch, word);
            self.asm.keep()
        });
        Cursors { next_state, next_label }
    }

    fn save_cursors(&mut self, cursors: Cursors) {
        for (word, cursor) in [(NEXT_STATE, cursors.next_state), (NEXT_LABEL, cursors.next_label)] {
            let word = self.scratch(word);
            self.asm.op().i32_const(0).local_get(cursor.0).i64_store(word);
        }
    }

    /// Tries the instances, from `first` on, whose leading parameters have the values `fixed`.
    pub fn instances(&mut self, rule: &'m Rule, fixed: &[i64], first: u32, cursors: Option<Cursors>) {
        self.scope = Scope::new(Some(&rule.frame));
        self.scope.bound.iter_mut().zip(fixed).for_each(|(bound, &value)| *bound = Value::Known(value));
        self.scoped(|this| this.nest(rule, fixed.len(), &rule.guard, Value::Known(first.into()), cursors));
    }

    /// Tries the instance whose ordinal is the entry's third parameter. `first` is the rule's first instance.
    pub fn given_instance(&mut self, rule: &'m Rule, first: u32, cursors: Option<Cursors>) {
        self.scope = Scope::new(Some(&rule.frame));
        self.asm.op().local_get(2).i64_extend_i32_u();
        let ordinal = self.pop((0, i64::from(rule.instance_count()) - 1));
        let mut rest = ordinal;
        for (index, parameter) in rule.parameters.iter().enumerate().rev() {
            let position = self.binary(BinaryOp::Remainder, rest, Value::Known(parameter.count.into()));
            rest = self.binary(BinaryOp::Divide, rest, Value::Known(parameter.count.into()));
            self.bind_parameter(rule, index, position);
        }
        self.nest(rule, rule.parameters.len(), &rule.guard, ordinal.shifted(first.into()), cursors);
    }

    fn bind_parameter(&mut self, rule: &Rule, index: usize, position: Value) {
        let offset = self.binary(BinaryOp::Multiply, position, Value::Known(rule.parameters[index].step));
        self.scope.bound[index] = self.binary(BinaryOp::Add, offset, Value::Known(rule.parameters[index].first));
    }

    /// Loops over the parameters after the first `bound`, testing each conjunct as soon as its parameters are known.
    fn nest(&mut self, rule: &'m Rule, bound: usize, guard: &'m [Expr], instance: Value, cursors: Option<Cursors>) {
        let disabled = self.asm.block();
        let ready = guard.iter().take_while(|conjunct| parameters_needed(rule, Node::Expr(conjunct)) <= bound).count();
        guard[..ready].iter().for_each(|conjunct| self.branch_afresh(conjunct, false, disabled));
        let guard = &guard[ready..];
        match rule.parameters.get(bound) {
            _ if !self.asm.is_live() => {}
            None => self.fire(rule, instance, cursors),
            Some(parameter) => {
                let stride: u32 = rule.parameters[bound + 1..].iter().map(|inner| inner.count).product();
                // Occupied slots come first, so the first free one ends the loop.
                let ends_early = (parameter.first, parameter.step) == (0, 1)
                    && matches!(guard.first(), Some(Expr { kind: ExprKind::Occupied(multiset, slot), .. })
                        if slot.kind == ExprKind::Bound(BoundId::new(bound))
                            && parameter.count <= self.types.elements(multiset.ty).count
                            && parameters_needed(rule, Node::Place(multiset)) <= bound);
                let (ending, guard) = guard.split_at(ends_early.into());
                self.count_to(parameter.count, &|this, position| {
                    this.bind_parameter(rule, bound, position);
                    ending.iter().for_each(|occupied| this.branch_afresh(occupied, false, disabled));
                    let offset = this.binary(BinaryOp::Multiply, position, Value::Known(stride.into()));
                    let instance = this.binary(BinaryOp::Add, instance, offset);
                    this.nest(rule, bound + 1, guard, instance, cursors);
                });
            }
        }
        self.asm.close(disabled);
    }

    fn fire(&mut self, rule: &'m Rule, instance: Value, cursors: Option<Cursors>) {
        let parent = self.state;
        let no_room = self.abandon;
        let words = self.plan.model.words() as u32;
        let done = self.asm.block();
        self.abandon = self.asm.block();
        if cursors.is_some() {
            self.state = Address::in_locals(Local(self.asm.locals_in_use()));
            for word in 0..words {
                self.push_word(parent.storage, word);
                self.asm.keep();
            }
        }
        self.routine(&rule.body, None, self.plan.calls_out(rule.body.iter().map(Node::Stmt)));
        if let Some(cursors) = cursors {
            self.deliver_from_locals(parent.storage, instance, cursors, no_room);
        } else {
            let function = self.generator.helper(Helper::Deliver);
            self.push(instance);
            self.asm.op().call(function);
            let outcome = self.pop((NO_ROOM, 0));
            self.branch_on(outcome, false, done);
            self.branch_if(BinaryOp::Equal, outcome, Value::Known(FAULTED), self.fault);
            self.asm.jump(no_room);
        }
        self.asm.jump(done);
        self.asm.close(self.abandon);
        if cursors.is_none() && self.asm.is_live() {
            let function = self.generator.helper(Helper::Restore);
            self.asm.op().call(function).drop();
        }
        self.asm.close(done);
        self.state = parent;
        self.abandon = no_room;
    }

    fn deliver_from_locals(&mut self, parent: Storage, instance: Value, cursors: Cursors, no_room: Label) {
        let done = self.asm.block();
        let idle = self.asm.block();
        for word in 0..self.plan.model.words() as u32 {
            self.push_word(parent, word);
            self.push_word(self.state.storage, word);
            self.asm.op().i64_xor();
            if word > 0 {
                self.asm.op().i64_or();
            }
        }
        self.asm.op().i64_eqz();
        self.asm.jump_if(idle);
        self.append_successor(instance, cursors, no_room);
        self.asm.jump(done);
        self.asm.close(idle);
        self.append_to_list(IDLE_COUNT, self.plan.layout.idle, instance);
        self.asm.close(done);
    }

    /// The function that delivers the work state as the successor of the instance in its parameter.
    pub(super) fn deliverer(&mut self) {
        let layout = self.plan.layout;
        let model = self.plan.model;
        let instance = Value::plain(Local(0), (0, i32::MAX.into()));
        self.normalise_state();
        let changed = self.asm.block();
        self.branch_if_changed(changed);
        self.append_to_list(IDLE_COUNT, layout.idle, instance);
        self.give(0);
        self.asm.close(changed);

        let done = self.asm.block();
        let discarded = self.asm.block();
        let no_room = self.asm.block();
        for query in &model.assumptions {
            self.branch_on_query(&model.queries[query.index()], false, discarded);
        }
        let cursors = self.load_cursors();
        self.append_successor(instance, cursors, no_room);
        self.save_cursors(cursors);
        self.asm.jump(done);
        self.asm.close(no_room);
        self.give(NO_ROOM);
        self.asm.close(discarded);
        self.append_to_list(DISCARDED_COUNT, layout.discarded, instance);
        self.asm.close(done);
        self.restore_work();
    }

    fn append_successor(&mut self, instance: Value, cursors: Cursors, no_room: Label) {
        let state = cursors.next_state.0;
        let label = cursors.next_label.0;
        let words = self.plan.model.words() as u32;
        self.asm.op().local_get(label);
        self.push_word(Storage::Scratch, LABELS_END);
        self.asm.op().i64_eq();
        self.asm.jump_if(no_room);
        if let Storage::Scratch = self.state.storage {
            self.copy_state(StateAt::Pointer(cursors.next_state), StateAt::Scratch(self.plan.layout.work));
        } else {
            for word in 0..words {
                self.asm.op().local_get(state).i32_wrap_i64();
                self.push_word(self.state.storage, word);
                self.asm.op().i64_store(word_at(word));
            }
        }
        self.asm.op().local_get(label).i32_wrap_i64();
        self.push(instance);
        self.asm.op().i64_store32(MemArg { align: 2, ..word_at(0) });
        self.asm.op().local_get(state).i64_const(i64::from(words) * 8).i64_add().local_set(state);
        self.asm.op().local_get(label).i64_const(4).i64_add().local_set(label);
    }

    fn append_to_list(&mut self, count: u32, list: u32, instance: Value) {
        let list = self.scratch(list);
        self.push_word(Storage::Scratch, count);
        self.asm.op().i32_wrap_i64().i32_const(3).i32_shl();
        self.push(instance);
        self.asm.op().i64_store(list);
        self.update_word(Storage::Scratch, count, |this| _ = this.asm.op().i64_const(1).i64_add());
    }
}
