//! Statements and loops.

use unweave_model::{Arm, BinaryOp, Counter, Domain, Expr, Operand, Stmt, StmtKind, Type, TypeId, bits};

use super::Emitter;
use super::storage::Address;
use super::value::Value;
use crate::scratch::PRINTED;

/// Wider values are cleared part by part.
const CLEARED_AT_ONCE: u32 = 512;

impl<'m> Emitter<'_, 'm> {
    pub(super) fn statements(&mut self, body: &'m [Stmt]) {
        self.scoped(|this| body.iter().for_each(|stmt| this.statement(stmt)));
    }

    pub(super) fn statement(&mut self, stmt: &'m Stmt) {
        if !self.asm.is_live() {
            return;
        }
        if let Some(block) = self.plan.blocks.starting_at(stmt) {
            self.raise(self.plan.layout.blocks + block);
        }
        match &stmt.kind {
            // Names keep their locals until their list of statements ends.
            StmtKind::Let(variable, value) => self.scope.bound[variable.index()] = self.defined(value),
            StmtKind::Alias(reference, place) => self.scope.references[reference.index()] = self.address(place),
            _ => self.scoped(|this| this.action(stmt)),
        }
    }

    fn action(&mut self, stmt: &'m Stmt) {
        match &stmt.kind {
            StmtKind::Let(..) | StmtKind::Alias(..) => unreachable!("names are no actions"),
            StmtKind::Assign(target, value) => {
                let value = self.value(value);
                let at = self.address(target);
                let value = self.require_type(value, target.ty);
                self.store(at, target.ty, value);
            }
            StmtKind::Copy { target, source } => {
                let from = self.address(source);
                let to = self.address(target);
                self.copy(to, from, self.types.bits(target.ty));
            }
            StmtKind::Undefine(place) => {
                let at = self.address(place);
                self.zero(at, self.types.bits(place.ty));
            }
            StmtKind::Clear(place) => {
                let at = self.address(place);
                self.clear(at, place.ty);
            }
            StmtKind::If { arms, otherwise } => self.choice(arms, otherwise),
            StmtKind::For(counter, body) => {
                self.for_each(counter, self.plan.size_of(body), &|this| this.statements(body))
            }
            StmtKind::While(condition, body) => self.while_loop(condition, body),
            StmtKind::Call(call) => _ = self.call(call),
            StmtKind::Return(value) => {
                let value = value.as_ref().map_or(Value::Undefined, |value| self.value(value));
                self.exit_with(value);
            }
            StmtKind::Assert(condition, _) => self.branch(condition, false, self.fault),
            StmtKind::Error(_) => _ = self.fail(),
            StmtKind::Assume(condition) => self.branch(condition, false, self.abandon),
            StmtKind::Cover(cover, condition) => {
                let missed = self.asm.block();
                self.branch(condition, false, missed);
                self.hit(cover.index());
                self.asm.close(missed);
            }
            StmtKind::Insert { multiset, element } => self.insert(multiset, element),
            StmtKind::Remove { multiset, slot } => {
                let at = self.address(multiset);
                let at = self.element(at, multiset.ty, slot);
                self.zero(at, self.types.elements(multiset.ty).stride);
            }
            StmtKind::Skip => {}
            StmtKind::PrintText(_) => self.raise(PRINTED),
            StmtKind::Print(operand) => {
                match operand {
                    Operand::Value(value) => _ = self.value(value),
                    Operand::Place(place) => _ = self.address(place),
                }
                self.raise(PRINTED);
            }
        }
    }

    fn choice(&mut self, arms: &'m [Arm], otherwise: &'m [Stmt]) {
        if let Some(switch) = self.as_switch(arms) {
            return self.switch(&switch, arms, otherwise);
        }
        let end = self.asm.block();
        for arm in arms {
            let next = self.asm.block();
            self.branch(&arm.condition, false, next);
            self.statements(&arm.body);
            self.asm.jump(end);
            self.asm.close(next);
        }
        self.statements(otherwise);
        self.asm.close(end);
    }

    fn clear(&mut self, at: Address, ty: TypeId) {
        let types = self.types;
        let width = self.types.bits(ty);
        match types[ty] {
            _ if width <= CLEARED_AT_ONCE => {
                let mut pattern = [0; CLEARED_AT_ONCE as usize / 64];
                types.clear(ty, &mut pattern, 0);
                for ((offset, width), word) in bits::chunks(width).zip(pattern) {
                    self.write(at.plus(offset as u32), width, Value::Known(word as i64));
                }
            }
            Type::Array { element, .. } => self.count_to(types.elements(ty).count, &|this, index| {
                let at = this.strided(at, index, types.bits(element));
                this.clear(at, element);
            }),
            Type::Record(_) => types.parts(ty).for_each(|(offset, field)| self.clear(at.plus(offset), field)),
            Type::Multiset { .. } | Type::Scalar(_) => self.zero(at, width),
        }
    }

    fn while_loop(&mut self, condition: &'m Expr, body: &'m [Stmt]) {
        self.asm.op().i64_const(self.plan.model.loop_limit.into());
        let left = self.asm.keep().0;
        let end = self.asm.block();
        let again = self.asm.repeat();
        self.branch(condition, false, end);
        self.asm.op().local_get(left).i64_eqz();
        self.asm.jump_if(self.fault);
        self.asm.op().local_get(left).i64_const(1).i64_sub().local_set(left);
        self.statements(body);
        self.asm.jump(again);
        self.asm.close(again);
        self.asm.close(end);
    }

    /// Emits a loop's body, which has the given size, for each value of its counter.
    pub(super) fn for_each(&mut self, counter: &'m Counter, size: u64, body: &dyn Fn(&mut Self)) {
        let iteration = |this: &mut Self, value| {
            this.scope.bound[counter.variable.index()] = value;
            this.scoped(body);
        };
        if let Some(values) = self.plan.iterations(counter, size) {
            return values.for_each(|value| {
                if self.asm.is_live() {
                    iteration(self, Value::Known(value));
                }
            });
        }
        let [from, to, step] = match &counter.domain {
            Domain::Type(ty) => [self.types.scalar(*ty).low, self.types.scalar(*ty).high, 1].map(Value::Known),
            Domain::Steps(steps) => steps.each_ref().map(|expr| self.defined(expr)),
        };
        self.stepping(from, to, step, &iteration);
    }

    /// Emits a real loop from 0 up to `count`.
    pub(super) fn count_to(&mut self, count: u32, body: &dyn Fn(&mut Self, Value)) {
        self.stepping(Value::Known(0), Value::Known(i64::from(count) - 1), Value::Known(1), body);
    }

    fn stepping(&mut self, from: Value, to: Value, step: Value, body: &dyn Fn(&mut Self, Value)) {
        self.branch_on(step, false, self.fault);
        let locals = self.asm.locals_in_use();
        let end = self.asm.block();
        // The distance left counts as unsigned, so no bound or step can make the counter overflow.
        let [counter, distance, stride] = [(); 3].map(|()| self.asm.local().0);
        let prepared = self.asm.block();
        for (other_way, near, far, sign) in [(BinaryOp::Less, from, to, 1), (BinaryOp::Greater, to, from, -1)] {
            let next = self.asm.block();
            self.branch_if(other_way, step, Value::Known(0), next);
            self.branch_if(BinaryOp::Greater, near, far, end);
            self.push(far);
            self.push(near);
            self.asm.op().i64_sub().local_set(distance);
            self.push(step);
            self.asm.op().i64_const(sign).i64_mul().local_set(stride);
            self.asm.jump(prepared);
            self.asm.close(next);
        }
        self.asm.close(prepared);
        let (a, b) = from.range();
        let (c, d) = to.range();
        let range = match step.range() {
            (0.., _) => (a, d),
            (_, ..=0) => (c, b),
            _ => (a.min(c), b.max(d)),
        };
        // If the step can only lead away from the bound, the counter has no value and the body never runs.
        if self.asm.is_live() && range.0 <= range.1 {
            self.push(from);
            self.asm.op().local_set(counter);
            let again = self.asm.repeat();
            body(self, Value::plain(crate::assembler::Local(counter), range));
            self.push(step);
            self.asm.op().local_get(counter).i64_add().local_set(counter);
            self.asm.op().local_get(distance).local_get(stride).i64_ge_u();
            self.asm.op().local_get(distance).local_get(stride).i64_sub().local_set(distance);
            self.asm.jump_if(again);
            self.asm.close(again);
        }
        self.asm.close(end);
        self.asm.free_locals(locals);
    }
}
