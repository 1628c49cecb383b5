//! Recognises guards that cannot hold together, from how they are written.

use unweave_model::{BinaryOp, UnaryOp};

use crate::program::{Action, Expr, ExprKind, Pattern};

/// A condition, as the outcomes of a comparison that make it true.
#[derive(Clone, Copy)]
struct Comparison<'e> {
    left: &'e Expr,
    right: Result<i64, &'e Expr>,
    /// Whether it holds for less, equal and greater.
    holds: [bool; 3],
}

impl<'e> Comparison<'e> {
    fn of(condition: &'e Expr) -> Self {
        use BinaryOp::*;
        match &*condition.kind {
            ExprKind::Unary(UnaryOp::Not, inner) => {
                let inner = Self::of(inner);
                Self { holds: inner.holds.map(|holds| !holds), ..inner }
            }
            ExprKind::Binary(operator, left, right) if operator.compares() => {
                let holds = [
                    matches!(operator, NotEqual | Less | LessOrEqual),
                    matches!(operator, Equal | LessOrEqual | GreaterOrEqual),
                    matches!(operator, NotEqual | Greater | GreaterOrEqual),
                ];
                Self { left, right: right.as_constant().ok_or(right), holds }
            }
            _ => Self { left: condition, right: Ok(0), holds: [true, false, true] },
        }
    }

    /// The truth of both, in each case that they tell apart; or nothing if they compare different things.
    fn cases(self, other: Self) -> Option<Vec<(bool, bool)>> {
        match (self.right, other.right) {
            (Ok(first), Ok(second)) if self.left == other.left => {
                let at = |comparison: Self, bound: i64, value: i64| {
                    comparison.holds[(1 + (value - bound).signum()) as usize]
                };
                let values = [first, second].into_iter().flat_map(|bound| bound - 1..=bound + 1);
                Some(values.map(|value| (at(self, first, value), at(other, second, value))).collect())
            }
            _ if (self.left, self.right) == (other.left, other.right) => {
                Some(self.holds.into_iter().zip(other.holds).collect())
            }
            (Err(first), Err(second)) if (self.left, first) == (second, other.left) => {
                Some(self.holds.into_iter().zip(other.holds.into_iter().rev()).collect())
            }
            _ => None,
        }
    }
}

fn conjuncts(condition: &Expr) -> Vec<Comparison<'_>> {
    let mut all = vec![Comparison::of(condition)];
    if let ExprKind::Junction(true, operands) = &*condition.kind {
        all.extend(operands.iter().take(16).flat_map(conjuncts).take(32));
    }
    all
}

/// Whether the two statements are never executable together.
pub fn exclusive(first: &Action, second: &Action) -> bool {
    match (first, second) {
        (Action::Condition(first), Action::Condition(second)) => {
            let others = conjuncts(second);
            let excludes =
                |one: Comparison, other| one.cases(other).is_some_and(|cases| !cases.contains(&(true, true)));
            conjuncts(first).into_iter().any(|one| others.iter().any(|&other| excludes(one, other)))
        }
        (Action::Receive(first), Action::Receive(second))
            if first.channel == second.channel && !first.random && !second.random =>
        {
            first.patterns.iter().zip(&second.patterns).any(|pair| match pair {
                (Pattern::Match(first), Pattern::Match(second)) => {
                    first.as_constant().zip(second.as_constant()).is_some_and(|(a, b)| a != b)
                }
                _ => false,
            })
        }
        _ => false,
    }
}

/// Whether one of the two statements is always executable.
pub fn complementary(first: &Action, second: &Action) -> bool {
    let (Action::Condition(first), Action::Condition(second)) = (first, second) else { return false };
    Comparison::of(first).cases(Comparison::of(second)).is_some_and(|cases| !cases.contains(&(false, false)))
}
