//! Interference by read and write sets alone: the baseline that SAT improves on.

use unweave_encoding::{CellSet, Cells, Footprint};
use unweave_model::{
    BitMatrix, Enabledness, InstanceId, Instances, Interference, Model, Needs, PropertyKind, QueryId, Transition,
};

use crate::limits::{TooLarge, check_size};
use crate::seeds::{self, SeedOrder};

/// The footprint of every rule instance.
pub fn footprints(model: &Model, cells: &Cells) -> Vec<Footprint> {
    let instances = model.rules.iter().flat_map(|rule| (0..rule.instance_count()).map(move |ordinal| (rule, ordinal)));
    instances.map(|(rule, ordinal)| Footprint::of_rule(model, cells, rule, &rule.arguments(ordinal))).collect()
}

/// Which instances touch nothing that the other writes. It is only worked out for few instances, and without
/// assumptions, which can discard the state between two firings.
pub fn commuting(model: &Model) -> Option<BitMatrix> {
    const MOST_INSTANCES: usize = 256;
    let count = Instances::new(&model.rules).count();
    if count > MOST_INSTANCES || !model.assumptions.is_empty() || check_size(model).is_err() {
        return None;
    }
    let footprints = footprints(model, &Cells::new(model));
    let mut commuting = BitMatrix::new(count, count);
    let spares = |one: &Footprint, other: &Footprint| {
        one.writes.is_disjoint(&other.reads) && one.writes.is_disjoint(&other.writes)
    };
    for (row, one) in footprints.iter().enumerate() {
        for (column, other) in footprints.iter().enumerate() {
            commuting.set(row, column, spares(one, other) && spares(other, one));
        }
    }
    Some(commuting)
}

fn reads(model: &Model, cells: &Cells, queries: impl Iterator<Item = QueryId>) -> CellSet {
    let queries = queries.map(|query| &model.queries[query.index()]);
    queries.fold(cells.none(), |reads, query| {
        &reads | &Footprint::of_expr(model, cells, &query.frame, &[], &query.value).reads
    })
}

/// The cells that the selected invariants and covers read.
pub fn checked_cells(model: &Model, cells: &Cells) -> CellSet {
    let checked =
        model.properties.iter().filter(|property| property.selected).filter_map(|property| match property.kind {
            PropertyKind::Invariant(query) | PropertyKind::Cover(Some(query)) => Some(query),
            _ => None,
        });
    reads(model, cells, checked)
}

/// Two instances conflict if one writes a cell that the other touches. That covers faults too: to hide one, a rule
/// must write what the failing code reads. With `watched` queries, they and weak fairness are preserved as well.
pub fn interference(model: &Model, seeds: SeedOrder, watched: Option<&[QueryId]>) -> Result<Interference, TooLarge> {
    check_size(model)?;
    let cells = Cells::new(model);
    let instances = Instances::new(&model.rules);
    let mut footprints = footprints(model, &cells);
    let count = instances.count();
    let rule_of = |instance: usize| instances.locate(InstanceId::new(instance)).0.index();
    let is_fair = |instance: usize| watched.is_some() && model.rules[rule_of(instance)].hints.fair;

    let assumed = reads(model, &cells, model.assumptions.iter().copied());
    let mut observed =
        &checked_cells(model, &cells) | &reads(model, &cells, watched.unwrap_or_default().iter().copied());
    let mut writers = BitMatrix::new(cells.all().len(), count);
    for (instance, footprint) in footprints.iter_mut().enumerate() {
        if !footprint.writes.is_disjoint(&assumed) {
            footprint.reads.union_with(&assumed);
            footprint.guard_reads = &footprint.reads | &footprint.writes;
        }
        if is_fair(instance) {
            observed.union_with(&(&footprint.reads | &footprint.writes));
        }
        footprint.writes.ones().for_each(|cell| writers.set(cell, instance, true));
    }

    let ranks = seeds::ranks(model, &cells, seeds, None);
    let mut touches = BitMatrix::new(count, count);
    let mut enablers = BitMatrix::new(count, count);
    let mut transitions = Vec::new();
    for (instance, footprint) in footprints.iter().enumerate() {
        footprint.reads.union(&footprint.writes).for_each(|cell| touches.unite(instance, writers.row(cell)));
        footprint.guard_reads.ones().for_each(|cell| enablers.unite(instance, writers.row(cell)));
        transitions.push(Transition {
            instance: InstanceId::new(instance),
            selector: Vec::new(),
            needs: Needs { conjuncts: Vec::new(), rest: instance as u32 },
            visible: is_fair(instance) || !footprint.writes.is_disjoint(&observed),
            rank: ranks[rule_of(instance)],
        });
    }
    let mut conflicts = touches.clone();
    (0..count).for_each(|instance| touches.ones(instance).for_each(|writer| conflicts.set(writer, instance, true)));
    Ok(Interference { enabledness: Enabledness::Fires, transitions, failures: Vec::new(), conflicts, enablers })
}
