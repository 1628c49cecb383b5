//! Lowers operators.

use unweave_model::visit::Node;
use unweave_model::{BinaryOp, Expr, ExprKind, ScalarKind, Span, Types, UnaryOp, fold};

use super::value::{Value, after};
use super::{Lowered, Lowerer};
use crate::lexer::{Kind, Token};
use crate::syntax;

impl<'a> Lowerer<'a> {
    pub(super) fn unary(&mut self, operator: Kind, operand: &syntax::Expr<'a>, span: Span) -> Lowered<Expr> {
        Ok(match operator {
            Kind::Not => fold::unary(UnaryOp::Not, self.condition(operand)?, span),
            Kind::Minus => fold::unary(UnaryOp::Negate, self.integer(operand)?, span),
            Kind::Tilde => fold::unary(UnaryOp::Complement, self.integer(operand)?, span),
            _ => fold::binary(BinaryOp::Add, fold::constant(0, Types::INTEGER, span), self.integer(operand)?),
        })
    }

    pub(super) fn implication(
        &mut self,
        left: &syntax::Expr<'a>,
        right: &syntax::Expr<'a>,
        span: Span,
    ) -> Lowered<Expr> {
        let premise = self.condition(left);
        let conclusion = self.condition(right);
        Ok(fold::junction(false, [fold::not(premise?), conclusion?], span))
    }

    pub(super) fn chain(
        &mut self,
        first: &syntax::Expr<'a>,
        rest: &[(Token<'a>, syntax::Expr<'a>)],
        span: Span,
    ) -> Lowered<Expr> {
        let operands = std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand));
        let values: Vec<_> = operands.map(|operand| Ok((self.value(operand)?, operand.span))).collect();
        self.combine(values.into_iter().collect::<Lowered<_>>()?, rest, span)
    }

    /// Kept apart from [`Self::chain`], so that its locals are not on the stack while operands are lowered.
    #[inline(never)]
    fn combine(&mut self, mut values: Vec<(Value, Span)>, rest: &[(Token, syntax::Expr)], span: Span) -> Lowered<Expr> {
        let operator = rest[0].0.kind;
        if let Kind::Equal | Kind::NotEqual = operator {
            let right = values.remove(1);
            let left = values.remove(0);
            return self.equality(left, right, operator == Kind::Equal);
        }
        // `&` and `|` are bitwise on integers.
        let first_type = self.type_of(&values[0].0, values[0].1)?;
        let logical = matches!(operator, Kind::And | Kind::Or)
            || (matches!(operator, Kind::Ampersand | Kind::Bar) && !self.is_integer(first_type));
        let ty = if logical { Types::BOOLEAN } else { Types::INTEGER };
        let operands = values.into_iter().map(|(value, span)| Ok(Expr { span, ..self.coerce(value, ty, span)? }));
        let mut operands = operands.collect::<Lowered<Vec<_>>>()?.into_iter();
        if logical {
            return Ok(fold::junction(matches!(operator, Kind::Ampersand | Kind::And), operands, span));
        }
        let mut result = operands.next().expect("a chain has operands");
        let mut depth = Node::Expr(&result).depth();
        for ((operator, _), operand) in rest.iter().zip(operands) {
            depth = depth.max(Node::Expr(&operand).depth()) + 1;
            result = fold::binary(arithmetic(operator.kind), result, operand);
            if result.as_constant().is_some() {
                depth = 1;
            }
            self.check_depth(depth, operator.span)?;
        }
        Ok(result)
    }

    /// `left = right` if `equal`, or else `left != right`.
    pub(super) fn equality(&mut self, left: (Value, Span), right: (Value, Span), equal: bool) -> Lowered<Expr> {
        let span = left.1.to(right.1);
        if let (true, Value::Undefined, other) | (true, other, Value::Undefined) =
            (self.scopes.is_watching, &left.0, &right.0)
        {
            let test = Expr::boolean(ExprKind::IsUndefined(self.load(other.clone(), span)?.into()), span);
            return Ok(if equal { test } else { test.negated() });
        }
        let types = (self.type_of(&left.0, left.1)?, self.type_of(&right.0, right.1)?);
        let Some(ty) = self.common_type(types.0, types.1, span)? else {
            return self.mismatch(types.0, types.1, right.1);
        };
        let same = match (left.0, right.0) {
            _ if self.model.types.holds_multiset(ty) => {
                return self.fail_with(
                    span,
                    "multisets cannot be compared",
                    "count their elements with `multisetcount`",
                );
            }
            (Value::Stored(mut first), Value::Stored(second)) if self.scalar_kind(ty).is_none() => {
                first.setup.extend(second.setup);
                after(first.setup, Expr::boolean(ExprKind::SameBits(first.place.into(), second.place.into()), span))
            }
            (first, second) => {
                let first = self.coerce(first, ty, left.1)?;
                let second = self.coerce(second, ty, right.1)?;
                let lenient = matches!(self.scalar_kind(ty), Some(ScalarKind::Scalarset | ScalarKind::Union(_)));
                if !lenient || (first.as_constant().is_some() && second.as_constant().is_some()) {
                    let operator = if equal { BinaryOp::Equal } else { BinaryOp::NotEqual };
                    return Ok(Expr { span, ..fold::binary(operator, first, second) });
                }
                Expr::boolean(ExprKind::Same(first.into(), second.into()), span)
            }
        };
        Ok(if equal { same } else { same.negated() })
    }
}

fn arithmetic(operator: Kind) -> BinaryOp {
    match operator {
        Kind::Plus => BinaryOp::Add,
        Kind::Minus => BinaryOp::Subtract,
        Kind::Times => BinaryOp::Multiply,
        Kind::Divide => BinaryOp::Divide,
        Kind::Percent => BinaryOp::Remainder,
        Kind::Ampersand => BinaryOp::BitAnd,
        Kind::Bar => BinaryOp::BitOr,
        Kind::Caret => BinaryOp::BitXor,
        Kind::ShiftLeft => BinaryOp::ShiftLeft,
        Kind::ShiftRight => BinaryOp::ShiftRight,
        Kind::Less => BinaryOp::Less,
        Kind::LessOrEqual => BinaryOp::LessOrEqual,
        Kind::Greater => BinaryOp::Greater,
        Kind::GreaterOrEqual => BinaryOp::GreaterOrEqual,
        _ => unreachable!("the parser chains no other operator"),
    }
}
