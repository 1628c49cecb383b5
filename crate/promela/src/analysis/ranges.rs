//! Bounds the values of each variable and message field, whatever the order of the steps.
//!
//! This gives narrow types, turns most parameters into constants and tells which channels a statement can mean.

use rustc_hash::FxHashMap;

use super::{ChannelId, ProcessId, System, Values};
use crate::program::{Action, Expr, Initial, IntegerType, LeafId, Pattern};

/// The most rounds, and the most steps in all rounds together.
const MOST_ROUNDS: usize = 120;
const BUDGET: usize = 1 << 21;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Location {
    Leaf((Option<ProcessId>, LeafId)),
    Field(ChannelId, usize),
}

pub struct Ranges<'w> {
    system: &'w System<'w>,
    held: FxHashMap<Location, Values>,
    round: usize,
    /// In this round everything gets all the values of its type. From half-way there, whatever still grows does.
    last_round: usize,
    changed: bool,
}

impl<'w> Ranges<'w> {
    pub fn new(system: &'w System<'w>) -> Self {
        let last_round = MOST_ROUNDS.min(BUDGET / system.size.max(1));
        let mut ranges = Self { system, held: FxHashMap::default(), round: 0, last_round, changed: true };
        while std::mem::take(&mut ranges.changed) && ranges.round < last_round {
            ranges.round += 1;
            let leaves = &system.program.leaves;
            (0..leaves.len())
                .filter(|&leaf| leaves[leaf].owner.is_none())
                .for_each(|leaf| ranges.initialise(None, leaf));
            for process in 0..system.processes.len() {
                system.proctype(process).leaves.iter().for_each(|&leaf| ranges.initialise(Some(process), leaf));
                (0..system.proctype(process).body.steps.len()).for_each(|step| ranges.execute(process, step));
            }
        }
        ranges
    }

    fn declared(&self, location: Location) -> IntegerType {
        match location {
            Location::Leaf((_, leaf)) => self.system.program.leaves[leaf].ty,
            Location::Field(channel, field) => self.system.channels[channel].ty.fields[field],
        }
    }

    fn get(&self, location: Location) -> Values {
        if self.round == self.last_round {
            self.declared(location).into()
        } else {
            self.held.get(&location).cloned().unwrap_or_default()
        }
    }

    pub fn of_leaf(&self, process: Option<ProcessId>, leaf: LeafId) -> Values {
        self.get(Location::Leaf(self.system.copy(process, leaf)))
    }

    pub fn of_field(&self, channel: ChannelId, field: usize) -> Values {
        self.get(Location::Field(channel, field))
    }

    pub fn of(&self, process: Option<ProcessId>, expr: &Expr) -> Values {
        self.system.values(process, expr, &|leaf| self.of_leaf(process, leaf))
    }

    /// The channels that an expression can mean.
    pub fn channels(&self, process: Option<ProcessId>, channel: &Expr) -> Vec<ChannelId> {
        self.of(process, channel).within(1, self.system.channels.len() as i64).map(|value| value as usize - 1).collect()
    }

    fn add(&mut self, location: Location, values: &Values) {
        let ty = self.declared(location);
        let old = self.get(location);
        let new = match old.join(&values.wrapped(ty)) {
            same if same == old => return,
            _ if self.round > self.last_round / 2 => ty.into(),
            range @ Values::Range(..) => Values::Range(range.narrowest().range().0, range.narrowest().range().1),
            list => list,
        };
        self.changed |= new != old;
        self.held.insert(location, new);
    }

    fn add_to_leaf(&mut self, process: Option<ProcessId>, leaf: LeafId, values: &Values) {
        self.add(Location::Leaf(self.system.copy(process, leaf)), values);
    }

    fn initialise(&mut self, process: Option<ProcessId>, id: LeafId) {
        let system = self.system;
        let leaf = &self.system.program.leaves[id];
        let mut values = match &leaf.initial {
            Initial::Value(value) => self.of(process, value),
            Initial::List(list) => list.iter().fold(Values::default(), |all, value| all.join(&self.of(process, value))),
            Initial::Argument(position) => {
                process.and_then(|process| system.processes[process].arguments[*position]).into_iter().collect()
            }
            Initial::Channel(_) => {
                let first = system.first_channel(process, id).unwrap_or(0);
                Values::between(first, first + i64::from(leaf.dimensions.iter().product::<u32>()) - 1)
            }
        };
        // Others can look at it before its process starts.
        if system.exposed_leaves.contains(&id) {
            values = values.join(&Values::one(0));
        }
        self.add_to_leaf(process, id, &values);
    }

    fn execute(&mut self, process: ProcessId, step: usize) {
        let system = self.system;
        let here = Some(process);
        match &system.proctype(process).body.steps[step].action {
            Action::Assign(target, value) => self.add_to_leaf(here, target.leaf, &self.of(here, value)),
            Action::Send { channel, values, .. } => {
                for channel in self.channels(here, channel) {
                    for (field, value) in values.iter().enumerate().take(system.channels[channel].ty.fields.len()) {
                        self.add(Location::Field(channel, field), &self.of(here, value));
                    }
                }
            }
            Action::Receive(receive) => {
                for channel in self.channels(here, &receive.channel) {
                    for (field, pattern) in
                        receive.patterns.iter().enumerate().take(system.channels[channel].ty.fields.len())
                    {
                        if let Pattern::Store(target) = pattern {
                            self.add_to_leaf(here, target.leaf, &self.of_field(channel, field));
                        }
                    }
                }
            }
            Action::Run { arguments, pid, .. } => {
                for &child in &system.processes[process].children[&step] {
                    let unknown =
                        system.proctype(child).leaves.iter().zip(arguments).zip(&system.processes[child].arguments);
                    for ((&leaf, argument), _) in unknown.filter(|(_, known)| known.is_none()) {
                        self.add_to_leaf(Some(child), leaf, &self.of(here, argument));
                    }
                    pid.iter().for_each(|pid| self.add_to_leaf(here, pid.leaf, &system.pids(child)));
                }
            }
            _ => {}
        }
    }
}
