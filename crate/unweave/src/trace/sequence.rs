//! Infers who takes each step of a trace, and which messages pass between them.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use ts_rs::TS;
use unweave_model::{Cell, InstanceId, ScalarKind, Type, TypeId};

use super::container;
use super::history::{Footprint, History, Item};
use super::names::{self, last_field, suggests};
use super::{Step, Trace};

/// What joins the two statements of a Promela rendezvous, in the name of its rule.
const RENDEZVOUS: &str = " ⇄ ";

/// An arrow of the sequence chart, which starts at the step that has it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
pub struct Message {
    /// Its kind, or else its values.
    pub label: String,
    /// An index into the trace's `nodes`. Nothing if the message was there from the start.
    pub from: Option<u32>,
    /// Nothing if that is not known. If it was taken out nevertheless, it was lost.
    pub to: Option<u32>,
    /// So many entries of the trace later it is taken out; or never.
    pub delay: Option<u32>,
}

/// A value that names a node.
type Node = (TypeId, i64);

struct Chart<'a> {
    history: &'a History<'a>,
    /// The types whose values are nodes. None is a union.
    node_types: Vec<TypeId>,
    /// The cells that some guard reads, and some step changes. The others may be only for the invariants.
    controlling: FxHashSet<Item>,
    /// The node that each variable was found to belong to, by cell.
    owners: FxHashMap<u32, u32>,
    nodes: Vec<String>,
}

impl History<'_> {
    /// Gives the trace its nodes and messages, if it has any.
    pub fn chart(&self, trace: &mut Trace) {
        let has_processes = !self.narrator.model.processes.is_empty();
        if !has_processes && !self.narrator.containers.iter().any(|it| it.is_channel) {
            return;
        }
        let mut chart = Chart::new(self);
        for (step, entry) in trace.steps.iter_mut().zip(&self.entries[1..]).filter(|(it, _)| it.omitted.is_none()) {
            step.node = if has_processes { chart.process(step) } else { chart.actor(step, entry) };
        }
        let has_own_state = self.narrator.cells.iter().any(|it| chart.is_own(it) && chart.index(it.offset).is_some());
        // For each container, the one node that has taken elements out of it.
        let mut receivers = vec![None; self.narrator.containers.len()];
        for element in &self.elements {
            if let Some(node) = element.removed.and_then(|entry| trace.steps[entry - 1].node) {
                let known = &mut receivers[element.container];
                *known = Some(known.unwrap_or(Some(node)).filter(|&other| other == node));
            }
        }
        for (index, element) in self.elements.iter().enumerate() {
            let container = &self.narrator.containers[element.container];
            let node_at = |entry: usize| trace.steps[entry.checked_sub(1)?].node;
            if !container.is_channel {
                continue;
            }
            // A message that is passed on often names the first sender. Nodes without variables have only that name.
            let named = chart.field(index, names::SOURCE).filter(|_| !has_own_state || element.added == 0);
            let from = named.map(|node| chart.node(node)).or(node_at(element.added));
            let to = match element.removed {
                Some(entry) => node_at(entry),
                None => chart.likely_receiver(index, from, receivers[element.container].flatten()),
            };
            // A node may put a message aside for later.
            if container.is_collection() || from != to {
                let delay = element.removed.map(|entry| (entry - element.added) as u32);
                let sender = element.added.checked_sub(1).map_or(&mut trace.start_rule, |it| &mut trace.steps[it]);
                sender.sends.push(Message { label: chart.label(index), from, to, delay });
            }
        }
        let messages = || trace.steps.iter().chain([&trace.start_rule]).flat_map(|step| &step.sends);
        if has_processes || messages().any(|message| message.from != message.to) {
            chart.name_home(trace);
            trace.nodes = chart.nodes;
        } else {
            for step in trace.steps.iter_mut().chain([&mut trace.start_rule]) {
                step.node = None;
                step.sends.clear();
            }
        }
    }
}

/// The node that owns what no node's name indexes.
const HOME: &str = "Home";

impl<'a> Chart<'a> {
    fn new(history: &'a History<'a>) -> Self {
        let model = history.narrator.model;
        let types = &model.types;
        let mut addresses = Vec::new();
        let mut indices = Vec::new();
        let mut mentioned = Vec::new();
        for channel in history.narrator.containers.iter().filter(|it| it.is_channel && model.processes.is_empty()) {
            indices.extend(channel.indices(model).first().map(|&(ty, _)| ty));
            for cell in history.narrator.element_cells(channel, 0) {
                let roles = [names::SOURCE, names::DESTINATION, names::PERHAPS_DESTINATION];
                if roles.iter().any(|words| suggests(last_field(&cell.path), words)) {
                    addresses.push(cell.ty);
                } else if model.state.all().iter().any(|it| indexed_by(&types[it.ty], cell.ty)) {
                    mentioned.push(cell.ty);
                }
            }
        }
        let mut node_types = Vec::new();
        for ty in [addresses, indices, mentioned].into_iter().find(|types| !types.is_empty()).unwrap_or_default() {
            let members = types.members(ty).into_iter().map(|(member, _)| member);
            let new: Vec<_> = members.filter(|it| !node_types.contains(it) && !is_boolean(history, *it)).collect();
            node_types.extend(new);
        }
        let changed: FxHashSet<Item> = history.entries[1..].iter().flat_map(|it| &it.changes).copied().collect();
        let guards = history.entries.iter().flat_map(|it| it.reads.iter().flatten().take(it.guard_reads));
        let controlling = guards.copied().filter(|item| changed.contains(item)).collect();
        Self { history, node_types, controlling, owners: FxHashMap::default(), nodes: Vec::new() }
    }

