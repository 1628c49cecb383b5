//! Inverses, derived from the difference that a firing makes.

use serde::{Deserialize, Serialize};
use unweave_model::{Arrange, Firing, InstanceId, Model, ScalarKind, Type, TypeId, bits};

use crate::System;

/// A scalar outside all multisets, or an outermost multiset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Part {
    offset: u32,
    width: u32,
    /// The same for all parts that differ only in array indices, so symmetry never moves a value out of its class.
    class: u32,
    kind: PartKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum PartKind {
    Plain,
    /// A scalar whose values symmetry renames.
    Renamed,
    Multiset {
        stride: u32,
    },
}

impl Part {
    fn slots(self, stride: u32) -> impl Iterator<Item = usize> {
        (self.offset as usize..(self.offset + self.width) as usize).step_by(stride as usize)
    }
}

/// What a firing did to one part.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Edit {
    Set { part: Part, before: u64, after: u64 },
    Insert { part: Part, stride: u32, slot: Vec<u64> },
}

/// An edit without its indices and its scalarset values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Effect {
    Set { class: u32, before: u64, after: u64 },
    Rename { class: u32 },
    Insert { class: u32 },
}

/// A way to undo one rule instance: what it overwrote, and what it put into multisets.
///
/// A rule that branches, or that sends into a queue of several lengths, has one inverse for each case.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Inverse {
    pub instance: InstanceId,
    edits: Vec<Edit>,
}

/// Some bits of one word, as they are in every state that an inverse applies to.
#[derive(Clone, Copy, Default)]
pub(super) struct Sieve {
    word: usize,
    mask: u64,
    value: u64,
}

impl Sieve {
    #[inline]
    pub fn passes(&self, state: &[u64]) -> bool {
        state[self.word] & self.mask == self.value
    }
}

fn read_slot(state: &[u64], at: usize, stride: u32) -> impl Iterator<Item = u64> {
    bits::chunks(stride).map(move |(offset, width)| bits::read(state, at + offset, width))
}

impl Inverse {
    /// What the firing leaves in the word of the first scalar that it sets.
    pub(super) fn sieve(&self) -> Sieve {
        let mut sieve = Sieve::default();
        for edit in &self.edits {
            if let Edit::Set { part, after, .. } = *edit
                && (sieve.mask == 0 || sieve.word == part.offset as usize / 64)
            {
                sieve.word = part.offset as usize / 64;
                sieve.mask |= bits::mask(part.width) << (part.offset % 64);
                sieve.value |= after << (part.offset % 64);
            }
        }
        sieve
    }

    /// Whether the scalars are as the firing leaves them.
    #[inline]
    fn fits(&self, state: &[u64]) -> bool {
        self.edits.iter().all(|edit| match edit {
            Edit::Set { part, after, .. } => bits::read(state, part.offset as usize, part.width) == *after,
            Edit::Insert { .. } => true,
        })
    }

    /// Whether there is a `parent`, which it writes, from which the instance really leads to `state`.
    pub(super) fn undo(&self, system: &mut System, state: &[u64], parent: &mut [u64], spare: &mut [u64]) -> bool {
        if !self.fits(state) {
            return false;
        }
        parent.copy_from_slice(state);
        for edit in &self.edits {
            match *edit {
                Edit::Set { part, before, .. } => bits::write(parent, part.offset as usize, part.width, before),
                Edit::Insert { part, stride, ref slot } => {
                    let is_inserted = |&at: &usize| read_slot(parent, at, stride).eq(slot.iter().copied());
                    let Some(found) = part.slots(stride).find(is_inserted) else { return false };
                    bits::zero(parent, found, stride);
                    for at in part.slots(stride).filter(|&at| at > found) {
                        bits::swap(parent, at - stride as usize, at, stride);
                    }
                }
            }
        }
        system.engine.fire(self.instance, parent, spare) == Ok(Firing::Moved) && super::is_same(spare, state)
    }

    pub(super) fn effects(&self) -> Vec<Effect> {
        let effect = |edit: &Edit| match *edit {
            Edit::Set { part: Part { class, kind: PartKind::Plain, .. }, before, after } => {
                Effect::Set { class, before, after }
            }
            Edit::Set { part, .. } => Effect::Rename { class: part.class },
            Edit::Insert { part, .. } => Effect::Insert { class: part.class },
        };
        let mut effects: Vec<_> = self.edits.iter().map(effect).collect();
        effects.arrange();
        effects
    }
}

/// The parts of a model's state, in order.
pub(super) struct Parts(Vec<Part>);

impl Parts {
    pub fn new(model: &Model, renamed: &[TypeId]) -> Self {
        let mut parts = Self(Vec::new());
        let mut class = 0;
        for variable in model.state.all() {
            parts.collect(model, renamed, variable.ty, variable.offset, &mut class);
        }
        parts
    }

    fn collect(&mut self, model: &Model, renamed: &[TypeId], ty: TypeId, offset: u32, class: &mut u32) {
        let types = &model.types;
        let first_class = *class;
        let kind = match &types[ty] {
            _ if types.bits(ty) == 0 => return,
            Type::Scalar(scalar) if matches!(scalar.kind, ScalarKind::Scalarset | ScalarKind::Union(_)) => {
                PartKind::Renamed
            }
            Type::Scalar(_) if renamed.contains(&ty) => PartKind::Renamed,
            Type::Scalar(_) => PartKind::Plain,
            Type::Multiset { .. } => PartKind::Multiset { stride: types.elements(ty).stride },
            aggregate => {
                return types.parts(ty).for_each(|(inner, part)| {
                    if let Type::Array { .. } = aggregate {
                        *class = first_class;
                    }
                    self.collect(model, renamed, part, offset + inner, class);
                });
            }
        };
        self.0.push(Part { offset, width: types.bits(ty), class: *class, kind });
        *class += 1;
    }

    /// The inverse of a firing, unless that took something out of a multiset.
    pub fn invert(&self, instance: InstanceId, before: &[u64], after: &[u64]) -> Option<Inverse> {
        let mut edits = Vec::new();
        let mut done = 0;
        while let Some(bit) = first_difference(before, after, done) {
            let part = self.0[self.0.partition_point(|part| part.offset + part.width <= bit)];
            done = part.offset + part.width;
            let PartKind::Multiset { stride } = part.kind else {
                let [before, after] = [before, after].map(|state| bits::read(state, part.offset as usize, part.width));
                edits.push(Edit::Set { part, before, after });
                continue;
            };
            // Both are sorted, so the old slots come up in order among the new ones.
            let occupied = |state: &[u64], at: usize| bits::read(state, at + stride as usize - 1, 1) == 1;
            let mut old = part.slots(stride).take_while(|&at| occupied(before, at)).peekable();
            for new in part.slots(stride).take_while(|&at| occupied(after, at)) {
                if old.next_if(|&at| read_slot(before, at, stride).eq(read_slot(after, new, stride))).is_none() {
                    edits.push(Edit::Insert { part, stride, slot: read_slot(after, new, stride).collect() });
                }
            }
            if old.next().is_some() {
                return None;
            }
        }
        Some(Inverse { instance, edits })
    }
}

/// The lowest bit, from `start` on, in which two states differ.
fn first_difference(left: &[u64], right: &[u64], start: u32) -> Option<u32> {
    (start / 64..left.len() as u32).find_map(|word| {
        let differing = (left[word as usize] ^ right[word as usize]) & !bits::mask(start.saturating_sub(word * 64));
        (differing != 0).then(|| word * 64 + differing.trailing_zeros())
    })
}
