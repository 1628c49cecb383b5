//! Patterns of equal and unequal scalarset values. Questions whose subjects have one pattern have one answer.

use std::mem::Discriminant;

use rustc_hash::FxHashSet;
use unweave_encoding::{Cells, SymbolicModel, Transition, in_scalarset};
use unweave_model::{BitMatrix, Model, QueryId, RuleId, ScalarKind, Test, TypeId};

use super::question::Question;
use crate::prover::Prover;

/// What a [`Subject`] has in common with its images under permutations.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// A rule's branch, by its decisions.
    Transition(RuleId, Vec<bool>),
    /// A fault in a rule's guard, or else in its body.
    Failure { rule: RuleId, in_guard: bool },
    /// A fault in some [claims](crate::claims) of an invariant, or else their being false.
    Claims { query: QueryId, index: usize, faults: bool },
    /// A test of one cell, by the offset of the cell's first image.
    Field(u32, [u64; 4]),
    /// Any other condition, by the number that [`Images`](crate::images::Images) gave it.
    Image(usize),
}

/// Something that a question is about.
#[derive(Clone, Debug)]
pub(crate) struct Subject {
    pub shape: Shape,
    pub values: Vec<(TypeId, i64)>,
}

impl Subject {
    pub fn of_instance(model: &Model, shape: Shape, rule: RuleId, arguments: &[i64]) -> Self {
        let types = model.rules[rule.index()].frame.bound.iter().map(|parameter| parameter.ty);
        Self { shape, values: types.zip(arguments.iter().copied()).collect() }
    }

    /// Nothing unless it tests one cell whose codes no permutation changes.
    pub(super) fn of_test(symbolic: &SymbolicModel, test: &Test) -> Option<Self> {
        let &Test::Field { offset, width: 1.., table } = test else { return None };
        let types = &symbolic.model.types;
        let cell = &symbolic.cells[symbolic.cells.at(offset)];
        let is_fixed =
            |ty| types.members(ty).iter().all(|&(member, _)| types.scalar(member).kind != ScalarKind::Scalarset);
        let first = cell.coordinates.iter().fold(offset, |offset, index| offset - index.value as u32 * index.stride);
        let values = cell.coordinates.iter().map(|index| (index.scalarset, index.value)).collect();
        cell.ty.is_none_or(is_fixed).then_some(Self { shape: Shape::Field(first, table), values })
    }
}

/// A value, as far as it matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum PatternValue {
    Exactly(i64),
    /// The so-manyth interchangeable value to be met.
    Fresh(TypeId, usize),
}

/// What is left of a question without the names of interchangeable values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pattern(Discriminant<Question>, Vec<Shape>, Vec<PatternValue>);

impl Pattern {
    pub fn new(model: &Model, symmetric: &[TypeId], question: Question, subjects: &[&Subject]) -> Self {
        let mut met = Vec::new();
        let place = |&(ty, value): &(TypeId, i64)| {
            let member = if symmetric.is_empty() { None } else { in_scalarset(&model.types, ty, value) };
            let Some(member) = member.filter(|(scalarset, _)| symmetric.contains(scalarset)) else {
                return PatternValue::Exactly(value);
            };
            if !met.contains(&member) {
                met.push(member);
            }
            PatternValue::Fresh(member.0, met.iter().take_while(|&&known| known != member).count())
        };
        let values = subjects.iter().flat_map(|subject| &subject.values).map(place).collect();
        Self(std::mem::discriminant(&question), subjects.iter().map(|subject| subject.shape.clone()).collect(), values)
    }
}

/// Of these transitions, one for each pattern that their arguments form with the `fixed` values.
pub(crate) fn one_of_each_pattern(prover: &Prover, transitions: &BitMatrix, fixed: &[(TypeId, i64)]) -> Vec<usize> {
    let model = &prover.symbolic.model;
    let mut met = FxHashSet::default();
    let is_new = |&index: &usize| {
        let Transition { rule, decisions, arguments, .. } = &prover.transitions[index];
        let mut subject = Subject::of_instance(model, Shape::Transition(*rule, decisions.clone()), *rule, arguments);
        subject.values = [fixed, &subject.values].concat();
        met.insert(Pattern::new(model, &prover.symmetric, Question::VisibleToSafety(index), &[&subject]))
    };
    transitions.ones(0).filter(is_new).collect()
}

/// Those of the `symmetric` scalarsets for which patterns are valid. A permutation moves a multiset's elements to
/// other slots, so instances that choose a slot do not correspond if the elements hold the scalarset.
pub(crate) fn interchangeable(model: &Model, cells: &Cells, symmetric: &[TypeId]) -> Vec<TypeId> {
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
