//! Evaluates expressions.

use super::machine::{Machine, Run, Scope, fault};
use crate::{Counter, Domain, Expr, ExprKind, FaultKind, Quantifier, TypeId, Types, bits};

impl Machine {
    #[inline(always)]
    pub(super) fn defined(&mut self, scope: Scope, expr: &Expr) -> Run<i64> {
        self.value(scope, expr)?.map_or_else(|| fault(FaultKind::Undefined, expr.span), Ok)
    }

    #[inline(always)]
    pub(super) fn truth(&mut self, scope: Scope, expr: &Expr) -> Run<bool> {
        Ok(self.defined(scope, expr)? != 0)
    }

    pub(super) fn value(&mut self, scope: Scope, expr: &Expr) -> Run<Option<i64>> {
        let types = &scope.model.types;
        let faulty = |kind| fault(kind, expr.span);
        Ok(Some(match &expr.kind {
            ExprKind::Constant(value) => *value,
            ExprKind::Undefined => return Ok(None),
            ExprKind::Bound(variable) => *self.bound(*variable),
            ExprKind::Load(place) => {
                let at = self.address(scope, place)?;
                let scalar = types.scalar(place.ty);
                self.note_read(at, scalar.bits());
                return Ok(scalar.decode(bits::read(&self.memory, at, scalar.bits())));
            }
            ExprKind::Unary(operator, operand) => operator.apply(self.defined(scope, operand)?).or_else(faulty)?,
            ExprKind::Binary(operator, left, right) => {
                operator.apply(self.defined(scope, left)?, self.defined(scope, right)?).or_else(faulty)?
            }
            ExprKind::All(operands) => (!self.finds(scope, operands, false)?).into(),
            ExprKind::Any(operands) => self.finds(scope, operands, true)?.into(),
            ExprKind::Conditional(operands) => {
                let chosen = if self.truth(scope, &operands[0])? { 1 } else { 2 };
                self.defined(scope, &operands[chosen])?
            }
            ExprKind::Same(left, right) => (self.value(scope, left)? == self.value(scope, right)?).into(),
            ExprKind::SameBits(left, right) => {
                let first = self.address(scope, left)?;
                let second = self.address(scope, right)?;
                self.note_read(first, types.bits(left.ty));
                self.note_read(second, types.bits(left.ty));
                bits::compare(&self.memory, first, second, types.bits(left.ty)).is_eq().into()
            }
            ExprKind::IsUndefined(operand) => self.value(scope, operand)?.is_none().into(),
            ExprKind::Convert(operand) => match self.value(scope, operand)? {
                None => return Ok(None),
                Some(value) => {
                    convert(types, value, operand.ty, expr.ty).map_or_else(|| faulty(FaultKind::NotAMember), Ok)?
                }
            },
            ExprKind::IsMember(operand, member) => {
                convert(types, self.defined(scope, operand)?, operand.ty, *member).is_some().into()
            }
            ExprKind::Wrap(operand) => {
                let scalar = types.scalar(expr.ty);
                (self.defined(scope, operand)?.wrapping_sub(scalar.low) & (scalar.high - scalar.low)) + scalar.low
            }
            ExprKind::Occupied(multiset, slot) => {
                let at = self.address(scope, multiset)?;
                let (offset, element) = self.element(scope, multiset.ty, slot)?;
                let bit = at + (offset + types.bits(element)) as usize;
                self.note_read(bit, 1);
                bits::read(&self.memory, bit, 1) as i64
            }
            ExprKind::Quantified(quantifier, counter, condition) => {
                self.quantify(scope, *quantifier, counter, condition)?
            }
            ExprKind::Call(call) => return self.call(scope, call, expr.span),
            ExprKind::Block(body, result) => {
                self.run(scope, body)?;
                return self.value(scope, result);
            }
        }))
    }

    /// Whether some operand has the wanted truth value, stopping at the first.
    #[inline(always)]
    fn finds(&mut self, scope: Scope, operands: &[Expr], wanted: bool) -> Run<bool> {
        let first = self.events();
        for operand in operands {
            let latest = self.events();
            if self.truth(scope, operand)? == wanted {
                self.discount_reads(first, latest);
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline(always)]
    fn quantify(&mut self, scope: Scope, quantifier: Quantifier, counter: &Counter, condition: &Expr) -> Run<i64> {
        let mut count = 0;
        let values = self.values(scope, &counter.domain)?;
        let first = self.events();
        for value in values {
            *self.bound(counter.variable) = value;
            let latest = self.events();
            match (quantifier, self.truth(scope, condition)?) {
                (Quantifier::ForAll, holds @ false) | (Quantifier::Exists, holds @ true) => {
                    self.discount_reads(first, latest);
                    return Ok(holds.into());
                }
                (_, holds) => count += i64::from(holds),
            }
        }
        Ok(if quantifier == Quantifier::ForAll { 1 } else { count })
    }

    pub(super) fn values(&mut self, scope: Scope, domain: &Domain) -> Run<impl Iterator<Item = i64> + use<>> {
        let (from, to, step) = match domain {
            Domain::Type(ty) => (scope.model.types.scalar(*ty).low, scope.model.types.scalar(*ty).high, 1),
            Domain::Steps(steps) => {
                let from = self.defined(scope, &steps[0])?;
                let to = self.defined(scope, &steps[1])?;
                match self.defined(scope, &steps[2])? {
                    0 => return fault(FaultKind::ZeroStep, steps[2].span),
                    step => (from, to, step),
                }
            }
        };
        Ok(std::iter::successors(Some(from), move |value| value.checked_add(step))
            .take_while(move |&value| if step > 0 { value <= to } else { value >= to }))
    }
}

fn convert(types: &Types, value: i64, from: TypeId, to: TypeId) -> Option<i64> {
    let shared = types.overlap(from, to).into_iter().find(|shared| (shared.low..=shared.high).contains(&value))?;
    Some(value + shared.shift)
}
