//! Insertion into multisets, their size, and their normal form.

use unweave_model::visit::Node;
use unweave_model::{BinaryOp, Counter, Domain, Elements, Expr, ExprKind, Operand, Place, Type, TypeId, bits};

use super::arithmetic::ANY;
use super::storage::Address;
use super::value::Value;
use super::{Emitter, Helper};
use crate::assembler::Local;
use crate::network::sorting_network;

/// Longer arrays of multisets are looked through by a loop.
const UNROLLED_ELEMENTS: u32 = 16;
/// A multiset with more slots is sorted by insertion, and not by a network.
const NETWORK_SLOTS: u32 = 16;
/// From this many slots on, a smaller network serves while the second half of them is free.
const HALVED_SLOTS: u32 = 6;
/// So many multisets at fixed places each get a function of their own that sorts them.
const OWN_NORMALISERS: usize = 12;
/// If more reads than this would fetch all "occupied" bits, a loop looks at one after the other.
const FLAG_READS: u32 = 6;

/// Up to a word of a multiset, from the "occupied" bit of one slot to that of another.
struct Flags {
    first_slot: u32,
    /// The "occupied" bits.
    mask: u64,
}

/// The "occupied" bits of all slots, if a few reads fetch them.
fn flags(slots: Elements) -> Option<Vec<Flags>> {
    let per_read = 63 / slots.stride + 1;
    let from = |first_slot: u32| {
        let count = per_read.min(slots.count - first_slot);
        Flags { first_slot, mask: (0..count).fold(0, |mask, slot| mask | 1 << (slot * slots.stride)) }
    };
    let reads = slots.count.div_ceil(per_read);
    (1..=FLAG_READS).contains(&reads).then(|| (0..reads).map(|read| from(read * per_read)).collect())
}

