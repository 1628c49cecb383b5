//! What the generator knows of a value, and the checks that narrow it.

use unweave_model::{Scalar, TypeId};

use super::Emitter;
use crate::assembler::Local;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Undefined,
    Known(i64),
    Held(Held),
}

/// The value `local + bias`. The local does not change while the value is in use.
///
/// Keeping the bias apart lets codes be compared and copied without being decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Held {
    pub local: Local,
    pub bias: i64,
    pub low: i64,
    pub high: i64,
    /// Whether a local of 0 means undefined.
    pub maybe_undefined: bool,
}

impl Value {
    /// A defined value that lies in `local` as it is.
    pub fn plain(local: Local, (low, high): (i64, i64)) -> Self {
        if low == high {
            Self::Known(low)
        } else {
            Self::Held(Held { local, bias: 0, low, high, maybe_undefined: false })
        }
    }

    /// The value whose code lies in `local`.
    pub fn coded(local: Local, scalar: &Scalar) -> Self {
        let low = scalar.low;
        let high = scalar.high;
        Self::Held(Held { local, bias: scalar.bias(), low, high, maybe_undefined: scalar.undefinable })
    }

    /// The least and the greatest defined value.
    pub fn range(self) -> (i64, i64) {
        match self {
            Self::Undefined => (0, 0),
            Self::Known(value) => (value, value),
            Self::Held(held) => (held.low, held.high),
        }
    }

    pub fn maybe_undefined(self) -> bool {
        matches!(self, Self::Undefined | Self::Held(Held { maybe_undefined: true, .. }))
    }

    /// The value plus a constant, without any code. Everything must be far from overflowing.
    pub fn shifted(self, by: i64) -> Self {
        match self {
            Self::Undefined => self,
            Self::Known(value) => Self::Known(value + by),
            Self::Held(held) => {
                Self::Held(Held { bias: held.bias + by, low: held.low + by, high: held.high + by, ..held })
            }
        }
    }
}

impl Emitter<'_, '_> {
    /// Pushes a defined value.
    pub(super) fn push(&mut self, value: Value) {
        self.push_minus(value, 0);
    }

    /// Pushes a defined value less a constant.
    pub(super) fn push_minus(&mut self, value: Value, constant: i64) {
        match value {
            Value::Held(held) if held.bias == constant => _ = self.asm.op().local_get(held.local.0),
            Value::Held(held) => {
                self.asm.op().local_get(held.local.0).i64_const(held.bias.wrapping_sub(constant)).i64_add();
            }
            _ => _ = self.asm.op().i64_const(value.range().0.wrapping_sub(constant)),
        }
    }

    /// Pushes 0 for undefined, and else the value less `bias`.
    pub(super) fn push_code(&mut self, value: Value, bias: i64) {
        match value {
            Value::Undefined => self.push(Value::Known(0)),
            Value::Held(held) if held.maybe_undefined && held.bias != bias => {
                self.push_minus(value, bias);
                self.asm.op().i64_const(0).local_get(held.local.0).i64_const(0).i64_ne().select();
            }
            _ => self.push_minus(value, bias),
        }
    }

    /// Pops a defined value.
    pub(super) fn pop(&mut self, range: (i64, i64)) -> Value {
        Value::plain(self.asm.keep(), range)
    }

    /// Pops an `i32` that is 0 or 1.
    pub(super) fn pop_truth(&mut self) -> Value {
        self.asm.op().i64_extend_i32_u();
        self.pop((0, 1))
    }

    /// Faults here. The result stands in for a value in the dead code that follows.
    pub(super) fn fail(&mut self) -> Value {
        self.asm.jump(self.fault);
        Value::Known(0)
    }

    /// Faults if the value is undefined.
    pub(super) fn require_defined(&mut self, value: Value) -> Value {
        match value {
            Value::Undefined => self.fail(),
            Value::Known(_) => value,
            Value::Held(held) => {
                if held.maybe_undefined {
                    self.asm.op().local_get(held.local.0).i64_eqz();
                    self.asm.jump_if(self.fault);
                }
                match held.low == held.high {
                    true => Value::Known(held.low),
                    false => Value::Held(Held { maybe_undefined: false, ..held }),
                }
            }
        }
    }

    /// Faults if the value is defined and outside `low..=high`, which are a type's bounds.
    pub(super) fn require_range(&mut self, value: Value, low: i64, high: i64) -> Value {
        let (least, greatest) = value.range();
        if value == Value::Undefined || low <= least && greatest <= high {
            return value;
        }
        let is_disjoint = greatest < low || high < least;
        let held = match value {
            Value::Held(held) if held.maybe_undefined || !is_disjoint => held,
            _ => {
                self.fail();
                return Value::Known(low);
            }
        };
        self.push_minus(value, low);
        self.asm.op().i64_const(high - low).i64_gt_u();
        if held.maybe_undefined {
            self.asm.op().local_get(held.local.0).i64_const(0).i64_ne().i32_and();
        }
        self.asm.jump_if(self.fault);
        if is_disjoint {
            Value::Undefined
        } else {
            Value::Held(Held { low: least.max(low), high: greatest.min(high), ..held })
        }
    }

    /// Faults unless the type can hold the value.
    pub(super) fn require_type(&mut self, value: Value, ty: TypeId) -> Value {
        let scalar = self.types.scalar(ty);
        let value = if scalar.undefinable { value } else { self.require_defined(value) };
        self.require_range(value, scalar.low, scalar.high)
    }

    /// The code, as a plain value, of a value that the type can hold.
    pub(super) fn encode(&mut self, value: Value, scalar: &Scalar) -> Value {
        let codes = (0, scalar.high - scalar.bias());
        match value {
            Value::Undefined => Value::Known(0),
            Value::Held(held) if held.bias == scalar.bias() => Value::plain(held.local, codes),
            Value::Held(held) if held.maybe_undefined => {
                self.push_code(value, scalar.bias());
                self.pop(codes)
            }
            _ => value.shifted(-scalar.bias()),
        }
    }
}
