//! Walks expressions symbolically, and logs what they touch.

use unweave_model::*;

use super::Reason;
use super::log::{Action, Exit, Origin, Value};
use super::walk::{Computation, Known, Walker};

impl Walker<'_> {
    pub fn defined(&mut self, expr: &Expr) -> Value {
        let known = self.evaluate(expr);
        match known.origin {
            Origin::Defined => {}
            Origin::Copied(path) => self.risk(Some(path)),
            Origin::Unknown => self.may_fail(),
        }
        known.value
    }

    pub fn number(&mut self, expr: &Expr) -> Value {
        self.flow(expr.ty, Types::INTEGER, expr.span);
        self.defined(expr)
    }

    pub fn evaluate(&mut self, expr: &Expr) -> Known {
        let unknown = Known { value: self.fresh(), origin: Origin::Unknown };
        let mut value = unknown.value;
        if !self.spend() {
            return unknown;
        }
        match &expr.kind {
            ExprKind::Undefined => return unknown,
            ExprKind::Load(place) => return self.read(place),
            ExprKind::Convert(operand) => return self.convert(operand, expr.ty),
            ExprKind::Call(call) => {
                self.call(call, expr.span);
                return unknown;
            }
            ExprKind::Block(body, result) => {
                self.statements(body);
                return self.evaluate(result);
            }
            ExprKind::Constant(constant) => {
                if !self.moved_by(expr.ty).is_empty()
                    && let Some((member, _)) =
                        self.model.types.members(expr.ty).into_iter().rfind(|it| it.1 <= *constant)
                {
                    self.flow(member, Types::INTEGER, expr.span);
                }
                value = Value::Constant(*constant);
            }
            ExprKind::Bound(variable) => value = self.top().bound[variable.index()],
            ExprKind::Unary(operator, operand) => match (operator, self.number(operand)) {
                (UnaryOp::Negate, _) => self.may_fail(),
                (UnaryOp::Not, Value::Constant(truth)) => value = Value::Constant((truth == 0).into()),
                _ => {}
            },
            ExprKind::Wrap(operand) => _ = self.number(operand),
            ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual, left, right) => {
                let values = [self.defined(left), self.defined(right)];
                self.compare([left, right], values);
            }
            ExprKind::Same(left, right) => {
                let values = [self.evaluate(left).value, self.evaluate(right).value];
                self.compare([left, right], values);
            }
            ExprKind::Binary(operator, left, right) => {
                let computation = Computation::Binary(*operator, self.number(left), self.number(right));
                value = self.computed(|_| computation);
                if !operator.compares() {
                    self.may_fail();
                }
            }
            ExprKind::All(operands) | ExprKind::Any(operands) => {
                self.branch(|walker| operands.iter().for_each(|operand| _ = walker.defined(operand)));
            }
            ExprKind::Conditional(operands) => {
                self.defined(&operands[0]);
                for operand in &operands[1..] {
                    self.flow_from(operand, expr.ty, operand.span);
                    self.branch(|walker| walker.defined(operand));
                }
            }
            ExprKind::SameBits(left, right) => _ = (self.read(left), self.read(right)),
            ExprKind::IsUndefined(operand) => match self.evaluate(operand).value {
                Value::Undefined => value = Value::Constant(1),
                Value::Variable(_) => value = Value::Constant(0),
                _ => {}
            },
            ExprKind::IsMember(operand, _) => _ = self.defined(operand),
            ExprKind::Occupied(multiset, slot) => self.act_on_slot(multiset, slot, Action::Read),
            ExprKind::Quantified(quantifier, counter, condition) => {
                let exit = if *quantifier == Quantifier::Count { Exit::Never } else { Exit::Decided };
                self.repeat(Some(counter), exit, exit != Exit::Never, expr.span, |walker| {
                    _ = walker.defined(condition)
                });
            }
        }
        Known { value, origin: Origin::Defined }
    }

    fn compare(&mut self, [left, right]: [&Expr; 2], values: [Value; 2]) {
        let is_slot = |expr: &Expr| self.model.types.scalar(expr.ty).kind == ScalarKind::Slot;
        if is_slot(left) && is_slot(right) {
            let owners = values.map(|value| self.owners.get(&value));
            if owners[0].is_none() || owners[0] != owners[1] {
                self.log.objections.push((self.scalarsets.to_vec(), left.span.to(right.span), Reason::Slot));
            }
        } else if left.kind != ExprKind::Undefined && right.kind != ExprKind::Undefined {
            let [one, other] = if left.as_constant().is_some() { [left, right] } else { [right, left] };
            self.flow_from(one, other.ty, left.span.to(right.span));
        }
    }

    fn convert(&mut self, operand: &Expr, to: TypeId) -> Known {
        let mut known = self.evaluate(operand);
        let types = &self.model.types;
        if types.overlap(operand.ty, to).len() < types.members(operand.ty).len() {
            self.may_fail();
        }
        if let Value::Constant(constant) = known.value {
            known.value = self.computed(|_| Computation::Convert(constant, operand.ty));
        }
        known
    }
}
