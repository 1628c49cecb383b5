//! The permutations under which states are merged.

use std::rc::Rc;

use unweave_model::{Batch, Model, ScalarKind, TypeId};
use unweave_symmetry::{Canonicaliser, Subranges, images, permutable, split_off};

use super::notes::name;

#[derive(Clone)]
pub(super) struct Group {
    /// The model whose types say what moves. It has the same states, and may have scalarsets for other types.
    layout: Rc<Model>,
    factors: Vec<Factor>,
    /// If not, the group has all permutations of each factor.
    is_rotations: bool,
}

/// Values that move among themselves.
#[derive(Clone, Copy)]
struct Factor {
    /// The model's type that has them.
    ty: TypeId,
    /// The layout's scalarset that consists of them. It is another type if some values stay fixed.
    scalarset: TypeId,
}

impl Group {
    /// All permutations of those of the scalarsets that can be permuted.
    pub fn permutations(layout: &Rc<Model>, scalarsets: &[TypeId]) -> Self {
        Self::new(layout.clone(), scalarsets.iter().map(|&ty| Factor { ty, scalarset: ty }).collect())
    }

    fn new(layout: Rc<Model>, mut factors: Vec<Factor>) -> Self {
        let fitting = permutable(&layout.types, &Vec::from_iter(factors.iter().map(|factor| factor.scalarset)));
        factors.retain(|factor| fitting.contains(&factor.scalarset));
        Self { layout, factors, is_rotations: false }
    }

    /// The largest group that an analysis allows.
    pub fn largest(found: &Subranges) -> Self {
        let Subranges { retyped, rings, order, .. } = found;
        let symmetric = order.symmetric_if_strict();
        let is_plain = |set: &TypeId| symmetric.contains(set) && !found.types.contains(set);
        let with = |sets: &[TypeId], is_rotations| {
            let mut layout = retyped.clone();
            let mut factor = |&ty: &TypeId| {
                if is_plain(&ty) {
                    return Some(Factor { ty, scalarset: ty });
                }
                let values = order.interchangeable(&retyped.types, ty);
                let pays = values.end - values.start > 1 && is_parameter(retyped, ty);
                pays.then(|| Factor { ty, scalarset: split_off(&mut Rc::make_mut(&mut layout).types, ty, values) })
            };
            let factors = sets.iter().filter_map(&mut factor).collect();
            Self { is_rotations, ..Self::new(layout, factors) }
        };
        let (turning, others): (Vec<_>, Vec<_>) = order.scalarsets().iter().partition(|set| rings.contains(set));
        let rotations = turning.into_iter().filter(|ring| symmetric.contains(ring)).map(|ring| with(&[ring], true));
        rotations.fold(with(&others, false), |one, other| if other.order() > one.order() { other } else { one })
    }

    /// The number of permutations, which is the most that it can save.
    pub fn order(&self) -> f64 {
        let sizes = self.factors.iter().map(|factor| self.layout.types.scalar(factor.scalarset).count());
        sizes.flat_map(|size| if self.is_rotations { size..=size } else { 1..=size }).map(|it| it as f64).product()
    }

    /// The model's types that have values that move.
    pub fn types(&self) -> Vec<TypeId> {
        self.factors.iter().map(|factor| factor.ty).collect()
    }

    pub fn moves(&self, ty: TypeId) -> bool {
        self.factors.iter().any(|factor| factor.ty == ty)
    }

    /// The model's subranges that have values that move.
    pub fn renamed_subranges(&self, model: &Model) -> Vec<TypeId> {
        let is_subrange = |&ty: &TypeId| model.types.as_scalar(ty).is_some_and(|it| it.kind == ScalarKind::Integer);
        let moves = |&(member, _): &(TypeId, i64)| self.factors.iter().any(|factor| factor.scalarset == member);
        model.types.ids().filter(is_subrange).filter(|&ty| self.layout.types.members(ty).iter().any(moves)).collect()
    }

    /// The other images of `states` under the factors that belong to these types: all of them, or at least `enough`.
    pub fn images(&self, types: &[TypeId], states: &Batch, enough: usize) -> Vec<Vec<u64>> {
        let factors = self.factors.iter().filter(|factor| types.contains(&factor.ty));
        match &Vec::from_iter(factors.map(|factor| factor.scalarset))[..] {
            [] => Vec::new(),
            scalarsets => images(&self.layout, scalarsets, self.is_rotations, states, enough),
        }
    }

    /// What the report calls the factors.
    pub fn names(&self, model: &Model) -> Vec<String> {
        let count = |ty| self.layout.types.scalar(ty).count();
        let describe = |&Factor { ty, scalarset }: &Factor| match name(model, ty) {
            name if self.is_rotations => format!("{name} (rotations)"),
            name if ty != scalarset => format!("{name} ({} of {} values)", count(scalarset), count(ty)),
            name => name,
        };
        self.factors.iter().map(describe).collect()
    }

    /// Nothing if no value moves.
    pub fn canonicaliser(&self) -> Option<Canonicaliser> {
        let scalarsets: Vec<TypeId> = self.factors.iter().map(|factor| factor.scalarset).collect();
        Some(match *scalarsets.first()? {
            ring if self.is_rotations => Canonicaliser::for_rotations(&self.layout, ring),
            _ => Canonicaliser::new(&self.layout, &scalarsets),
        })
    }
}

/// Whether a ruleset runs over the type. Otherwise its values may well never occur, or never differ.
fn is_parameter(model: &Model, ty: TypeId) -> bool {
    let mut parameters = model.rules.iter().flat_map(|rule| &rule.frame.bound[..rule.parameters.len()]);
    parameters.any(|binding| model.types.members(binding.ty).iter().any(|&(member, _)| member == ty))
}
