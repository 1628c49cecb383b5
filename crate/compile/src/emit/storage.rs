//! Addresses, and reads and writes of bit fields in locals and in memory.
//!
//! Memory is only ever accessed in aligned words, so that a load is always served from the latest store.

use unweave_model::bits::{self, mask};
use unweave_model::{BinaryOp, Expr, Place, Root, Step, TypeId};

use super::Emitter;
use super::arithmetic::ANY;
use super::value::Value;
use crate::assembler::Local;

/// Wider spans are handled by loops.
const UNROLLED_BITS: u32 = 64 * 16;

#[derive(Clone, Copy, Debug)]
pub enum Storage {
    /// Words in consecutive locals, from this one on.
    Locals(Local),
    Scratch,
    /// A parameter that was passed as a value of this type.
    Passed(Value, TypeId),
}

/// A bit position in some storage.
#[derive(Clone, Copy, Debug)]
pub struct Address {
    pub storage: Storage,
    pub bit: Value,
}

impl Address {
    pub fn in_scratch(word: u32) -> Self {
        Self { storage: Storage::Scratch, bit: Value::Known(i64::from(word) * 64) }
    }

    pub fn in_locals(first: Local) -> Self {
        Self { storage: Storage::Locals(first), bit: Value::Known(0) }
    }

    pub fn passed(value: Value, ty: TypeId) -> Self {
        Self { storage: Storage::Passed(value, ty), bit: Value::Known(0) }
    }

    pub fn plus(self, bits: impl Into<i64>) -> Self {
        Self { bit: self.bit.shifted(bits.into()), ..self }
    }

    /// The first and the last word that a field here can touch.
    fn words(self, width: u32) -> (u32, u32) {
        let (low, high) = self.bit.range();
        ((low / 64) as u32, ((high + i64::from(width) - 1) / 64) as u32)
    }
}

