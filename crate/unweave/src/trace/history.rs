//! Replays a trace to learn what each step read and changed. Elements are followed as they move between slots.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use unweave_model::{Batch, Event, InstanceId, Instances, Journal};

use super::branch::Branches;
use super::contents::Turnover;
use super::{Narrator, Trace};
use crate::NamedValue;

/// After this many reads in all, those of later steps count as unknown.
const MOST_READS: usize = 1 << 22;

/// Something that a step can change, and a later one depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Item {
    /// An index into the narrator's cells, outside multisets and queues.
    Cell(u32),
    /// An index into the history's elements.
    Element(u32),
    /// That the container with this index holds no more than it does. Every removal has a part in that.
    Absence(u32),
}

/// A stay in a container.
pub(super) struct Element {
    pub container: usize,
    /// Where it lay after the entry that added it.
    pub slot: u32,
    pub added: usize,
    pub removed: Option<usize>,
}

/// What one entry of a trace did. Entry 0 is the start.
#[derive(Default)]
pub(super) struct Footprint {
    /// The index of the state after it, in the run.
    pub state: usize,
    /// Nothing if they are not known.
    pub reads: Option<Vec<Item>>,
    /// How many of those are the guard's.
    pub guard_reads: usize,
    pub changes: Vec<Item>,
    /// The elements that it took out.
    pub taken: Vec<usize>,
    pub added: Range<usize>,
}

/// The footprints of a trace's entries.
pub(super) struct History<'a> {
    pub narrator: &'a Narrator<'a>,
    pub run: &'a Batch,
    pub entries: Vec<Footprint>,
    pub elements: Vec<Element>,
    /// For each container, the element in each slot in the latest state.
    held: Vec<Vec<Option<usize>>>,
    /// The queues, by the offsets of their counters.
    counted: FxHashMap<u32, u32>,
}

impl<'a> History<'a> {
    /// Also gives the steps their branches.
    pub fn replay(narrator: &'a Narrator<'a>, trace: &mut Trace, run: &'a Batch) -> Self {
        let model = narrator.model;
        let held = narrator.containers.iter().map(|it| vec![None; it.slots.count as usize]).collect();
        let mut counted = FxHashMap::default();
        for (index, container) in (0..).zip(&narrator.containers) {
            counted.extend(container.counters().into_iter().flatten().map(|offset| (offset, index)));
        }
        let mut history = Self { narrator, run, entries: Vec::new(), elements: Vec::new(), held, counted };
        let mut branches = Branches::new(model, narrator.source);
        let nothing = vec![0; model.words()];
        let (start, ordinal) = Instances::new(&model.starts).locate(run.labels()[0]);
        let start = &model.starts[start.index()];
        let journal = narrator.interpreter.borrow_mut().record_rule(start, &start.arguments(ordinal), &nothing);
        trace.start_rule.branch = branches.add(start, &journal);
        history.add(&nothing, 0, None);

        let mut state = 0;
        let mut reads = 0;
        for step in &mut trace.steps {
            let before = run.state(state);
            let journal = step.omitted.is_none().then(|| {
                let (rule, arguments) = narrator.rule_of(InstanceId(step.instance));
                let journal = narrator.interpreter.borrow_mut().record_rule(rule, &arguments, before);
                step.branch = branches.add(rule, &journal);
                journal
            });
            state += if step.fails { 0 } else { step.firings() as usize };
            history.add(before, state, journal.as_ref().filter(|it| it.is_whole() && reads < MOST_READS));
            reads += history.entries.last().and_then(|it| it.reads.as_ref()).map_or(0, Vec::len);
            if let Some(journal) = journal.filter(|_| step.fails) {
                let received = history.take_first_read(&journal);
                step.chosen.extend(received.filter(|_| step.chosen.is_empty()));
            }
        }
        trace.branches = branches.list;
        history
    }

    /// A step that fails removes nothing, but it was receiving the message that it looked at first.
    fn take_first_read(&mut self, journal: &Journal) -> Option<NamedValue> {
        let narrator = self.narrator;
        let (container, slot, element) = journal.events.iter().enumerate().find_map(|(position, event)| {
            let &Event::Read { at, width: width @ 1.., .. } = event else { return None };
            let index = self.containers_in(at, width).find(|&index| narrator.containers[index].is_channel)?;
            let container = &narrator.containers[index];
            // A body that tests a slot is counting. In Promela, the receipt is complete before anything can fail.
            let is_counting = position >= journal.guard_events && narrator.cells_in(at, width).is_empty();
            let writes =
                |it: &Event| matches!(*it, Event::Write { at, .. } if container.counters().contains(&Some(at)));
            let is_polling = !narrator.model.processes.is_empty() && !journal.events.iter().any(writes);
            let slot = at.saturating_sub(container.offset) / container.slots.stride;
            Some((container, slot, self.held[index][slot as usize].filter(|_| !is_counting && !is_polling)?))
        })?;
        self.elements[element].removed = Some(self.entries.len() - 1);
        let entry = self.entries.last_mut()?;
        entry.taken.push(element);
        let value = narrator.element(container, slot, self.run.state(entry.state));
        Some(NamedValue { name: container.path.clone(), value })
    }

