//! Operators. The ranges of the operands decide which checks are needed.

use unweave_model::{BinaryOp, UnaryOp};

use super::Emitter;
use super::value::Value;

pub(super) const ANY: (i64, i64) = (i64::MIN, i64::MAX);

/// Whether a bias of this size can be added to such a value without overflow.
fn is_small(value: Value) -> bool {
    let bias = if let Value::Held(held) = value { held.bias } else { 0 };
    [value.range().0, value.range().1, bias].iter().all(|number| number.unsigned_abs() < 1 << 56)
}

/// The range of `apply` over two ranges, where it is extreme at their corners and fits.
fn corners(left: Value, right: Value, apply: fn(i64, i64) -> Option<i64>) -> Option<(i64, i64)> {
    let (a, b) = left.range();
    let (c, d) = right.range();
    let results = [apply(a, c)?, apply(a, d)?, apply(b, c)?, apply(b, d)?];
    Some((*results.iter().min()?, *results.iter().max()?))
}

/// The outcome of a comparison, if the ranges decide it.
pub(super) fn decided(operator: BinaryOp, left: Value, right: Value) -> Option<bool> {
    let (a, b) = left.range();
    let (c, d) = right.range();
    match operator {
        BinaryOp::Equal if b < c || d < a => Some(false),
        BinaryOp::Equal if a == b && c == d => Some(true),
        BinaryOp::Less if b < c || a >= d => Some(b < c),
        BinaryOp::NotEqual | BinaryOp::GreaterOrEqual | BinaryOp::LessOrEqual => {
            decided(opposite(operator), left, right).map(|truth| !truth)
        }
        BinaryOp::Greater => decided(BinaryOp::Less, right, left),
        _ => None,
    }
}

/// The comparison that holds exactly when this one does not.
pub(super) fn opposite(operator: BinaryOp) -> BinaryOp {
    match operator {
        BinaryOp::Equal => BinaryOp::NotEqual,
        BinaryOp::NotEqual => BinaryOp::Equal,
        BinaryOp::Less => BinaryOp::GreaterOrEqual,
        BinaryOp::GreaterOrEqual => BinaryOp::Less,
        BinaryOp::Greater => BinaryOp::LessOrEqual,
        BinaryOp::LessOrEqual => BinaryOp::Greater,
        _ => unreachable!("only comparisons have an opposite"),
    }
}

impl Emitter<'_, '_> {
    pub(super) fn unary(&mut self, operator: UnaryOp, operand: Value) -> Value {
        match operator {
            UnaryOp::Not => self.binary(BinaryOp::Equal, operand, Value::Known(0)),
            UnaryOp::Negate => self.binary(BinaryOp::Subtract, Value::Known(0), operand),
            UnaryOp::Complement => self.binary(BinaryOp::Subtract, Value::Known(-1), operand),
        }
    }

    pub(super) fn binary(&mut self, operator: BinaryOp, left: Value, right: Value) -> Value {
        use BinaryOp::*;
        match (operator, left, right) {
            (_, Value::Known(left), Value::Known(right)) => {
                operator.apply(left, right).map_or_else(|_| self.fail(), Value::Known)
            }
            (Add, Value::Known(by), other) | (Add, other, Value::Known(by)) if is_small(left) && is_small(right) => {
                other.shifted(by)
            }
            (Subtract, _, Value::Known(by)) if is_small(left) && is_small(right) => left.shifted(-by),
            (Multiply, other, Value::Known(1)) => other,
            (Add | Subtract, ..) => self.add(operator == Subtract, left, right),
            (Multiply, ..) => self.multiply(left, right),
            (Divide | Remainder, ..) => self.divide(operator == Remainder, left, right),
            (BitAnd | BitOr | BitXor, ..) => self.bitwise(operator, left, right),
            (ShiftLeft | ShiftRight, ..) => self.shift(operator == ShiftLeft, left, right),
            _ => decided(operator, left, right).map(|truth| Value::Known(truth.into())).unwrap_or_else(|| {
                self.push_comparison(operator, left, right);
                self.pop_truth()
            }),
        }
    }

    /// Pushes an `i32`.
    pub(super) fn push_comparison(&mut self, operator: BinaryOp, left: Value, right: Value) {
        let bias = match (left, right) {
            (Value::Held(held), _) | (_, Value::Held(held)) if is_small(left) && is_small(right) => held.bias,
            _ => 0,
        };
        self.push_minus(left, bias);
        self.push_minus(right, bias);
        let mut op = self.asm.op();
        match operator {
            BinaryOp::Equal => op.i64_eq(),
            BinaryOp::NotEqual => op.i64_ne(),
            BinaryOp::Less => op.i64_lt_s(),
            BinaryOp::LessOrEqual => op.i64_le_s(),
            BinaryOp::Greater => op.i64_gt_s(),
            BinaryOp::GreaterOrEqual => op.i64_ge_s(),
            _ => unreachable!("this is no comparison"),
        };
    }

