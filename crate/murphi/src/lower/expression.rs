//! Lowers names, selections, quantifiers and built-in functions.

use unweave_model::source::{self, Diagnostic};
use unweave_model::visit::Node;
use unweave_model::{Arm, Counter, Domain, Expr, ExprKind, Quantifier, ScalarKind, Span, Step, Stmt, StmtKind, fold};
use unweave_model::{Type, Types, limits};

use super::scope::Entity;
use super::value::{Stored, Value, part};
use super::{Context, Lowered, Lowerer};
use crate::syntax::{self, ExprKind as Syntax, Name, Selector};

impl<'a> Lowerer<'a> {
    pub(super) fn value(&mut self, expr: &syntax::Expr<'a>) -> Lowered<Value> {
        let span = expr.span;
        let scalar = match &*expr.kind {
            Syntax::Undefined => return Ok(Value::Undefined),
            Syntax::Name(name) => return self.named_value(*name),
            Syntax::Select(base, selectors) => return self.selection(base, selectors),
            Syntax::Call(name, arguments) => return self.call_function(*name, arguments, span),
            Syntax::Conditional(operands) => return self.conditional(operands, span),
            Syntax::Number(value) => Ok(fold::constant(*value, Types::INTEGER, span)),
            Syntax::Boolean(value) => Ok(fold::truth(*value, span)),
            Syntax::Unary(operator, operand) => self.unary(operator.kind, operand, span),
            Syntax::Chain(first, rest) => self.chain(first, rest, span),
            Syntax::Implies(premise, conclusion) => self.implication(premise, conclusion, span),
            Syntax::Quantified { universal, quantifiers, condition } => {
                let quantifier = if *universal { Quantifier::ForAll } else { Quantifier::Exists };
                self.quantified(quantifier, quantifiers, condition, span)
            }
            Syntax::IsUndefined(operand) => self.is_undefined(operand, span),
            Syntax::IsMember(operand, member) => self.is_member(operand, member, span),
            Syntax::MultisetCount(slots, condition) => self.multiset_count(slots, condition, span),
            Syntax::Temporal(..) => {
                self.fail(span, "a temporal formula can only be combined by `!`, `&`, `|` and `->`")
            }
        };
        scalar.map(Value::Scalar)
    }

    fn named_value(&mut self, name: Name<'a>) -> Lowered<Value> {
        let entity = self.resolve(name)?;
        let value = match &*entity {
            Entity::RuleAlias { definition, .. } if self.context == Context::Outside => definition,
            Entity::Value(value) | Entity::RuleAlias { evaluated: value, .. } => value,
            Entity::Type(_) => return self.fail(name.span, format!("`{}` is a type, not a value", name.text)),
            Entity::Procedure(_) => {
                let help = format!("to call it, write `{}(…)`", name.text);
                return self.fail_with(name.span, format!("`{}` is a procedure or function", name.text), help);
            }
        };
        let span = name.span;
        Ok(match value {
            Value::Undefined => Value::Undefined,
            Value::Scalar(expr) => {
                if !matches!(expr.kind, ExprKind::Constant(_) | ExprKind::Bound(_)) {
                    self.charge_copy(Node::Expr(expr), span)?;
                }
                Value::Scalar(Expr { span, ..expr.clone() })
            }
            Value::Stored(stored) => {
                let place = (!stored.place.path.is_empty()).then_some(Node::Place(&stored.place));
                stored.setup.iter().map(Node::Stmt).chain(place).try_for_each(|node| self.charge_copy(node, span))?;
                let mut stored = stored.clone();
                stored.place.span = span;
                Value::Stored(stored)
            }
        })
    }

