//! What can be told about an expression's value without a state.

use unweave_model::{BinaryOp, Expr, ExprKind, FaultKind, Types};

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
