//! Over-approximates the values of expressions: as a short list where that is possible, and else as a range.

use unweave_model::{Arrange, BinaryOp, UnaryOp};

use crate::program::{Expr, ExprKind, IntegerType};

/// The longest list that is kept.
const LISTED: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Values {
    /// In ascending order.
    List(Vec<i64>),
    Range(i64, i64),
}

impl Default for Values {
    fn default() -> Self {
        Self::List(Vec::new())
    }
}

impl FromIterator<i64> for Values {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> Self {
        let mut list: Vec<_> = values.into_iter().collect();
        list.arrange();
        list.dedup();
        if list.len() > LISTED { Self::Range(list[0], list[list.len() - 1]) } else { Self::List(list) }
    }
}

impl From<IntegerType> for Values {
    fn from(ty: IntegerType) -> Self {
        Self::between(ty.range().0, ty.range().1)
    }
}

impl Values {
    pub fn one(value: i64) -> Self {
        Self::List(vec![value])
    }

    pub fn between(low: i64, high: i64) -> Self {
        if high - low < LISTED as i64 { (low..=high).collect() } else { Self::Range(low, high) }
    }

    /// The only value.
    pub fn single(&self) -> Option<i64> {
        self.bounds().filter(|(low, high)| low == high).map(|(value, _)| value)
    }

