//! Lets permutations move only some values of a scalarset.

use std::ops::Range;

use unweave_model::{Scalar, ScalarKind, Type, TypeId, Types};

/// Gives a scalarset that consists of the `moving` values, and makes each type that has them a union with it.
///
/// Every value keeps its code, so states keep their layout. The types then serve a canonicaliser, and no code.
pub fn split_off(types: &mut Types, scalarset: TypeId, moving: Range<i64>) -> TypeId {
    let holds_it = |id: &TypeId| types.as_scalar(*id).is_some() && members(types, *id).contains(&scalarset);
    let holders: Vec<_> = types.ids().filter(holds_it).map(|id| (id, members(types, id))).collect();
    let values = |types: &Types, ty| types.scalar(ty).low..types.scalar(ty).high + 1;
    let is_whole = values(types, scalarset) == moving;
    let subset = if is_whole { scalarset } else { add(types, moving.clone(), ScalarKind::Scalarset) };
    for (id, members) in holders.into_iter().filter(|&(id, _)| id != subset) {
        // A retyped subrange has bounds of its own.
        let own = values(types, if members.len() == 1 { id } else { scalarset });
        let mut fixed = |values: Range<i64>| (!values.is_empty()).then(|| add(types, values, FIXED));
        let parts = if own.start <= moving.start && moving.end <= own.end {
            [fixed(own.start..moving.start), Some(subset), fixed(moving.end..own.end)]
        } else {
            [fixed(own), None, None]
        };
        let replace = |member| if member == scalarset { parts } else { [Some(member), None, None] };
        types.set_kind(id, ScalarKind::Union(members.into_iter().flat_map(replace).flatten().collect()));
    }
    subset
}

/// The kind of values that stay where they are.
const FIXED: ScalarKind = ScalarKind::Enum(Vec::new());

fn members(types: &Types, ty: TypeId) -> Vec<TypeId> {
    types.members(ty).into_iter().map(|(member, _)| member).collect()
}

fn add(types: &mut Types, values: Range<i64>, kind: ScalarKind) -> TypeId {
    let scalar = Scalar { low: 0, high: values.end - values.start - 1, undefinable: true, kind };
    types.add(None, Type::Scalar(scalar)).expect("a scalar is narrow")
}
