//! Integers as rows of bits, no wider than their range needs.

use crate::circuit::{Bit, Circuit};

/// The integer `bias + bits`, with the lowest bit first.
///
/// It lies in `low..=high` wherever it is used: in a well-typed state, where no fault came before.
#[derive(Clone, Debug, Default)]
pub(crate) struct Word {
    pub bits: Vec<Bit>,
    pub bias: i128,
    pub low: i128,
    pub high: i128,
}

fn width(largest: i128) -> usize {
    (i128::BITS - largest.leading_zeros()) as usize
}

pub(crate) fn constant_bits(value: i128, width: usize) -> Vec<Bit> {
    (0..width).map(|bit| Bit::from(value >> bit.min(127) & 1 == 1)).collect()
}

impl Word {
    pub fn constant(value: impl Into<i128>) -> Self {
        let value = value.into();
        Self { bits: Vec::new(), bias: value, low: value, high: value }
    }

    pub fn new(bits: Vec<Bit>, bias: i128) -> Self {
        let sum = |counts: fn(Bit) -> bool| -> i128 {
            bits.iter().enumerate().map(|(index, &bit)| i128::from(counts(bit)) << index).sum()
        };
        let low = bias + sum(|bit| bit == Bit::TRUE);
        let high = bias + sum(|bit| bit != Bit::FALSE);
        Self { bits, bias, low, high }
    }

    pub fn truth(bit: Bit) -> Self {
        Self::new(vec![bit], 0)
    }

    /// The same bits, known to lie in a range.
    pub fn within(mut self, low: i128, high: i128) -> Self {
        self.low = self.low.clamp(low, high);
        self.high = self.high.clamp(low, high);
        self
    }

    pub fn as_constant(&self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn plus(&self, amount: i128) -> Self {
        Self { bits: self.bits.clone(), bias: self.bias + amount, low: self.low + amount, high: self.high + amount }
    }

    pub fn negated(&self) -> Self {
        let bits = self.bits.iter().map(|&bit| !bit).collect();
        Self { bits, bias: 1 - self.bias - (1 << self.bits.len()), low: -self.high, high: -self.low }
    }

    pub fn magnitude(&self) -> i128 {
        self.high.max(-self.low)
    }

    /// Bits enough for two's complement.
    fn signed_width(&self) -> usize {
        width(self.high.max(-self.low - 1)) + 1
    }

    fn from_signed(mut bits: Vec<Bit>) -> Self {
        let sign = bits.len() - 1;
        bits[sign] = !bits[sign];
        Self::new(bits, -(1 << sign))
    }
}

impl Circuit {
    fn add_bits(&mut self, left: &[Bit], right: &[Bit], mut carry: Bit) -> Vec<Bit> {
        let digit = |(&left, &right): (&Bit, &Bit)| {
            let odd = self.xor(left, right);
            let sum = self.xor(odd, carry);
            let both = self.and(left, right);
            let passed = self.and(odd, carry);
            carry = self.or(both, passed);
            sum
        };
        left.iter().zip(right).map(digit).collect()
    }

    /// Compares two rows of one length as unsigned numbers.
    pub(crate) fn below(&mut self, left: &[Bit], right: &[Bit]) -> Bit {
        left.iter().zip(right).fold(Bit::FALSE, |below, (&left, &right)| {
            let less = self.and(!left, right);
            let at_most = self.or(!left, right);
            let still = self.and(at_most, below);
            if at_most == Bit::TRUE { self.or(less, below) } else { self.or(less, still) }
        })
    }

    pub(crate) fn select_bits(&mut self, condition: Bit, then: &[Bit], otherwise: &[Bit]) -> Vec<Bit> {
        then.iter().zip(otherwise).map(|(&then, &otherwise)| self.select(condition, then, otherwise)).collect()
    }

    /// The lowest `width` bits of `word - bias`.
    pub(crate) fn code(&mut self, word: &Word, bias: i128, width: usize) -> Vec<Bit> {
        if let Some(value) = word.as_constant() {
            return constant_bits(value - bias, width);
        }
        let mut bits = word.bits.clone();
        bits.resize(width, Bit::FALSE);
        if word.bias == bias { bits } else { self.add_bits(&bits, &constant_bits(word.bias - bias, width), Bit::FALSE) }
    }

    /// A bias that suits both words, and their codes under it.
    fn align(&mut self, left: &Word, right: &Word) -> (i128, Vec<Bit>, Vec<Bit>) {
        let bias = match (left.as_constant(), right.as_constant()) {
            (Some(value), None) => right.bias.min(value),
            (None, Some(value)) => left.bias.min(value),
            _ => left.bias.min(right.bias),
        };
        let bias = bias.min(left.low).min(right.low);
        let width = width(left.high.max(right.high) - bias);
        (bias, self.code(left, bias, width), self.code(right, bias, width))
    }

    pub(crate) fn equal(&mut self, left: &Word, right: &Word) -> Bit {
        if left.high < right.low || right.high < left.low {
            return Bit::FALSE;
        }
        let (_, left, right) = self.align(left, right);
        self.same(&left, &right)
    }

