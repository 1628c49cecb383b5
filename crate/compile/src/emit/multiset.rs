//! Insertion into multisets, and their normal form.

use unweave_model::{BinaryOp, Operand, Place, Type, TypeId, bits};

use super::storage::Address;
use super::value::Value;
use super::{Emitter, Helper};

/// Longer arrays of multisets are looked through by a loop.
const UNROLLED_ELEMENTS: u32 = 16;

impl<'m> Emitter<'_, 'm> {
    pub(super) fn insert(&mut self, multiset: &'m Place, element: &'m Operand) {
        let slots = self.types.elements(multiset.ty);
        let from = self.operand(element, slots.ty);
        let at = self.address(multiset);
        let width = slots.stride - 1;
        let done = self.asm.block();
        self.count_to(slots.count, &|this, index| {
            let slot = this.strided(at, index, slots.stride);
            let taken = this.asm.block();
            let occupied = this.read(slot.plus(width), 1);
            this.branch_on(occupied, true, taken);
            if (1..63).contains(&width) {
                let element = this.read(from, width);
                let marked = this.binary(BinaryOp::BitOr, element, Value::Known(1 << width));
                this.write(slot, slots.stride, marked);
            } else {
                this.copy(slot, from, width);
                this.write(slot.plus(width), 1, Value::Known(1));
            }
            this.asm.jump(done);
            this.asm.close(taken);
        });
        self.fail();
        self.asm.close(done);
    }

    /// Sorts the multisets in which the work state differs from its parent.
    pub(super) fn normalise_state(&mut self) {
        let distance = (i64::from(self.plan.layout.parent) - i64::from(self.plan.layout.work)) * 64;
        for variable in self.plan.model.state.all() {
            self.for_multisets(self.state.plus(variable.offset), variable.ty, &|this, at, ty| {
                let unchanged = this.asm.block();
                this.branch_by_witness(false, unchanged, |this, changed| {
                    this.branch_if_different(at, at.plus(distance), this.types.bits(ty), changed);
                });
                this.call_normaliser(at, ty);
                this.asm.close(unchanged);
            });
        }
    }

    /// Emits `each` for the outermost multisets in a value.
    fn for_multisets(&mut self, at: Address, ty: TypeId, each: &dyn Fn(&mut Self, Address, TypeId)) {
        let types = self.types;
        match types[ty] {
            _ if !types.holds_multiset(ty) => {}
            Type::Multiset { .. } => self.scoped(|this| each(this, at, ty)),
            Type::Array { element, .. } if types.elements(ty).count > UNROLLED_ELEMENTS || types.bits(ty) > 4096 => {
                self.count_to(types.elements(ty).count, &|this, index| {
                    let at = this.strided(at, index, types.bits(element));
                    this.for_multisets(at, element, each);
                });
            }
            _ => types.parts(ty).for_each(|(offset, part)| self.for_multisets(at.plus(offset), part, each)),
        }
    }

    fn call_normaliser(&mut self, at: Address, ty: TypeId) {
        let function = self.generator.helper(Helper::Normalise(ty));
        self.push(at.bit);
        self.asm.op().call(function).drop();
    }

    /// The function that sorts a multiset by insertion, which is quick as few slots are ever out of place.
    pub(super) fn normaliser(&mut self, ty: TypeId) {
        let at = self.position_parameter(0);
        let slots = self.types.elements(ty);
        let indices = (0, i64::from(slots.count));
        let chunks: Vec<_> = bits::chunks(slots.stride).map(|(offset, width)| (offset as u32, width)).collect();
        let read = |this: &mut Self, slot: Address| -> Vec<Value> {
            chunks.iter().map(|&(offset, width)| this.read(slot.plus(offset), width)).collect()
        };
        let write = |this: &mut Self, slot: Address, values: &[Value]| {
            for (&(offset, width), &value) in chunks.iter().zip(values) {
                this.scoped(|this| this.write(slot.plus(offset), width, value));
            }
        };
        // Locals start at zero.
        let sorted = self.asm.local();
        let hole = self.asm.local();
        self.count_to(slots.count, &|this, index| {
            let slot = this.strided(at, index, slots.stride);
            let next = this.asm.block();
            this.for_multisets(slot, slots.ty, &Self::call_normaliser);
            let taken = read(this, slot);
            this.branch_by_witness(false, next, |this, used| {
                taken.iter().for_each(|&it| this.branch_on(it, true, used))
            });
            this.zero(slot, slots.stride);
            this.push(taken[taken.len() - 1]);
            this.asm.op().i64_const(i64::from(slots.stride - 1) % 64).i64_shr_u().i64_eqz();
            this.asm.jump_if(next);

            this.asm.op().local_get(sorted.0).local_tee(hole.0).i64_const(1).i64_add().local_set(sorted.0);
            let placed = this.asm.block();
            let again = this.asm.repeat();
            this.branch_on(Value::plain(hole, indices), false, placed);
            let target = this.strided(at, Value::plain(hole, (1, indices.1.max(2))), slots.stride);
            let before = read(this, target.plus(-i64::from(slots.stride)));
            let smaller = this.asm.block();
            for (&before, &taken) in before.iter().zip(&taken).rev() {
                this.push(before);
                this.push(taken);
                this.asm.op().i64_lt_u();
                this.asm.jump_if(smaller);
                this.branch_if(BinaryOp::NotEqual, before, taken, placed);
            }
            this.asm.jump(placed);
            this.asm.close(smaller);
            write(this, target, &before);
            this.asm.op().local_get(hole.0).i64_const(1).i64_sub().local_set(hole.0);
            this.asm.jump(again);
            this.asm.close(again);
            this.asm.close(placed);
            let target = this.strided(at, Value::plain(hole, indices), slots.stride);
            write(this, target, &taken);
            this.asm.close(next);
        });
    }
}