impl<'m> Emitter<'_, 'm> {
    pub(super) fn address(&mut self, place: &'m Place) -> Address {
        let frame = self.scope.frame.expect("places lie in frames");
        let mut ty = self.plan.model.root_type(frame, place.root);
        let mut at = match place.root {
            Root::State(variable) => self.state.plus(self.plan.model.state[variable].offset),
            Root::Local(variable) => self.scope.locals[variable.index()],
            Root::Reference(reference) => self.scope.references[reference.index()],
        };
        for step in &place.path {
            (at, ty) = match step {
                Step::Field(field) => (at.plus(self.types.field(ty, *field).0), self.types.field(ty, *field).1),
                Step::Index(index) => (self.element(at, ty, index), self.types.elements(ty).ty),
            };
        }
        at
    }

    /// The address of an element of the array or multiset at `at`.
    pub(super) fn element(&mut self, at: Address, ty: TypeId, index: &'m Expr) -> Address {
        let elements = self.types.elements(ty);
        let index = self.defined(index);
        if elements.count == 0 {
            self.fail();
            return at;
        }
        let index = self.require_range(index, elements.first, elements.first + i64::from(elements.count) - 1);
        self.strided(at, index.shifted(-elements.first), elements.stride)
    }

    pub(super) fn strided(&mut self, at: Address, index: Value, stride: u32) -> Address {
        let offset = self.binary(BinaryOp::Multiply, index, Value::Known(stride.into()));
        Address { bit: self.binary(BinaryOp::Add, at.bit, offset), ..at }
    }

    /// The scalar at an address.
    pub(super) fn load(&mut self, at: Address, ty: TypeId) -> Value {
        let scalar = self.types.scalar(ty);
        match at.storage {
            Storage::Passed(value, _) => value,
            _ if scalar.bits() == 0 => Value::Known(scalar.low),
            _ => {
                self.push_field(at, scalar.bits());
                Value::coded(self.asm.keep(), scalar)
            }
        }
    }

    /// Stores a value that the type can hold.
    pub(super) fn store(&mut self, at: Address, ty: TypeId, value: Value) {
        let scalar = self.types.scalar(ty);
        let code = self.encode(value, scalar);
        self.write(at, scalar.bits(), code);
    }

    /// A field of 1 to 64 bits.
    pub(super) fn read(&mut self, at: Address, width: u32) -> Value {
        if let Storage::Passed(value, ty) = at.storage {
            return self.encode(value, self.types.scalar(ty));
        }
        self.push_field(at, width);
        self.pop(if width == 64 { ANY } else { (0, mask(width) as i64) })
    }

    fn push_field(&mut self, at: Address, width: u32) {
        let (first, last) = at.words(width);
        if first == last {
            self.push_word(at.storage, first);
            self.push_minus(at.bit, i64::from(first) * 64);
            self.asm.op().i64_shr_u();
        } else if let Value::Known(bit) = at.bit {
            self.push_word(at.storage, first);
            self.asm.op().i64_const(bit % 64).i64_shr_u();
            self.push_word(at.storage, last);
            self.asm.op().i64_const(64 - bit % 64).i64_shl().i64_or();
        } else {
            let bit = self.pin(at.bit);
            self.push_word_near(at, width, bit, 0);
            self.asm.op().local_get(bit.0).i64_shr_u();
            if width > 1 {
                // Shifts count modulo 64, so the rest of the way is one step and then 63 less the position.
                self.push_word_near(at, width, bit, 1);
                self.asm.op().i64_const(1).i64_shl().local_get(bit.0).i64_const(-1).i64_xor().i64_shl().i64_or();
            }
        }
        if width < 64 {
            self.asm.op().i64_const(mask(width) as i64).i64_and();
        }
    }

    /// Sets a field of up to 64 bits to a value that fits into it.
    pub(super) fn write(&mut self, at: Address, width: u32, value: Value) {
        if width == 0 {
            return;
        }
        let (first, last) = at.words(width);
        let ones = Value::Known(mask(width) as i64);
        let fixed = if let Value::Known(bit) = at.bit { Some(bit) } else { None };
        let moving = fixed.is_none().then(|| self.pin(at.bit));
        // Pushes the part of a field that falls into its first word or into the next.
        let part = |this: &mut Self, field: Value, next: bool| match (field, fixed, moving) {
            (Value::Known(0), ..) => this.push(field),
            (Value::Known(field), Some(bit), _) => {
                let both = u128::from(field as u64) << (bit % 64);
                this.asm.op().i64_const(if next { both >> 64 } else { both } as i64);
            }
            (_, Some(bit), _) => {
                this.push(field);
                let mut op = this.asm.op();
                _ = if next { op.i64_const(64 - bit % 64).i64_shr_u() } else { op.i64_const(bit % 64).i64_shl() };
            }
            (_, None, bit) => {
                let bit = bit.expect("a position is fixed or moving").0;
                this.push(field);
                let mut op = this.asm.op();
                match next {
                    true => op.i64_const(1).i64_shr_u().local_get(bit).i64_const(-1).i64_xor().i64_shr_u(),
                    false => op.local_get(bit).i64_shl(),
                };
            }
        };
        // Replaces the word on the operand stack by that word with the field's part in it.
        let merge = |this: &mut Self, next: bool| {
            part(this, ones, next);
            this.asm.op().i64_const(-1).i64_xor().i64_and();
            part(this, value, next);
            this.asm.op().i64_or();
        };
        match (moving, at.storage) {
            (Some(bit), Storage::Scratch) if first != last => {
                for next in 0..width.min(2) {
                    let word = self.scratch(next);
                    self.push_byte_offset(bit);
                    self.push_word_near(at, width, bit, next);
                    merge(self, next == 1);
                    self.asm.op().i64_store(word);
                }
            }
            (Some(bit), _) if first != last => {
                for word in first..=last {
                    for start in word.saturating_sub(1).max(first)..=word.min(at.words(1).1) {
                        self.update_word(at.storage, word, |this| {
                            merge(this, start != word);
                            this.push_word(at.storage, word);
                            this.push_is_in_word(bit, start);
                            this.asm.op().select();
                        });
                    }
                }
            }
            _ => (first..=last).for_each(|word| self.update_word(at.storage, word, |this| merge(this, word != first))),
        }
    }

    /// A local that holds exactly this value.
    fn pin(&mut self, value: Value) -> Local {
        self.push(value);
        self.asm.keep()
    }

    pub(super) fn push_word(&mut self, storage: Storage, word: u32) {
        let in_memory = self.scratch(word);
        match storage {
            Storage::Locals(first) => self.asm.op().local_get(first.0 + word),
            Storage::Scratch => self.asm.op().i32_const(0).i64_load(in_memory),
            Storage::Passed(..) => unreachable!("a passed value is read whole and never written"),
        };
    }

    /// Lets `change` turn a word on the operand stack into its new content.
    pub(super) fn update_word(&mut self, storage: Storage, word: u32, change: impl FnOnce(&mut Self)) {
        let in_memory = self.scratch(word);
        if let Storage::Scratch = storage {
            self.asm.op().i32_const(0);
        }
        self.push_word(storage, word);
        change(self);
        match storage {
            Storage::Locals(first) => self.asm.op().local_set(first.0 + word),
            _ => self.asm.op().i64_store(in_memory),
        };
    }

    /// Pushes the word that holds `bit`, or with `next` = 1 the one after it.
    fn push_word_near(&mut self, at: Address, width: u32, bit: Local, next: u32) {
        let (first, last) = at.words(width);
        if let Storage::Scratch = at.storage {
            let word = self.scratch(next);
            self.push_byte_offset(bit);
            self.asm.op().i64_load(word);
            return;
        }
        self.push_word(at.storage, last);
        for word in first + next..last {
            let otherwise = self.asm.keep();
            self.push_word(at.storage, word);
            self.asm.op().local_get(otherwise.0);
            self.push_is_in_word(bit, word - next);
            self.asm.op().select();
        }
    }

    fn push_byte_offset(&mut self, bit: Local) {
        self.asm.op().local_get(bit.0).i32_wrap_i64().i32_const(3).i32_shr_u().i32_const(-8).i32_and();
    }

    fn push_is_in_word(&mut self, bit: Local, word: u32) {
        self.asm.op().local_get(bit.0).i64_const(6).i64_shr_u().i64_const(word.into()).i64_eq();
    }

    /// Emits `each` for every word-sized piece of a span, given the piece's offset and width.
    pub(super) fn for_chunks(&mut self, width: u32, each: &dyn Fn(&mut Self, Value, u32)) {
        let looped = if width > UNROLLED_BITS { width / 64 } else { 0 };
        self.count_to(looped, &|this, chunk| {
            let offset = this.binary(BinaryOp::Multiply, chunk, Value::Known(64));
            each(this, offset, 64);
        });
        for (offset, width) in bits::chunks(width).skip(looped as usize) {
            self.scoped(|this| each(this, Value::Known(offset as i64), width));
        }
    }

    pub(super) fn copy(&mut self, to: Address, from: Address, width: u32) {
        self.for_chunks(width, &|this, offset, width| {
            let to = this.strided(to, offset, 1);
            let from = this.strided(from, offset, 1);
            let value = this.read(from, width);
            this.write(to, width, value);
        });
    }

    pub(super) fn zero(&mut self, at: Address, width: u32) {
        self.for_chunks(width, &|this, offset, width| {
            let at = this.strided(at, offset, 1);
            this.write(at, width, Value::Known(0));
        });
    }

    /// Jumps to `label` if two spans differ.
    pub(super) fn branch_if_different(
        &mut self,
        left: Address,
        right: Address,
        width: u32,
        label: crate::assembler::Label,
    ) {
        self.for_chunks(width, &|this, offset, width| {
            let left = this.strided(left, offset, 1);
            let right = this.strided(right, offset, 1);
            let left = this.read(left, width);
            let right = this.read(right, width);
            this.branch_if(BinaryOp::NotEqual, left, right, label);
        });
    }
}
