//! Builds expressions, folding constants where that changes neither a value nor a fault.

use crate::{BinaryOp, Expr, ExprKind, Span, TypeId, Types, UnaryOp};

/// A literal.
pub fn constant(value: i64, ty: TypeId, span: Span) -> Expr {
    Expr { kind: ExprKind::Constant(value), ty, span }
}

/// `true` or `false`.
pub fn truth(value: bool, span: Span) -> Expr {
    constant(value.into(), Types::BOOLEAN, span)
}

/// An operator on one value.
pub fn unary(operator: UnaryOp, operand: Expr, span: Span) -> Expr {
    let ty = if operator == UnaryOp::Not { Types::BOOLEAN } else { Types::INTEGER };
    match operand.as_constant().map(|value| operator.apply(value)) {
        Some(Ok(value)) => constant(value, ty, span),
        _ => Expr { kind: ExprKind::Unary(operator, operand.into()), ty, span },
    }
}

/// The opposite condition.
pub fn not(operand: Expr) -> Expr {
    let span = operand.span;
    unary(UnaryOp::Not, operand, span)
}

/// An operator on two values.
pub fn binary(operator: BinaryOp, left: Expr, right: Expr) -> Expr {
    let ty = if operator.compares() { Types::BOOLEAN } else { Types::INTEGER };
    let span = left.span.to(right.span);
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

/// One of two values.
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

/// Whether the expression copies a value, which may then be undefined.
pub fn may_be_undefined(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Convert(inner) | ExprKind::Block(_, inner) => may_be_undefined(inner),
        kind => matches!(kind, ExprKind::Load(_) | ExprKind::Call(_) | ExprKind::Undefined),
    }
}