    fn add(&mut self, before: &[u64], state: usize, journal: Option<&Journal>) {
        let Narrator { model, containers, cells, .. } = self.narrator;
        let after = self.run.state(state);
        let number = self.entries.len();
        let mut entry = Footprint { state, ..Footprint::default() };
        let (mut reads, guard_reads) = journal.map(|journal| self.reads(journal)).unzip();
        entry.guard_reads = guard_reads.unwrap_or(0);
        let first = self.elements.len();
        for (index, container) in containers.iter().enumerate() {
            let Some(turnover) = Turnover::of(container, &model.types, before, after) else { continue };
            let old = std::mem::replace(&mut self.held[index], vec![None; container.slots.count as usize]);
            for element in turnover.removed().into_iter().filter_map(|it| old[turnover.before[it] as usize]) {
                self.elements[element].removed = Some(number);
                entry.taken.push(element);
                entry.changes.push(Item::Absence(index as u32));
                reads.iter_mut().for_each(|reads| reads.push(Item::Element(element as u32)));
            }
            for (&slot, origin) in turnover.after.iter().zip(&turnover.origins) {
                let kept = origin.and_then(|origin| old[turnover.before[origin] as usize]);
                self.held[index][slot as usize] = Some(kept.unwrap_or(self.elements.len()));
                if kept.is_none() {
                    entry.changes.push(Item::Element(self.elements.len() as u32));
                    self.elements.push(Element { container: index, slot, added: number, removed: None });
                }
            }
        }
        for (word, _) in (0..).zip(before.iter().zip(after)).filter(|(_, (old, new))| old != new) {
            for index in self.narrator.cells_in(word * 64, 64) {
                let cell = &cells[index];
                if cell.value(&model.types, before) != cell.value(&model.types, after) && self.is_plain(cell.offset) {
                    entry.changes.push(Item::Cell(index as u32));
                }
            }
        }
        self.entries.push(Footprint { reads, added: first..self.elements.len(), ..entry });
    }

    /// The indices of the containers that overlap some bits.
    pub fn containers_in(&self, at: u32, width: u32) -> Range<usize> {
        let containers = &self.narrator.containers;
        containers.partition_point(|it| it.bits().end <= at)..containers.partition_point(|it| it.offset < at + width)
    }

    fn collection_at(&self, at: u32) -> Option<usize> {
        self.containers_in(at, 1).find(|&index| self.narrator.containers[index].is_collection())
    }

    fn is_plain(&self, offset: u32) -> bool {
        !self.counted.contains_key(&offset) && self.collection_at(offset).is_none()
    }

    /// What code that ran in the latest state read of that state, and how much of this its guard read.
    pub fn reads(&self, journal: &Journal) -> (Vec<Item>, usize) {
        let Narrator { containers, cells, .. } = self.narrator;
        let mut reads = Vec::new();
        let mut guard_reads = 0;
        // A cell that the code has written no longer holds what an earlier step left there.
        let mut written = FxHashSet::default();
        let mut seen = FxHashSet::default();
        // For a slot that an element was moved into, the slot where that element lay at first.
        let mut moved = FxHashMap::default();
        let mut counts_read = Vec::new();
        let mut counts_written = Vec::new();
        for (position, &event) in journal.events.iter().enumerate() {
            let (Event::Read { at, width: width @ 1.., .. } | Event::Write { at, width }) = event else { continue };
            let is_read = matches!(event, Event::Read { .. });
            let of_copy = matches!(event, Event::Read { of_copy: true, .. });
            let mut items = Vec::new();
            for index in self.narrator.cells_in(at, width) {
                match self.counted.get(&cells[index].offset) {
                    Some(&queue) => if is_read { &mut counts_read } else { &mut counts_written }.push(queue),
                    None if self.is_plain(cells[index].offset) => items.push(Item::Cell(index as u32)),
                    None => {}
                }
            }
            for index in self.containers_in(at, width).filter(|&index| is_read && containers[index].is_collection()) {
                let container = &containers[index];
                let slot_at = |bit: u32| bit.saturating_sub(container.offset) / container.slots.stride;
                let origin = |slot| moved.get(&(index as u32, slot)).copied().filter(|_| !of_copy).unwrap_or(slot);
                match move_target(&journal.events[position + 1..], width) {
                    Some(to) if container.bits().contains(&to) => {
                        _ = moved.insert((index as u32, slot_at(to)), origin(slot_at(at)));
                    }
                    _ => {
                        let slots = slot_at(at)..container.slots.count.min(slot_at(at + width - 1) + 1);
                        items.extend(slots.map(|slot| self.content(index, origin(slot))));
                    }
                }
            }
            if is_read {
                reads.extend(items.into_iter().filter(|&it| (of_copy || !written.contains(&it)) && seen.insert(it)));
            } else {
                written.extend(items);
            }
            if position < journal.guard_events {
                guard_reads = reads.len();
            }
        }
        counts_read.dedup();
        // To count a queue is to look at all of it, except on the way to adding or removing an element.
        for queue in counts_read.into_iter().filter(|queue| !counts_written.contains(queue)) {
            let elements = self.held[queue as usize].iter().flatten().map(|&element| Item::Element(element as u32));
            reads.extend(elements.chain([Item::Absence(queue)]).filter(|&item| seen.insert(item)));
        }
        (reads, guard_reads)
    }

    fn content(&self, container: usize, slot: u32) -> Item {
        self.held[container][slot as usize].map_or(Item::Absence(container as u32), |it| Item::Element(it as u32))
    }
}

/// Where the rest of a statement writes as many bits as it has just read.
fn move_target(rest: &[Event], read: u32) -> Option<u32> {
    match rest.iter().take(4).find(|event| !matches!(event, Event::Read { .. }))? {
        &Event::Write { at, width } if width == read => Some(at),
        _ => None,
    }
}
