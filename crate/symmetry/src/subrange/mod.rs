//! Finds symmetry in subranges, which a model does not declare.
//!
//! A subrange that is only stored, compared for equality and used as an index is a scalarset in all but name. So the
//! subranges are [retyped](retype) as scalarsets, and [`OrderDependence`] objects wherever one is used as a number.
//! Steps around a ring, such as `(i + 1) % N`, are [set apart](shift) first. They commute with rotations alone.

mod class;
mod retype;
mod shift;

use std::rc::Rc;

use unweave_model::{Model, TypeId};

use crate::{Asymmetry, OrderDependence, Reason};
use retype::Retyping;

/// How a model's code depends on the values of its subranges.
pub struct Subranges {
    /// The model with scalarsets for subranges. Its states have the same layout, but its code is only for analysis.
    pub retyped: Rc<Model>,
    /// One type for each class of subranges whose values mix. Values beyond its own bounds stay fixed.
    pub types: Vec<TypeId>,
    /// Those of the types whose values the code steps through as a ring.
    pub rings: Vec<TypeId>,
    /// Of the declared scalarsets and of `types`. For a ring it speaks of rotations, not of all permutations.
    pub order: OrderDependence,
}

impl Subranges {
    /// Analyses only the scalarsets that a model declares.
    pub fn left_alone(model: &Rc<Model>) -> Self {
        Self { retyped: model.clone(), types: Vec::new(), rings: Vec::new(), order: OrderDependence::of(model) }
    }

    /// Analyses a model, unless its state has no subrange.
    pub fn of(model: &Rc<Model>) -> Option<Self> {
        let candidates = Some(retype::candidates(model)).filter(|candidates| !candidates.is_empty())?;
        let mut copy = Model::clone(model);
        let shifts = shift::set_apart(model, &mut copy);
        let mut retyping = Retyping::new(copy, &candidates);
        let mut numbers = retyping.uses_as_numbers();
        let mut rings = Vec::new();
        for (ty, span) in shifts {
            let Some(ring) = retype::scalarset_of(&retyping.model.types, &retyping.scalarsets, ty) else { continue };
            rings.push(ring);
            // A step around a ring of another size commutes with no rotation of this one.
            numbers.extend((model.types.scalar(ty) != model.types.scalar(ring)).then_some((ring, span)));
        }
        let retyped = Rc::new(retyping.model);
        let mut order = OrderDependence::with_starts_of(&retyped, model);
        let numbers =
            numbers.into_iter().map(|(scalarset, span)| Asymmetry { scalarset, span, reason: Reason::Number });
        numbers.chain(retyping.borders).for_each(|asymmetry| order.object(&asymmetry));
        Some(Self { retyped, types: retyping.scalarsets, rings, order })
    }
}