    fn named(&mut self, name: &str) -> u32 {
        let known = self.nodes.iter().position(|node| node == name);
        self.nodes.extend(known.is_none().then(|| name.into()));
        known.unwrap_or(self.nodes.len() - 1) as u32
    }

    fn node(&mut self, (ty, value): Node) -> u32 {
        let types = &self.history.narrator.model.types;
        let prefix = if types.scalar(ty).kind == ScalarKind::Integer { "node " } else { "" };
        self.named(&format!("{prefix}{}", types.show(ty, Some(value))))
    }

    fn is_node(&self, ty: TypeId) -> bool {
        self.history.narrator.model.types.members(ty).iter().any(|(member, _)| self.node_types.contains(member))
    }

    /// The Promela process of a step. A rendezvous is also a message.
    fn process(&mut self, step: &mut Step) -> Option<u32> {
        let from = self.named(step.rule.split_once(':')?.0);
        if let Some((sending, receiving)) = step.rule.split_once(RENDEZVOUS) {
            let to = receiving.split_once(':').map(|(process, _)| self.named(process));
            let label = sending.split_once('!').map_or("", |(_, values)| values.trim()).into();
            step.sends.push(Message { label, from: Some(from), to, delay: Some(0) });
        }
        Some(from)
    }

    /// Who takes a step in Murphi, by the best evidence that there is.
    fn actor(&mut self, step: &Step, entry: &Footprint) -> Option<u32> {
        let History { narrator, elements, run, .. } = self.history;
        let (rule, arguments) = narrator.rule_of(InstanceId(step.instance));
        let before = run.state(entry.state - usize::from(!step.fails));
        let hinted = rule.hints.node.as_ref().and_then(|node| {
            Some((node.ty, narrator.interpreter.borrow_mut().record(&rule.frame, &arguments, node, before).0?))
        });
        let is_message = |&element: &usize| narrator.containers[elements[element].container].is_channel;
        let mut taken = entry.taken.iter().copied().filter(is_message).peekable();
        let addressed = match taken.peek() {
            Some(_) => taken.find_map(|element| self.destination(element)),
            None => entry.added.clone().filter(is_message).find_map(|element| self.field(element, names::SOURCE)),
        };
        if let Some(node) = hinted.or(addressed) {
            return Some(self.node(node));
        }
        self.owner(entry).or_else(|| {
            let parameters = || rule.frame.bound.iter().zip(&arguments).filter(|(it, _)| self.is_node(it.ty));
            let receiver =
                parameters().find(|(it, _)| !entry.taken.is_empty() && suggests(&it.name, names::DESTINATION));
            let node = receiver.or(parameters().next()).map(|(parameter, &value)| (parameter.ty, value))?;
            Some(self.node(node))
        })
    }

    /// Whether a cell lies outside the channels.
    fn is_own(&self, cell: &Cell) -> bool {
        !self.history.containers_in(cell.offset, 1).any(|index| self.history.narrator.containers[index].is_channel)
    }

    fn index(&self, offset: u32) -> Option<Node> {
        container::indices(self.history.narrator.model, offset).into_iter().find(|&(ty, _)| self.is_node(ty))
    }

    /// The node whose variables a step uses.
    fn owner(&mut self, entry: &Footprint) -> Option<u32> {
        let cells = &self.history.narrator.cells;
        let own = |items: &[Item]| -> Vec<u32> {
            let indices = items.iter().filter_map(|&item| if let Item::Cell(cell) = item { Some(cell) } else { None });
            indices.filter(|&cell| self.is_own(&cells[cell as usize])).collect()
        };
        let changed = own(&entry.changes);
        let used = [changed.clone(), own(entry.reads.as_deref().unwrap_or_default())].concat();
        let index = |&cell: &u32| self.index(cells[cell as usize].offset);
        let owner = |cell| self.owners.get(cell).copied();
        let (node, claimed) = if self.node_types.is_empty() {
            // Steps that share a variable are one node's, which is named after the first.
            let root = cells[*used.first()? as usize].path.split(['.', '[']).next()?;
            (used.iter().find_map(owner).unwrap_or_else(|| self.named(root)), used)
        } else if used.iter().any(|cell| self.controlling.contains(&Item::Cell(*cell)) && index(cell).is_none())
            || changed.iter().any(|cell| owner(cell).is_some() && index(cell).is_some())
        {
            // What the home writes is its own, even if it has an entry for each node.
            (self.named(HOME), changed)
        } else {
            return match used.iter().find_map(index) {
                Some(node) => Some(self.node(node)),
                None => (!changed.is_empty()).then(|| self.named(HOME)),
            };
        };
        self.owners.extend(claimed.into_iter().map(|cell| (cell, node)));
        Some(node)
    }

