//! Tells a change to a multiset or a queue as the elements that came and went.

use serde::Serialize;
use ts_rs::TS;
use unweave_model::{BoundId, Cell, Event, Expr, ExprKind, InstanceId, Types, bits};

use super::Narrator;
use super::container::{Container, Kind};
use crate::NamedValue;

/// The most scalars of one element that are shown.
const SHOWN_CELLS: usize = 40;

/// What a step did to one multiset or queue. An element that only moved to another slot is in neither list.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
pub struct ContentChange {
    pub path: String,
    pub removed: Vec<String>,
    pub added: Vec<String>,
    /// The indices of the step's `changes` that this tells in other words.
    pub changes: Vec<u32>,
}

/// The slots of a container that are in use in two states.
pub(super) struct Turnover {
    pub before: Vec<u32>,
    pub after: Vec<u32>,
    /// For each of `after`, the position in `before` of the same element.
    pub origins: Vec<Option<usize>>,
}

impl Turnover {
    /// Nothing if the container is as it was.
    pub fn of(container: &Container, types: &Types, old: &[u64], new: &[u64]) -> Option<Self> {
        let same_bits = |from: u32, to: u32, width| {
            bits::chunks(width).all(|(at, width)| {
                bits::read(old, from as usize + at, width) == bits::read(new, to as usize + at, width)
            })
        };
        let is_same = |part: super::container::Part| same_bits(part.offset, part.offset, types.bits(part.ty));
        let has_same_counters = match container.kind {
            Kind::Queue { head, end, .. } => head.is_none_or(is_same) && is_same(end),
            _ => true,
        };
        if has_same_counters && same_bits(container.offset, container.offset, container.bits().len() as u32) {
            return None;
        }
        let before = container.used_slots(types, old);
        let after = container.used_slots(types, new);
        let same = |from, to| same_bits(container.slot_offset(from), container.slot_offset(to), container.slots.stride);
        // Elements keep their order, in a multiset too, as its normal form is sorted.
        let mut next = 0;
        let mut origins = Vec::new();
        for &slot in &after {
            let origin = (next..before.len()).find(|&position| same(before[position], slot));
            next = origin.map_or(next, |origin| origin + 1);
            origins.push(origin);
        }
        // Of equal elements, it is the oldest that leaves.
        let kept = origins.iter().flatten().count();
        let gone = before.len() - kept;
        if before[gone..].iter().zip(&after).all(|(&from, &to)| same(from, to)) {
            origins = (0..after.len()).map(|position| (position < kept).then_some(gone + position)).collect();
        }
        Some(Self { before, after, origins })
    }

    /// The positions in `before` of the elements that left.
    pub fn removed(&self) -> Vec<usize> {
        let mut kept = self.origins.iter().flatten().peekable();
        (0..self.before.len()).filter(|position| kept.next_if_eq(&position).is_none()).collect()
    }
}

impl Narrator<'_> {
    /// `changed` has the offset of each of the step's changes.
    pub(super) fn contents(&self, before: &[u64], after: &[u64], changed: &[u32]) -> Vec<ContentChange> {
        let describe = |container: &Container| {
            let turnover = Turnover::of(container, &self.model.types, before, after)?;
            let show = |slot, state| self.element(container, slot, state);
            let removed: Vec<_> = turnover.removed().into_iter().map(|it| show(turnover.before[it], before)).collect();
            let new = turnover.after.iter().zip(&turnover.origins).filter(|(_, origin)| origin.is_none());
            let added: Vec<_> = new.map(|(&slot, _)| show(slot, after)).collect();
            // Only a removal explains a change to a slot that is not in use. What is no queue after all hides nothing.
            let is_told = |offset: u32| {
                container.counters().contains(&Some(offset))
                    || container.bits().contains(&offset)
                        && (!removed.is_empty()
                            || turnover.after.contains(&((offset - container.offset) / container.slots.stride)))
            };
            let changes = (0..changed.len() as u32).filter(|&index| is_told(changed[index as usize])).collect();
            (removed.len() + added.len() > 0).then(|| ContentChange {
                path: container.path.clone(),
                removed,
                added,
                changes,
            })
        };
        self.containers.iter().filter(|it| it.is_collection()).filter_map(describe).collect()
    }

    /// The scalars of the element in a slot, with paths that start at the element.
    pub(super) fn element_cells(&self, container: &Container, slot: u32) -> Vec<Cell> {
        self.model.types.cells("", container.slots.ty, container.slot_offset(slot))
    }

    pub(super) fn element(&self, container: &Container, slot: u32, state: &[u64]) -> String {
        show_value(&self.model.types, &self.element_cells(container, slot), 0, state)
    }

    /// The element that each `choose` around a rule takes.
    pub(super) fn chosen(&self, instance: InstanceId, state: &[u64]) -> Vec<NamedValue> {
        let types = &self.model.types;
        let (rule, arguments) = self.rule_of(instance);
        let choice = |conjunct: &Expr| {
            let (variable, multiset) = choice_in(conjunct)?;
            let (is_occupied, journal) = self.interpreter.borrow_mut().record(&rule.frame, &arguments, conjunct, state);
            let (Some(1), &Event::Read { at, width: 1, .. }) = (is_occupied, journal.events.last()?) else {
                return None;
            };
            let element = types.elements(multiset).ty;
            let cells = types.cells("", element, at.checked_sub(types.bits(element))?);
            let name = rule.frame.bound[variable.index()].name.clone();
            Some(NamedValue { name, value: show_value(types, &cells, 0, state) })
        };
        rule.guard.iter().filter_map(choice).collect()
    }
}

/// The parameter and the multiset's type, if a conjunct is the test that a `choose` has found an element.
pub(super) fn choice_in(conjunct: &Expr) -> Option<(BoundId, unweave_model::TypeId)> {
    match &conjunct.kind {
        ExprKind::Block(_, result) => choice_in(result),
        ExprKind::Occupied(multiset, slot) => match slot.kind {
            ExprKind::Bound(variable) => Some((variable, multiset.ty)),
            _ => None,
        },
        _ => None,
    }
}

/// A value on one line, such as `{kind: Data, value: 1}`, without its undefined parts. The first `prefix` bytes of
/// each path name the value itself.
pub(crate) fn show_value(types: &Types, cells: &[Cell], prefix: usize, state: &[u64]) -> String {
    if let [only] = cells
        && only.path.len() == prefix
    {
        return only.show(types, state).unwrap_or("(free)".into());
    }
    let mut parts = Vec::new();
    for (position, cell) in cells.iter().enumerate().filter(|(_, cell)| cell.value(types, state).is_some()) {
        let Some(value) = cell.show(types, state) else { continue };
        if parts.len() == SHOWN_CELLS {
            parts.push("…".into());
            break;
        }
        // The fields of a Promela message have only numbers.
        let name = cell.path[prefix..].trim_start_matches('.');
        parts.push(if name == format!("f{position}") { value } else { format!("{name}: {value}") });
    }
    format!("{{{}}}", parts.join(", "))
}
