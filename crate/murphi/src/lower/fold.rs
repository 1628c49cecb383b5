//! Builds expressions, folding constants where that changes neither a value nor a fault.

use unweave_model::{BinaryOp, Expr, ExprKind, FaultKind, Span, TypeId, Types, UnaryOp};

pub fn constant(value: i64, ty: TypeId, span: Span) -> Expr {
    Expr { kind: ExprKind::Constant(value), ty, span }
}

pub fn truth(value: bool, span: Span) -> Expr {
    constant(value.into(), Types::BOOLEAN, span)
}

pub fn unary(operator: UnaryOp, operand: Expr, span: Span) -> Expr {
    let ty = if operator == UnaryOp::Not { Types::BOOLEAN } else { Types::INTEGER };
    match operand.as_constant().map(|value| operator.apply(value)) {
        Some(Ok(value)) => constant(value, ty, span),
        _ => Expr { kind: ExprKind::Unary(operator, operand.into()), ty, span },
    }
}

pub fn not(operand: Expr) -> Expr {
    let span = operand.span;
    unary(UnaryOp::Not, operand, span)
}

pub fn binary(operator: BinaryOp, left: Expr, right: Expr) -> Expr {
    let (ty, span) = (if operator.compares() { Types::BOOLEAN } else { Types::INTEGER }, left.span.to(right.span));
    match left.as_constant().zip(right.as_constant()).map(|(left, right)| operator.apply(left, right)) {
        Some(Ok(value)) => constant(value, ty, span),
        _ => Expr { kind: ExprKind::Binary(operator, left.into(), right.into()), ty, span },
    }
}

/// A flat conjunction if `all`, or else a flat disjunction.
pub fn junction(all: bool, operands: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
    let mut flat = Vec::new();
    for operand in operands {
        match operand.kind {
            ExprKind::Constant(value) if (value != 0) == all => {}
            ExprKind::Constant(_) => {
                flat.push(operand);
                break;
            }
            ExprKind::All(inner) if all => flat.extend(inner),
            ExprKind::Any(inner) if !all => flat.extend(inner),
            _ => flat.push(operand),
        }
    }
    match &flat[..] {
        [] => truth(all, span),
        [only] if !may_be_undefined(only) => flat.remove(0),
        _ => Expr::boolean(if all { ExprKind::All(flat) } else { ExprKind::Any(flat) }, span),
    }
}

pub fn conditional(condition: Expr, chosen: Expr, otherwise: Expr, ty: TypeId, span: Span) -> Expr {
    match condition.as_constant() {
        Some(1) if !may_be_undefined(&chosen) => Expr { span, ..chosen },
        Some(0) if !may_be_undefined(&otherwise) => Expr { span, ..otherwise },
        _ => Expr { kind: ExprKind::Conditional([condition, chosen, otherwise].into()), ty, span },
    }
}

/// The same value in a type that shares members with its own.
pub fn convert(types: &Types, value: Expr, ty: TypeId) -> Expr {
    let shifted = |literal| {
        let shared =
            types.overlap(value.ty, ty).into_iter().find(|shared| (shared.low..=shared.high).contains(&literal));
        shared.map(|shared| literal + shared.shift)
    };
    match value.as_constant().and_then(shifted) {
        Some(literal) => constant(literal, ty, value.span),
        None => Expr { span: value.span, kind: ExprKind::Convert(value.into()), ty },
    }
}

pub fn may_be_undefined(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Convert(inner) | ExprKind::Block(_, inner) => may_be_undefined(inner),
        kind => matches!(kind, ExprKind::Load(_) | ExprKind::Call(_) | ExprKind::Undefined),
    }
}

/// The least and greatest value of an expression that reads no variable and cannot fault.
pub fn settled_range(types: &Types, expr: &Expr) -> Option<(i64, i64)> {
    let whole = types.scalar(expr.ty);
    match &expr.kind {
        ExprKind::Constant(value) => Some((*value, *value)),
        ExprKind::Bound(_) if expr.ty != Types::INTEGER => Some((whole.low, whole.high)),
        ExprKind::Convert(inner) if types.overlap(inner.ty, expr.ty).len() == types.members(inner.ty).len() => {
            settled_range(types, inner).map(|_| (whole.low, whole.high))
        }
        _ => None,
    }
}

/// The value where a constant is required, so that `0 * f()` is 0. An error without a fault means "not constant".
pub fn evaluate(expr: &Expr) -> Result<i64, Option<FaultKind>> {
    use BinaryOp::*;
    match &expr.kind {
        ExprKind::Constant(value) => Ok(*value),
        ExprKind::Unary(operator, operand) => operator.apply(evaluate(operand)?).map_err(Some),
        ExprKind::Binary(operator, left, right) => match (operator, evaluate(left), evaluate(right)) {
            (_, Ok(left), Ok(right)) => operator.apply(left, right).map_err(Some),
            (Multiply | Divide | Remainder | BitAnd | ShiftLeft | ShiftRight, Ok(0), Err(None)) => Ok(0),
            (Multiply | BitAnd, Err(None), Ok(0)) | (Remainder, Err(None), Ok(1 | -1)) => Ok(0),
            (_, Err(reason), _) | (_, _, Err(reason)) => Err(reason),
        },
        ExprKind::All(operands) | ExprKind::Any(operands) => {
            let decisive = i64::from(matches!(expr.kind, ExprKind::Any(_)));
            let values: Vec<_> = operands.iter().map(evaluate).collect();
            if values.contains(&Ok(decisive)) {
                return Ok(decisive);
            }
            values.into_iter().find(Result::is_err).unwrap_or(Ok(1 - decisive))
        }
        ExprKind::Conditional(operands) => evaluate(&operands[if evaluate(&operands[0])? != 0 { 1 } else { 2 }]),
        _ => Err(None),
    }
}
