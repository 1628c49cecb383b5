//! Finds symmetry in subranges, which a model does not declare.
//!
//! A subrange that is only stored, compared for equality and used as an index is a scalarset in all but name. So the
//! subranges are [retyped](retype) as scalarsets, and [`OrderDependence`] objects wherever one is used as a number.
//! Steps around a ring, such as `(i + 1) % N`, are [set apart](shift) first. They commute with rotations alone.

mod retype;
mod shift;

use std::rc::Rc;

use unweave_model::{Model, TypeId};

use crate::OrderDependence;

/// How a model's code depends on the values of its subranges.
pub struct Subranges {
    /// The model with scalarsets for subranges. Its states have the same layout, but its code is only for analysis.
    pub retyped: Rc<Model>,
    /// One type for each pair of bounds. It stands for all subranges with those bounds, since they mix freely.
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
        let mut retyping = retype::Retyping::new(model)?;
        let rings = shift::set_apart(model, &mut retyping);
        let numbers = retyping.uses_as_numbers();
        let retyped = Rc::new(retyping.model);
        let mut order = OrderDependence::with_starts_of(&retyped, model);
        numbers.into_iter().for_each(|(ty, span)| order.object_to_number(ty, span));
        Some(Self { retyped, types: retyping.scalarsets, rings, order })
    }
}
