//! Operators on defined values. Constant folding and the interpreter share these definitions.

use crate::FaultKind;

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// 1 for 0, and 0 for anything else.
    Not,
    Negate,
    Complement,
}

/// An operator that evaluates both of its operands. Comparisons give 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    /// Truncates towards zero.
    Divide,
    /// Has the sign of the dividend.
    Remainder,
    BitAnd,
    BitOr,
    BitXor,
    /// A negative distance shifts the other way, and one of 64 or more gives 0. Bits that leave are lost.
    ShiftLeft,
    /// Keeps the sign; otherwise like [`Self::ShiftLeft`].
    ShiftRight,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl UnaryOp {
    /// The result, or the fault.
    pub fn apply(self, value: i64) -> Result<i64, FaultKind> {
        match self {
            Self::Not => Ok((value == 0).into()),
            Self::Negate => value.checked_neg().ok_or(FaultKind::Overflow),
            Self::Complement => Ok(!value),
        }
    }
}

impl BinaryOp {
    /// The result, or the fault.
    pub fn apply(self, left: i64, right: i64) -> Result<i64, FaultKind> {
        let result = match self {
            Self::Divide | Self::Remainder if right == 0 => return Err(FaultKind::DivisionByZero),
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => left.checked_div(right),
            Self::Remainder => Some(left.wrapping_rem(right)),
            Self::BitAnd => Some(left & right),
            Self::BitOr => Some(left | right),
            Self::BitXor => Some(left ^ right),
            Self::ShiftLeft => Some(shift_left(left, right)),
            Self::ShiftRight => Some(shift_left(left, right.saturating_neg())),
            Self::Equal => Some((left == right).into()),
            Self::NotEqual => Some((left != right).into()),
            Self::Less => Some((left < right).into()),
            Self::LessOrEqual => Some((left <= right).into()),
            Self::Greater => Some((left > right).into()),
            Self::GreaterOrEqual => Some((left >= right).into()),
        };
        result.ok_or(FaultKind::Overflow)
    }

    /// Whether the result is a truth value.
    pub fn compares(self) -> bool {
        use BinaryOp::*;
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }
}

fn shift_left(value: i64, distance: i64) -> i64 {
    match distance {
        0..64 => value << distance,
        -63..0 => value >> -distance,
        _ => 0,
    }
}