    fn selection(&mut self, base: &syntax::Expr<'a>, selectors: &[(Selector<'a>, Span)]) -> Lowered<Value> {
        let Value::Stored(mut stored) = self.value(base)? else {
            return self.fail(base.span, format!("`{}` has no fields or elements", self.excerpt(base.span)));
        };
        for (selector, span) in selectors {
            let whole = stored.place.ty;
            let at = stored.place.span;
            let step = match (selector, &self.model.types[whole]) {
                (Selector::Field(name), Type::Record(_)) => Step::Field(self.field(&stored, *name)?),
                (Selector::Index(index), &Type::Array { index: ty, .. }) => Step::Index(self.typed(index, ty)?),
                (Selector::Index(index), Type::Multiset { .. }) => Step::Index(self.slot(index, whole)?),
                _ => {
                    let wanted = if let Selector::Field(_) = selector { "a record" } else { "an array" };
                    let help = format!("its type is {}", self.describe(whole));
                    return self.fail_with(at, format!("`{}` is not {wanted}", self.excerpt(at)), help);
                }
            };
            let ty = match step {
                Step::Field(field) => self.model.types.field(whole, field).1,
                Step::Index(_) => self.model.types.elements(whole).ty,
            };
            stored.place = part(stored.place, step, ty);
            stored.place.span = *span;
        }
        Ok(Value::Stored(stored))
    }

    fn field(&mut self, record: &Stored, name: Name) -> Lowered<u32> {
        let ty = record.place.ty;
        if let Some(&(position, symbol)) = self.catalogue.fields.get(&(ty, name.text.into())) {
            self.outline.uses.push((name.span, symbol));
            return Ok(position);
        }
        let help = match &self.model.types[ty] {
            Type::Record(fields) if !self.has_enough_errors() => {
                source::suggest(name.text, fields.iter().map(|field| field.name.as_str()))
            }
            _ => None,
        };
        let message = format!("{} has no field `{}`", self.describe(ty), name.text);
        Err(self.report(Diagnostic::error(message, name.span).with_help(help)))
    }

    fn conditional(&mut self, [test, first, second]: &[syntax::Expr<'a>; 3], span: Span) -> Lowered<Value> {
        let condition = self.condition(test);
        let chosen = self.value(first);
        let otherwise = self.value(second);
        let condition = condition?;
        let chosen = chosen?;
        let otherwise = otherwise?;
        let types = (self.type_of(&chosen, first.span)?, self.type_of(&otherwise, second.span)?);
        let Some(ty) = self.common_type(types.0, types.1, span)? else {
            return self.mismatch(types.0, types.1, second.span);
        };
        if self.scalar_kind(ty).is_some() {
            let chosen = self.coerce(chosen, ty, first.span)?;
            let otherwise = self.coerce(otherwise, ty, second.span)?;
            return Ok(Value::Scalar(fold::conditional(condition, chosen, otherwise, ty, span)));
        }
        let mut result = self.temporary("choice", ty, span)?;
        let mut body = Vec::new();
        let mut rest = Vec::new();
        self.store(result.place.clone(), chosen, first.span, span, &mut body)?;
        self.store(result.place.clone(), otherwise, second.span, span, &mut rest)?;
        result.setup.push(Stmt { kind: StmtKind::If { arms: vec![Arm { condition, body }], otherwise: rest }, span });
        Ok(Value::Stored(result))
    }

    /// Declares a quantifier's variable in the current block.
    pub(super) fn counter(&mut self, quantifier: &syntax::Quantifier<'a>) -> Lowered<Counter> {
        let domain = self.domain(&quantifier.domain);
        let ty = domain.as_ref().map_err(|error| *error).and_then(|domain| match domain {
            Domain::Type(ty) => Ok(*ty),
            Domain::Steps(steps) => match steps[0].as_constant().zip(steps[1].as_constant()) {
                Some((from, to)) if from.unsigned_abs().max(to.unsigned_abs()) <= limits::RANGE_BOUND as u64 => {
                    self.add_scalar(None, ScalarKind::Integer, (from.min(to), from.max(to)), quantifier.name.span)
                }
                _ => Ok(Types::INTEGER),
            },
        });
        Ok(Counter { variable: self.declare_bound(quantifier.name, ty)?.0, domain: domain? })
    }

    pub(super) fn domain(&mut self, domain: &syntax::Domain<'a>) -> Lowered<Domain> {
        match domain {
            syntax::Domain::Type(ty) => self.simple_type(ty).map(Domain::Type),
            syntax::Domain::Steps { from, to, step } => {
                let one = fold::constant(1, Types::INTEGER, to.span);
                let from = self.integer(from);
                let to = self.integer(to);
                let step = step.as_ref().map_or(Ok(one), |step| self.integer(step))?;
                if step.as_constant() == Some(0) {
                    return self.fail(step.span, "a step of 0 never reaches the end");
                }
                let from = from?;
                let to = to?;
                if let (Some(low), Some(1)) = (from.as_constant(), step.as_constant())
                    && let Some(sized) = self.add_sized(None, ScalarKind::Integer, low, &to)?
                {
                    return Ok(Domain::Type(sized));
                }
                Ok(Domain::Steps([from, to, step].into()))
            }
        }
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        variables: &[syntax::Quantifier<'a>],
        condition: &syntax::Expr<'a>,
        span: Span,
    ) -> Lowered<Expr> {
        let [first, rest @ ..] = variables else { return self.condition(condition) };
        self.scoped(span, |this| {
            let counter = this.counter(first);
            let inner = this.quantified(quantifier, rest, condition, span);
            Ok(Expr::boolean(ExprKind::Quantified(quantifier, counter?.into(), inner?.into()), span))
        })
    }

    fn is_undefined(&mut self, operand: &syntax::Expr<'a>, span: Span) -> Lowered<Expr> {
        let value = self.scalar(operand)?;
        if !matches!(*operand.kind, Syntax::Name(_) | Syntax::Select(..)) || value.as_constant().is_some() {
            return self.fail(operand.span, "`isundefined` needs a variable, or a field or element of one");
        }
        Ok(Expr::boolean(ExprKind::IsUndefined(value.into()), span))
    }

    fn is_member(&mut self, operand: &syntax::Expr<'a>, member: &syntax::Type<'a>, span: Span) -> Lowered<Expr> {
        let value = self.scalar(operand);
        let ty = self.ty(member, None);
        let value = value?;
        let ty = ty?;
        if !self.is_symbolic(value.ty) || !self.is_symbolic(ty) {
            return self.fail(span, "`ismember` needs a value of a union, and an enum or scalarset");
        }
        Ok(Expr::boolean(ExprKind::IsMember(value.into(), ty), span))
    }
}
