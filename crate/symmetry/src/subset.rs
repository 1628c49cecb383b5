//! Lets permutations move only some values of a scalarset.

use std::ops::Range;

use unweave_model::{Scalar, ScalarKind, Type, TypeId, Types};

/// Makes a scalarset a union of the values before `moving`, a new scalarset, and the values after. Gives the new one.
///
/// Every value keeps its code, so states keep their layout. The types then serve a canonicaliser, and no code.
pub fn split_off(types: &mut Types, scalarset: TypeId, moving: Range<i64>) -> TypeId {
    let whole = types.scalar(scalarset).clone();
    let mut add = |values: Range<i64>, kind| {
        let scalar = Scalar { low: 0, high: values.end - values.start - 1, kind, ..whole };
        (!values.is_empty()).then(|| types.add(None, Type::Scalar(scalar)).expect("a scalar is narrow"))
    };
    let before = add(whole.low..moving.start, ScalarKind::Enum(Vec::new()));
    let after = add(moving.end..whole.high + 1, ScalarKind::Enum(Vec::new()));
    let subset = add(moving, ScalarKind::Scalarset).expect("some values move");
    let parts: Vec<TypeId> = [before, Some(subset), after].into_iter().flatten().collect();
    for id in types.ids() {
        let mut members: Vec<TypeId> = match types[id] {
            Type::Scalar(_) => types.members(id).into_iter().map(|(member, _)| member).collect(),
            _ => continue,
        };
        if let Some(position) = members.iter().position(|&member| member == scalarset) {
            members = [&members[..position], &parts, &members[position + 1..]].concat();
            types.set_kind(id, ScalarKind::Union(members));
        }
    }
    subset
}
