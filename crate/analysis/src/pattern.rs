//! Patterns of equal and unequal scalarset parameters. Instances with one pattern need one answer.

use unweave_model::{Model, TypeId};

use crate::cells::{Cells, in_scalarset};

/// A rule's argument, as far as it matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Argument {
    /// A value that is not interchangeable.
    Exactly(i64),
    /// The so-manyth distinct value of a scalarset.
    Fresh(TypeId, u32),
}

/// Those of the `symmetric` scalarsets for which patterns are valid. A permutation moves a multiset's elements to
/// other slots, so instances that choose a slot do not correspond if the elements hold the scalarset.
pub(crate) fn usable(model: &Model, cells: &Cells, symmetric: &[TypeId]) -> Vec<TypeId> {
    let stays_out = |scalarset: &TypeId| {
        cells.all().iter().filter(|cell| cell.in_multiset).all(|cell| {
            let members = cell.ty.map_or_else(Vec::new, |ty| model.types.members(ty));
            let mut used =
                members.iter().map(|&(member, _)| member).chain(cell.coordinates.iter().map(|at| at.scalarset));
            !used.any(|used| used == *scalarset)
        })
    };
    symmetric.iter().copied().filter(stays_out).collect()
}

/// The pattern of some rules' arguments, one rule after the other.
pub fn pattern(model: &Model, symmetric: &[TypeId], instances: &[(unweave_model::RuleId, &[i64])]) -> Vec<Argument> {
    let mut met = Vec::new();
    let mut pattern = Vec::new();
    for (rule, arguments) in instances {
        for (binding, &value) in model.rules[rule.index()].frame.bound.iter().zip(*arguments) {
            let member = if symmetric.is_empty() { None } else { in_scalarset(&model.types, binding.ty, value) };
            pattern.push(match member.filter(|(scalarset, _)| symmetric.contains(scalarset)) {
                None => Argument::Exactly(value),
                Some(member) => {
                    if !met.contains(&member) {
                        met.push(member);
                    }
                    let earlier = met.iter().take_while(|&&known| known != member).filter(|known| known.0 == member.0);
                    Argument::Fresh(member.0, earlier.count() as u32)
                }
            });
        }
    }
    pattern
}