    pub(crate) fn less(&mut self, left: &Word, right: &Word) -> Bit {
        if left.high < right.low || left.low >= right.high {
            return Bit::from(left.high < right.low);
        }
        let (_, left, right) = self.align(left, right);
        self.below(&left, &right)
    }

    pub(crate) fn nonzero(&mut self, word: &Word) -> Bit {
        !self.equal(word, &Word::constant(0))
    }

    pub(crate) fn in_range(&mut self, word: &Word, low: i128, high: i128) -> Bit {
        let under = self.less(word, &Word::constant(low));
        let over = self.less(&Word::constant(high), word);
        self.and(!under, !over)
    }

    pub(crate) fn select_word(&mut self, condition: Bit, then: &Word, otherwise: &Word) -> Word {
        if let Some(truth) = condition.as_constant() {
            return if truth { then.clone() } else { otherwise.clone() };
        }
        let (bias, first, second) = self.align(then, otherwise);
        let bits = self.select_bits(condition, &first, &second);
        Word::new(bits, bias).within(then.low.min(otherwise.low), then.high.max(otherwise.high))
    }

    pub(crate) fn add(&mut self, left: &Word, right: &Word) -> Word {
        match (left.as_constant(), right.as_constant()) {
            (Some(amount), _) => right.plus(amount),
            (_, Some(amount)) => left.plus(amount),
            _ => {
                let bias = left.bias + right.bias;
                let low = left.low + right.low;
                let high = left.high + right.high;
                let width = width((high - bias).max(0));
                let left = self.code(left, left.bias, width);
                let right = self.code(right, right.bias, width);
                Word::new(self.add_bits(&left, &right, Bit::FALSE), bias).within(low, high)
            }
        }
    }

    /// The product, which must stay well within `i128`.
    pub(crate) fn multiply(&mut self, left: &Word, right: &Word) -> Word {
        let corners = [left.low * right.low, left.low * right.high, left.high * right.low, left.high * right.high];
        let (low, high) = corners.iter().fold((i128::MAX, i128::MIN), |(low, high), &at| (low.min(at), high.max(at)));
        let width = width(high - low);
        let left = self.code(left, 0, width);
        let right = self.code(right, 0, width);
        let mut sum = constant_bits(-low, width);
        for (shift, &digit) in right.iter().enumerate() {
            let shifted = (0..width).map(|at| at.checked_sub(shift).map_or(Bit::FALSE, |at| self.and(left[at], digit)));
            let shifted: Vec<_> = shifted.collect();
            sum = self.add_bits(&sum, &shifted, Bit::FALSE);
        }
        Word::new(sum, low).within(low, high)
    }

    /// The quotient, truncated towards zero, and the remainder.
    pub(crate) fn divide(&mut self, left: &Word, right: &Word) -> (Word, Word) {
        let [(left_negative, dividend), (right_negative, divisor)] = [left, right].map(|word| {
            let negative = self.less(word, &Word::constant(0));
            (negative, self.select_word(negative, &word.negated(), word))
        });
        let narrow = width(right.magnitude()) + 1;
        let divisor = self.code(&divisor, 0, narrow);
        let complement: Vec<_> = divisor.iter().map(|&bit| !bit).collect();
        let mut quotient = self.code(&dividend, 0, width(left.magnitude()));
        let mut rest = vec![Bit::FALSE; narrow];
        for digit in quotient.iter_mut().rev() {
            rest.pop();
            rest.insert(0, *digit);
            *digit = !self.below(&rest, &divisor);
            let reduced = self.add_bits(&rest, &complement, Bit::TRUE);
            rest = self.select_bits(*digit, &reduced, &rest);
        }
        let quotient = Word::new(quotient, 0).within(0, left.magnitude());
        let rest = Word::new(rest, 0).within(0, (right.magnitude() - 1).clamp(0, left.magnitude()));
        let negative = self.xor(left_negative, right_negative);
        (
            self.select_word(negative, &quotient.negated(), &quotient),
            self.select_word(left_negative, &rest.negated(), &rest),
        )
    }

    pub(crate) fn bitwise(&mut self, left: &Word, right: &Word, gate: fn(&mut Self, Bit, Bit) -> Bit) -> Word {
        let width = left.signed_width().max(right.signed_width());
        let left = self.code(left, 0, width);
        let right = self.code(right, 0, width);
        Word::from_signed(left.into_iter().zip(right).map(|(left, right)| gate(self, left, right)).collect())
    }

    /// Shifts within 64 bits: rightwards for a negative distance, and to 0 for an oversized one.
    pub(crate) fn shift_left(&mut self, word: &Word, distance: &Word) -> Word {
        let bits = self.code(word, 0, word.signed_width());
        let mut result = Word::constant(0);
        for amount in distance.low.max(-63)..=distance.high.min(63) {
            let places = amount.unsigned_abs() as usize;
            let shifted = match amount {
                0.. => std::iter::repeat_n(Bit::FALSE, places).chain(bits.iter().copied()).take(64).collect(),
                _ => bits[places.min(bits.len() - 1)..].to_vec(),
            };
            let chosen = self.equal(distance, &Word::constant(amount));
            result = self.select_word(chosen, &Word::from_signed(shifted), &result);
        }
        result
    }
}