    /// If all of the home's rules start with one word, as in "directory sends the data", that is its name.
    fn name_home(&mut self, trace: &Trace) {
        let Some(home) = self.nodes.iter().position(|node| node == HOME) else { return };
        let first_word = |step: &Step| step.rule.split_once(' ').map(|(word, _)| word.to_owned());
        let is_home = |step: &Step| step.node == Some(home as u32);
        let Some(word) = trace.steps.iter().find(|step| is_home(step)).and_then(first_word) else { return };
        let is_its_own = trace.steps.iter().all(|step| is_home(step) == (first_word(step).as_ref() == Some(&word)));
        if is_its_own && suggests(&word, "home directory dir server memory manager master coordinator arbiter") {
            self.nodes[home] = word;
        }
    }

    /// The defined scalars of a message.
    fn values(&self, element: usize) -> Vec<(Cell, i64)> {
        let History { narrator, elements, entries, run, .. } = self.history;
        let element = &elements[element];
        let state = run.state(entries[element.added].state);
        let cells = narrator.element_cells(&narrator.containers[element.container], element.slot);
        cells.into_iter().filter_map(|cell| cell.value(&narrator.model.types, state).map(|it| (cell, it))).collect()
    }

    fn field(&self, element: usize, words: &str) -> Option<Node> {
        let fits = |(cell, _): &(Cell, i64)| suggests(last_field(&cell.path), words) && self.is_node(cell.ty);
        self.values(element).into_iter().find(fits).map(|(cell, value)| (cell.ty, value))
    }

    fn destination(&self, element: usize) -> Option<Node> {
        let narrator = self.history.narrator;
        let channel = &narrator.containers[self.history.elements[element].container];
        self.field(element, names::DESTINATION).or_else(|| {
            let mut indices = channel.indices(narrator.model);
            indices.retain(|&(ty, _)| self.is_node(ty));
            match indices[..] {
                // A message that names its source lies in its receiver's channel.
                [only] => self.field(element, names::SOURCE).filter(|&source| source != only).and(Some(only)),
                _ => self.field(element, names::PERHAPS_DESTINATION),
            }
        })
    }

    /// Who is to take a message that is still on its way: a node that it names, other than its sender.
    fn likely_receiver(&mut self, element: usize, sender: Option<u32>, usual: Option<u32>) -> Option<u32> {
        if let Some(node) = self.destination(element) {
            return Some(self.node(node));
        }
        let narrator = self.history.narrator;
        let channel = &narrator.containers[self.history.elements[element].container];
        let mut named = channel.indices(narrator.model);
        named.reverse();
        if named.is_empty() && channel.is_collection() {
            named.extend(self.values(element).into_iter().map(|(cell, value)| (cell.ty, value)));
        }
        named.retain(|&(ty, _)| self.is_node(ty));
        let other = named.into_iter().map(|node| self.node(node)).find(|&node| Some(node) != sender);
        let home = self.nodes.iter().position(|node| node == HOME).map(|it| it as u32);
        [other, home, usual].into_iter().flatten().find(|&node| Some(node) != sender)
    }

    fn label(&self, element: usize) -> String {
        let narrator = self.history.narrator;
        let types = &narrator.model.types;
        let channel = &narrator.containers[self.history.elements[element].container];
        let mut values = self.values(element);
        values.retain(|(cell, _)| !suggests(last_field(&cell.path), names::VALID));
        let is_enum = |cell: &Cell| matches!(types.scalar(cell.ty).kind, ScalarKind::Enum(_)) && !self.is_node(cell.ty);
        let kinds = || values.iter().filter(|(cell, _)| is_enum(cell) && narrator.model.processes.is_empty());
        let show = |(cell, value): &(Cell, i64)| types.show(cell.ty, Some(*value));
        match kinds().find(|(cell, _)| suggests(last_field(&cell.path), names::KIND)).or(kinds().next()) {
            Some(kind) => show(kind),
            None if values.is_empty() || !channel.is_collection() => channel.path.split('[').take(1).collect(),
            None => values.iter().take(6).map(show).collect::<Vec<_>>().join(", "),
        }
    }
}

fn indexed_by(array: &Type, ty: TypeId) -> bool {
    matches!(array, Type::Array { index, .. } if *index == ty)
}

fn is_boolean(history: &History, ty: TypeId) -> bool {
    history.narrator.model.types.scalar(ty).kind == ScalarKind::Boolean
}