impl<'m> Emitter<'_, 'm> {
    pub(super) fn insert(&mut self, multiset: &'m Place, element: &'m Operand) {
        let slots = self.types.elements(multiset.ty);
        let from = self.operand(element, slots.ty);
        let at = self.address(multiset);
        let width = slots.stride - 1;
        let offset = self.first_free_slot(at, slots);
        let slot = self.strided(at, offset, 1);
        if (1..63).contains(&width) {
            let element = self.read(from, width);
            let marked = self.binary(BinaryOp::BitOr, element, Value::Known(1 << width));
            self.write(slot, slots.stride, marked);
        } else {
            self.copy(slot, from, width);
            self.write(slot.plus(width), 1, Value::Known(1));
        }
    }

    /// How many bits into the multiset its first free slot lies. Faults if there is none.
    fn first_free_slot(&mut self, at: Address, slots: Elements) -> Value {
        let last = i64::from(slots.count.saturating_sub(1) * slots.stride);
        let Some(all_flags) = flags(slots) else {
            let offset = self.asm.local();
            let found = self.asm.block();
            self.count_to(slots.count, &|this, index| {
                let slot = this.strided(at, index, slots.stride);
                this.push(index);
                this.asm.op().i64_const(slots.stride.into()).i64_mul().local_set(offset.0);
                let occupied = this.read(slot.plus(slots.stride - 1), 1);
                this.branch_on(occupied, false, found);
            });
            self.fail();
            self.asm.close(found);
            return Value::plain(offset, (0, last));
        };
        self.asm.op().i64_const(-1);
        let offset = self.asm.keep();
        for flags in all_flags.iter().rev() {
            self.push_flags(at, slots, flags);
            self.asm.op().i64_const(flags.mask as i64).i64_xor();
            let free = self.asm.keep();
            let mut op = self.asm.op();
            op.local_get(offset.0);
            op.local_get(free.0).i64_ctz().i64_const((flags.first_slot * slots.stride).into()).i64_add();
            op.local_get(free.0).i64_eqz().select().local_set(offset.0);
        }
        self.require_range(Value::plain(offset, (-1, last)), 0, last)
    }

    fn push_flags(&mut self, multiset: Address, slots: Elements, flags: &Flags) {
        let bits = self.read(multiset.plus((flags.first_slot + 1) * slots.stride - 1), flags.mask.ilog2() + 1);
        self.push(bits);
        self.asm.op().i64_const(flags.mask as i64).i64_and();
    }

    /// The count of a condition that only asks of each slot of one multiset whether it is occupied.
    pub(super) fn multiset_size(&mut self, counter: &Counter, condition: &'m Expr) -> Option<Value> {
        let (Domain::Type(domain), ExprKind::Occupied(multiset, slot)) = (&counter.domain, &condition.kind) else {
            return None;
        };
        let slots = self.types.elements(multiset.ty);
        let domain = self.types.scalar(*domain);
        let counted = ExprKind::Bound(counter.variable);
        // The multiset's place is evaluated once and not for each slot, so it must have no effects and not move.
        let mut is_fixed = true;
        Node::Place(multiset).walk(&mut |node| {
            is_fixed &= !matches!(node, Node::Expr(Expr { kind, .. })
                if *kind == counted || matches!(kind, ExprKind::Call(_) | ExprKind::Block(..)));
        });
        let is_size = is_fixed && slot.kind == counted && domain.low == 0 && domain.count() == u64::from(slots.count);
        let all_flags = flags(slots).filter(|_| is_size)?;
        let at = self.address(multiset);
        self.asm.op().i64_const(0);
        for flags in &all_flags {
            self.push_flags(at, slots, flags);
            self.asm.op().i64_popcnt().i64_add();
        }
        Some(self.pop((0, slots.count.into())))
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
        let normalisers = self.generator.helpers.keys().filter(|helper| matches!(helper, Helper::Normalise(..)));
        let fixed = match at.bit {
            Value::Known(bit) if normalisers.count() < OWN_NORMALISERS => Some(bit),
            _ => None,
        };
        let function = self.generator.helper(Helper::Normalise(ty, fixed));
        self.push(at.bit);
        self.asm.op().call(function).drop();
    }

    /// The function that brings a multiset into normal form. It lies at this bit, or else at that in the parameter.
    pub(super) fn normaliser(&mut self, ty: TypeId, bit: Option<i64>) {
        let at = bit.map_or(self.position_parameter(0), |bit| Address::in_scratch(0).plus(bit));
        let slots = self.types.elements(ty);
        if slots.stride <= 64 && slots.count <= NETWORK_SLOTS && !self.types.holds_multiset(slots.ty) {
            if slots.count >= HALVED_SLOTS {
                self.sort_if_half_free(at, slots);
            }
            self.sort_by_network(at, slots);
        } else {
            self.sort_by_insertion(at, slots);
        }
    }

    /// Sorts the first half of the slots and leaves the function, if the others are all zeros.
    fn sort_if_half_free(&mut self, at: Address, slots: Elements) {
        let half = Elements { count: slots.count / 2, ..slots };
        let rest = at.plus(half.count * slots.stride);
        let crowded = self.asm.block();
        self.for_chunks((slots.count - half.count) * slots.stride, &|this, offset, width| {
            let chunk = this.strided(rest, offset, 1);
            let bits = this.read(chunk, width);
            this.branch_on(bits, true, crowded);
        });
        self.scoped(|this| this.sort_by_network(at, half));
        self.give(0);
        self.asm.close(crowded);
    }

    /// Sorts slots of at most a word in locals, without a branch.
    fn sort_by_network(&mut self, at: Address, slots: Elements) {
        let width = slots.count * slots.stride;
        let copy = self.zeroed_locals(width);
        self.copy(copy, at, width);
        let mut values = Vec::new();
        for slot in 0..slots.count {
            // A free slot becomes zeros.
            let contents = self.read(copy.plus(slot * slots.stride), slots.stride);
            self.push(contents);
            self.asm.op().i64_const(0);
            self.push(contents);
            self.asm.op().i64_const((slots.stride - 1).into()).i64_shr_u().i32_wrap_i64().select();
            values.push(self.asm.keep().0);
        }
        for (front, back) in sorting_network(values.len()) {
            let front = values[front];
            let back = values[back];
            for (first, second) in [(front, back), (back, front)] {
                self.asm.op().local_get(first).local_get(second).local_get(front).local_get(back).i64_gt_u().select();
            }
            self.asm.op().local_set(back).local_set(front);
        }
        let sorted = self.zeroed_locals(width);
        for (slot, &value) in (0..).zip(&values) {
            self.write(sorted.plus(slot * slots.stride), slots.stride, Value::plain(Local(value), ANY));
        }
        self.copy(at, sorted, width);
    }

    /// Sorts by insertion, which is quick as few slots are ever out of place.
    fn sort_by_insertion(&mut self, at: Address, slots: Elements) {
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
