//! Expressions as values.

use unweave_model::visit::Node;
use unweave_model::{BinaryOp, Expr, ExprKind, Overlap, Quantifier, TypeId};

use super::Emitter;
use super::value::{Held, Value};
use crate::assembler::{Label, Local};

/// A value that several paths give.
pub(super) struct Join {
    local: Local,
    label: Label,
    /// What is subtracted from values in the local. Undefined ones are 0.
    bias: i64,
    arrivals: Vec<Value>,
}

impl<'m> Emitter<'_, 'm> {
    pub(super) fn defined(&mut self, expr: &'m Expr) -> Value {
        let value = self.value(expr);
        self.require_defined(value)
    }

    pub(super) fn value(&mut self, expr: &'m Expr) -> Value {
        match &expr.kind {
            ExprKind::Constant(value) => Value::Known(*value),
            ExprKind::Undefined => Value::Undefined,
            ExprKind::Bound(variable) => self.scope.bound[variable.index()],
            ExprKind::Load(place) => {
                let at = self.address(place);
                self.load(at, place.ty)
            }
            ExprKind::Unary(operator, operand) => {
                let operand = self.defined(operand);
                self.unary(*operator, operand)
            }
            ExprKind::Binary(operator, left, right) => {
                let left = self.defined(left);
                let right = self.defined(right);
                self.binary(*operator, left, right)
            }
            ExprKind::Conditional(operands) => self.choose(
                |this, otherwise| this.branch(&operands[0], false, otherwise),
                |this, holds| this.defined(&operands[if holds { 1 } else { 2 }]),
            ),
            ExprKind::Same(left, right) => {
                let left = self.value(left);
                let right = self.value(right);
                self.same(left, right)
            }
            ExprKind::IsUndefined(operand) => {
                let operand = self.value(operand);
                self.same(operand, Value::Undefined)
            }
            ExprKind::Convert(operand) => {
                let value = self.value(operand);
                self.convert(value, operand.ty, expr.ty)
            }
            ExprKind::Wrap(operand) => {
                let value = self.defined(operand);
                let scalar = self.types.scalar(expr.ty);
                match value {
                    _ if scalar.contains(value.range().0) && scalar.contains(value.range().1) => value,
                    Value::Known(value) => {
                        Value::Known((value.wrapping_sub(scalar.low) & (scalar.high - scalar.low)) + scalar.low)
                    }
                    _ => {
                        self.push_minus(value, scalar.low);
                        self.asm.op().i64_const(scalar.high - scalar.low).i64_and();
                        self.pop((0, scalar.high - scalar.low)).shifted(scalar.low)
                    }
                }
            }
            ExprKind::Occupied(multiset, slot) => {
                let at = self.address(multiset);
                let slot = self.element(at, multiset.ty, slot);
                self.read(slot.plus(self.types.elements(multiset.ty).stride - 1), 1)
            }
            ExprKind::Quantified(Quantifier::Count, counter, condition) => {
                if let Some(size) = self.multiset_size(counter, condition) {
                    return size;
                }
                self.asm.op().i64_const(0);
                let count = self.asm.keep();
                self.for_each(counter, self.plan.size(Node::Expr(condition)), &|this| {
                    let holds = this.defined(condition);
                    let holds = if holds.range() == (0, 1) {
                        holds
                    } else {
                        this.binary(BinaryOp::NotEqual, holds, Value::Known(0))
                    };
                    this.push(holds);
                    this.asm.op().local_get(count.0).i64_add().local_set(count.0);
                });
                // No run gets through more iterations than this.
                Value::plain(count, (0, 1 << 52))
            }
            ExprKind::Call(call) => self.call(call),
            ExprKind::Block(body, result) => {
                body.iter().for_each(|stmt| self.statement(stmt));
                if self.asm.is_live() { self.value(result) } else { Value::Known(0) }
            }
            ExprKind::All(_)
            | ExprKind::Any(_)
            | ExprKind::Quantified(..)
            | ExprKind::SameBits(..)
            | ExprKind::IsMember(..) => self
                .choose(|this, otherwise| this.branch(expr, false, otherwise), |_, holds| Value::Known(holds.into())),
        }
    }

    /// The defined `outcome` for whether `test` falls through or jumps to its label.
    fn choose(&mut self, test: impl FnOnce(&mut Self, Label), outcome: impl Fn(&mut Self, bool) -> Value) -> Value {
        let mut join = self.open_join(0);
        let otherwise = self.asm.block();
        test(self, otherwise);
        for holds in [true, false] {
            if self.asm.is_live() {
                let value = outcome(self, holds);
                self.arrive(&mut join, value);
            }
            if holds {
                self.asm.close(otherwise);
            }
        }
        self.close_join(join)
    }

    /// Starts a value whose defined results all exceed `bias`, unless all results are defined.
    pub(super) fn open_join(&mut self, bias: i64) -> Join {
        Join { local: self.asm.local(), label: self.asm.block(), bias, arrivals: Vec::new() }
    }

    pub(super) fn arrive(&mut self, join: &mut Join, value: Value) {
        if !self.asm.is_live() {
            return;
        }
        self.push_code(value, join.bias);
        self.asm.op().local_set(join.local.0);
        self.asm.jump(join.label);
        join.arrivals.push(value);
    }

    /// The joined value. Locals taken since the join was opened are free again.
    pub(super) fn close_join(&mut self, join: Join) -> Value {
        self.asm.close(join.label);
        self.asm.free_locals(join.local.0 + 1);
        let ranges = join.arrivals.iter().filter(|value| **value != Value::Undefined).map(|value| value.range());
        let maybe_undefined = join.arrivals.iter().any(|value| value.maybe_undefined());
        match ranges.reduce(|(a, b), (c, d)| (a.min(c), b.max(d))) {
            None if maybe_undefined => Value::Undefined,
            None => Value::Known(0),
            Some((low, high)) if low == high && !maybe_undefined => Value::Known(low),
            Some((low, high)) => Value::Held(Held { local: join.local, bias: join.bias, low, high, maybe_undefined }),
        }
    }

    fn same(&mut self, left: Value, right: Value) -> Value {
        match (left, right) {
            (Value::Undefined, Value::Undefined) => Value::Known(1),
            (Value::Undefined, other) | (other, Value::Undefined) if !other.maybe_undefined() => Value::Known(0),
            _ if !left.maybe_undefined() && !right.maybe_undefined() => self.binary(BinaryOp::Equal, left, right),
            _ => {
                // Any bias below both ranges keeps 0 free for undefined. An operand's own saves recoding it.
                let defined = [left, right].into_iter().filter(|value| *value != Value::Undefined);
                let below = defined.map(|value| value.range().0.saturating_sub(1)).min().unwrap_or(0);
                let bias = match (left, right) {
                    (Value::Held(held), _) | (_, Value::Held(held)) if held.bias <= below => held.bias,
                    _ => below,
                };
                self.push_code(left, bias);
                self.push_code(right, bias);
                self.asm.op().i64_eq();
                self.pop_truth()
            }
        }
    }

    fn convert(&mut self, value: Value, from: TypeId, to: TypeId) -> Value {
        let mut shared = self.types.overlap(from, to);
        shared.dedup_by(|next, run| {
            let continues = run.high + 1 == next.low && run.shift == next.shift;
            run.high = if continues { next.high } else { run.high };
            continues
        });
        if let [Overlap { low, high, shift }] = shared[..] {
            return self.require_range(value, low, high).shifted(shift);
        }
        let mut join = self.open_join(-1);
        let defined = self.asm.block();
        let is_undefined = self.same(value, Value::Undefined);
        self.branch_on(is_undefined, false, defined);
        self.arrive(&mut join, Value::Undefined);
        self.asm.close(defined);
        let value = self.require_defined(value);
        for Overlap { low, high, shift } in shared {
            let next = self.asm.block();
            self.branch_if(BinaryOp::Less, value, Value::Known(low), next);
            self.branch_if(BinaryOp::Greater, value, Value::Known(high), next);
            let member = if let Value::Held(held) = value { Value::Held(Held { low, high, ..held }) } else { value };
            self.arrive(&mut join, member.shifted(shift));
            self.asm.close(next);
        }
        self.fail();
        self.close_join(join)
    }
}