    fn add(&mut self, subtracts: bool, left: Value, right: Value) -> Value {
        let range = corners(left, right, if subtracts { i64::checked_sub } else { i64::checked_add });
        self.push(left);
        self.push(right);
        let mut op = self.asm.op();
        _ = if subtracts { op.i64_sub() } else { op.i64_add() };
        let result = self.pop(range.unwrap_or(ANY));
        if range.is_none() {
            // Overflow moves the result to the wrong side of the left operand.
            self.push_comparison(if subtracts { BinaryOp::Greater } else { BinaryOp::Less }, result, left);
            self.push_comparison(BinaryOp::Less, right, Value::Known(0));
            self.asm.op().i32_ne();
            self.asm.jump_if(self.fault);
        }
        result
    }

    fn multiply(&mut self, left: Value, right: Value) -> Value {
        let range = corners(left, right, i64::checked_mul);
        self.push(left);
        self.push(right);
        self.asm.op().i64_mul();
        let result = self.pop(range.unwrap_or(ANY));
        if range.is_none() {
            let checked = self.asm.block();
            self.branch_if(BinaryOp::Equal, left, Value::Known(0), checked);
            let quotient = self.binary(BinaryOp::Divide, result, left);
            self.branch_if(BinaryOp::NotEqual, quotient, right, self.fault);
            self.asm.close(checked);
        }
        result
    }

    fn divide(&mut self, remainder: bool, left: Value, right: Value) -> Value {
        self.branch_if(BinaryOp::Equal, right, Value::Known(0), self.fault);
        let (low, high) = left.range();
        let divisors = right.range();
        if !remainder && low == i64::MIN {
            self.push_comparison(BinaryOp::Equal, left, Value::Known(i64::MIN));
            self.push_comparison(BinaryOp::Equal, right, Value::Known(-1));
            self.asm.op().i32_and();
            self.asm.jump_if(self.fault);
        }
        self.push(left);
        self.push(right);
        if remainder {
            let bound = divisors.0.unsigned_abs().max(divisors.1.unsigned_abs()).saturating_sub(1) as i64;
            self.asm.op().i64_rem_s();
            self.pop((low.clamp(-bound, 0), high.clamp(0, bound)))
        } else {
            let bound = low.saturating_abs().max(high.saturating_abs());
            self.asm.op().i64_div_s();
            self.pop(if divisors.0 >= 0 { (low.min(0), high.max(0)) } else { (-bound - 1, bound) })
        }
    }

    fn bitwise(&mut self, operator: BinaryOp, left: Value, right: Value) -> Value {
        let (a, b) = left.range();
        let (c, d) = right.range();
        let ones = [a, b, c, d].iter().fold(0, |ones, number| ones | if *number < 0 { !number } else { *number });
        let ones = if ones == 0 { 0 } else { (u64::MAX >> ones.leading_zeros()) as i64 };
        self.push(left);
        self.push(right);
        let mut op = self.asm.op();
        match operator {
            BinaryOp::BitAnd => op.i64_and(),
            BinaryOp::BitOr => op.i64_or(),
            _ => op.i64_xor(),
        };
        self.pop(match operator {
            BinaryOp::BitAnd if c >= 0 => (0, d),
            _ => (if a >= 0 && c >= 0 { 0 } else { !ones }, ones),
        })
    }

    fn shift(&mut self, to_left: bool, value: Value, distance: Value) -> Value {
        let is_plain = distance.range().0 >= 0 && distance.range().1 < 63;
        let shift_by = |this: &mut Self, to_left: bool, negated: bool| {
            this.push(value);
            this.push(distance);
            if negated {
                this.asm.op().i64_const(-1).i64_mul();
            }
            let mut op = this.asm.op();
            _ = if to_left { op.i64_shl() } else { op.i64_shr_s() };
        };
        shift_by(self, to_left, false);
        if is_plain {
            let apply =
                if to_left { |a: i64, b: i64| a.checked_mul(1_i64 << b) } else { |a: i64, b: i64| Some(a >> b) };
            return self.pop(corners(value, distance, apply).unwrap_or(ANY));
        }
        shift_by(self, !to_left, true);
        self.push_comparison(BinaryOp::GreaterOrEqual, distance, Value::Known(0));
        self.asm.op().select().i64_const(0);
        self.push_minus(distance, -63);
        self.asm.op().i64_const(126).i64_le_u().select();
        self.pop(ANY)
    }
}