    /// The least and the greatest value, if there are any.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        match self {
            Self::List(list) => Some((*list.first()?, *list.last()?)),
            Self::Range(low, high) => Some((*low, *high)),
        }
    }

    pub fn contains(&self, value: i64) -> bool {
        match self {
            Self::List(list) => list.contains(&value),
            Self::Range(low, high) => (low..=high).contains(&&value),
        }
    }

    /// Those from `low` to `high`.
    pub fn within(&self, low: i64, high: i64) -> impl Iterator<Item = i64> {
        let (least, greatest) = self.bounds().unwrap_or((1, 0));
        (low.max(least)..=high.min(greatest)).filter(|&value| self.contains(value))
    }

    pub fn may_be(&self, truth: bool) -> bool {
        if truth { self.bounds().is_some_and(|bounds| bounds != (0, 0)) } else { self.contains(0) }
    }

    pub fn join(&self, other: &Self) -> Self {
        match (self, other, self.bounds().zip(other.bounds())) {
            (Self::List(first), Self::List(second), _) => first.iter().chain(second).copied().collect(),
            (.., Some((first, second))) => Self::Range(first.0.min(second.0), first.1.max(second.1)),
            (Self::Range(..), ..) => self.clone(),
            _ => other.clone(),
        }
    }

    /// The narrowest type that holds these values and 0.
    pub fn narrowest(&self) -> IntegerType {
        let (low, high) = self.bounds().unwrap_or_default();
        let bits = |value: i64| i64::BITS - value.max(0).leading_zeros();
        IntegerType {
            bits: (bits(high).max(bits(!low)) + u32::from(low < 0)).max(1),
            signed: low < 0,
            ..IntegerType::BYTE
        }
    }

    /// What they become in a variable of this type.
    pub fn wrapped(&self, ty: IntegerType) -> Self {
        match *self {
            Self::List(ref list) => list.iter().map(|&value| ty.wrap(value)).collect(),
            Self::Range(low, high) if ty.range().0 <= low && high <= ty.range().1 => self.clone(),
            Self::Range(..) => ty.into(),
        }
    }

    /// The results of an operator on 32-bit values, before they are wrapped. Faults give none.
    pub fn binary(operator: BinaryOp, left: &Self, right: &Self) -> Self {
        use BinaryOp::*;
        if let (Self::List(left), Self::List(right)) = (left, right) {
            let operand = |value: i64| if matches!(operator, ShiftLeft | ShiftRight) { value & 31 } else { value };
            let pairs = left.iter().flat_map(|&left| right.iter().map(move |&right| (left, right)));
            return pairs.filter_map(|(left, right)| operator.apply(left, operand(right)).ok()).collect();
        }
        let Some(((a, b), (c, d))) = left.bounds().zip(right.bounds()) else { return Self::default() };
        let corners = || [(a, c), (a, d), (b, c), (b, d)].map(|(left, right)| operator.apply(left, right).unwrap_or(0));
        let hull = |values: [i64; 4]| {
            Self::between(values.into_iter().fold(i64::MAX, i64::min), values.into_iter().fold(i64::MIN, i64::max))
        };
        let size = b.max(-a);
        let divisor = d.max(-c);
        match operator {
            Add | Subtract | Less | LessOrEqual | Greater | GreaterOrEqual => hull(corners()),
            Multiply if size.saturating_mul(divisor) < 1 << 61 => hull(corners()),
            Divide if c > 0 || d < 0 => hull(corners()),
            Divide => Self::between(-size, size),
            Remainder => Self::between(a.max(1 - divisor).min(0), b.min(divisor - 1).max(0)),
            Equal | NotEqual if b < c || d < a => Self::one((operator == NotEqual).into()),
            Equal | NotEqual => Self::between(0, 1),
            BitAnd if a >= 0 || c >= 0 => Self::between(
                0,
                if a < 0 {
                    d
                } else if c < 0 {
                    b
                } else {
                    b.min(d)
                },
            ),
            BitAnd | BitOr | BitXor => left.join(right).narrowest().into(),
            ShiftRight => Self::between(a.min(0), b.max(0)),
            ShiftLeft if c >= 0 && d < 24 => hull(corners()),
            Multiply | ShiftLeft => Self::Range(-(1 << 40), 1 << 40),
        }
    }

    pub fn unary(operator: UnaryOp, operand: &Self) -> Self {
        match operator {
            UnaryOp::Not => Self::binary(BinaryOp::Equal, operand, &Self::one(0)),
            UnaryOp::Negate => Self::binary(BinaryOp::Subtract, &Self::one(0), operand),
            UnaryOp::Complement => Self::binary(BinaryOp::Subtract, &Self::one(-1), operand),
        }
    }

    /// The values of an expression, given those of its parts that depend on the state.
    pub fn of(expr: &Expr, state: &dyn Fn(&Expr) -> Values) -> Self {
        match &*expr.kind {
            ExprKind::Constant(value) => Self::one(*value),
            ExprKind::Unary(operator, operand) => {
                Self::unary(*operator, &Self::of(operand, state)).wrapped(IntegerType::INT)
            }
            ExprKind::Binary(operator, left, right) => {
                Self::binary(*operator, &Self::of(left, state), &Self::of(right, state)).wrapped(IntegerType::INT)
            }
            ExprKind::Junction(all, operands) => {
                let values: Vec<_> = operands.iter().map(|operand| Self::of(operand, state)).collect();
                let decided = values.iter().any(|each| each.may_be(!all)).then_some(i64::from(!all));
                decided
                    .into_iter()
                    .chain(values.iter().all(|each| each.may_be(*all)).then_some(i64::from(*all)))
                    .collect()
            }
            ExprKind::Conditional([condition, chosen, otherwise]) => {
                let condition = Self::of(condition, state);
                let branch =
                    |truth, value| if condition.may_be(truth) { Self::of(value, state) } else { Self::default() };
                branch(true, chosen).join(&branch(false, otherwise))
            }
            _ => state(expr),
        }
    }

    /// The value of an expression that is made of literals, and does not fault.
    pub fn of_constant(expr: &Expr) -> Option<i64> {
        use ExprKind::*;
        let varies =
            expr.has(|kind| !matches!(kind, Constant(_) | Unary(..) | Binary(..) | Junction(..) | Conditional(_)));
        let faults = expr.has(
            |kind| matches!(kind, Binary(BinaryOp::Divide | BinaryOp::Remainder, _, by) if by.as_constant() == Some(0)),
        );
        if varies || faults { None } else { Self::of(expr, &|_| Self::default()).single() }
    }
}
