//! Bounds the values of each variable and message field, whatever the order of the steps.
//!
//! This gives narrow types, turns most parameters into constants and tells which channels a statement can mean.

use rustc_hash::FxHashMap;

use super::{ChannelId, ProcessId, Values, World};
use crate::program::{Action, Basic, Expr, Initial, LeafId, Pattern};

/// The most rounds, and the most steps in all rounds together.
const MOST_ROUNDS: usize = 120;
const BUDGET: usize = 1 << 21;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Leaf((Option<ProcessId>, LeafId)),
    Field(ChannelId, usize),
}

pub struct Ranges<'w> {
    world: &'w World<'w>,
    held: FxHashMap<Holder, Values>,
    round: usize,
    /// In this round everything gets all the values of its type. From half-way there, whatever still grows does.
    last_round: usize,
    changed: bool,
}

impl<'w> Ranges<'w> {
    pub fn new(world: &'w World<'w>) -> Self {
        let last_round = MOST_ROUNDS.min(BUDGET / world.size.max(1));
        let mut ranges = Self { world, held: FxHashMap::default(), round: 0, last_round, changed: true };
        while std::mem::take(&mut ranges.changed) && ranges.round < last_round {
            ranges.round += 1;
            let leaves = &world.program.leaves;
            (0..leaves.len())
                .filter(|&leaf| leaves[leaf].owner.is_none())
                .for_each(|leaf| ranges.initialise(None, leaf));
            for process in 0..world.processes.len() {
                world.proctype(process).leaves.iter().for_each(|&leaf| ranges.initialise(Some(process), leaf));
                (0..world.proctype(process).body.steps.len()).for_each(|step| ranges.execute(process, step));
            }
        }
        ranges
    }

    fn declared(&self, holder: Holder) -> Basic {
        match holder {
            Holder::Leaf((_, leaf)) => self.world.program.leaves[leaf].ty,
            Holder::Field(channel, field) => self.world.channels[channel].ty.fields[field],
        }
    }

    fn get(&self, holder: Holder) -> Values {
        if self.round == self.last_round {
            self.declared(holder).into()
        } else {
            self.held.get(&holder).cloned().unwrap_or_default()
        }
    }

    pub fn of_leaf(&self, process: Option<ProcessId>, leaf: LeafId) -> Values {
        self.get(Holder::Leaf(self.world.copy(process, leaf)))
    }

    pub fn of_field(&self, channel: ChannelId, field: usize) -> Values {
        self.get(Holder::Field(channel, field))
    }

    pub fn of(&self, process: Option<ProcessId>, expr: &Expr) -> Values {
        self.world.values(process, expr, &|leaf| self.of_leaf(process, leaf))
    }

    /// The channels that an expression can mean.
    pub fn channels(&self, process: Option<ProcessId>, channel: &Expr) -> Vec<ChannelId> {
        self.of(process, channel).within(1, self.world.channels.len() as i64).map(|value| value as usize - 1).collect()
    }

    fn add(&mut self, holder: Holder, values: &Values) {
        let ty = self.declared(holder);
        let old = self.get(holder);
        let new = match old.join(&values.wrapped(ty)) {
            same if same == old => return,
            _ if self.round > self.last_round / 2 => ty.into(),
            range @ Values::Range(..) => Values::Range(range.narrowest().range().0, range.narrowest().range().1),
            list => list,
        };
        self.changed |= new != old;
        self.held.insert(holder, new);
    }

    fn add_to_leaf(&mut self, process: Option<ProcessId>, leaf: LeafId, values: &Values) {
        self.add(Holder::Leaf(self.world.copy(process, leaf)), values);
    }

    fn initialise(&mut self, process: Option<ProcessId>, id: LeafId) {
        let world = self.world;
        let leaf = &self.world.program.leaves[id];
        let mut values = match &leaf.initial {
            Initial::Value(value) => self.of(process, value),
            Initial::List(list) => list.iter().fold(Values::one(0), |all, value| all.join(&self.of(process, value))),
            Initial::Argument(position) => {
                process.and_then(|process| world.processes[process].arguments[*position]).into_iter().collect()
            }
            Initial::Channel(_) => {
                let first = world.first_channel(process, id).unwrap_or(0);
                Values::between(first, first + i64::from(leaf.dimensions.iter().product::<u32>()) - 1)
            }
        };
        // Others can look at it before its process starts.
        if world.exposed_leaves.contains(&id) {
            values = values.join(&Values::one(0));
        }
        self.add_to_leaf(process, id, &values);
    }

    fn execute(&mut self, process: ProcessId, step: usize) {
        let world = self.world;
        let here = Some(process);
        match &world.proctype(process).body.steps[step].action {
            Action::Assign(target, value) => self.add_to_leaf(here, target.leaf, &self.of(here, value)),
            Action::Send { channel, values, .. } => {
                for channel in self.channels(here, channel) {
                    for (field, value) in values.iter().enumerate().take(world.channels[channel].ty.fields.len()) {
                        self.add(Holder::Field(channel, field), &self.of(here, value));
                    }
                }
            }
            Action::Receive(receive) => {
                for channel in self.channels(here, &receive.channel) {
                    for (field, pattern) in
                        receive.patterns.iter().enumerate().take(world.channels[channel].ty.fields.len())
                    {
                        if let Pattern::Store(target) = pattern {
                            self.add_to_leaf(here, target.leaf, &self.of_field(channel, field));
                        }
                    }
                }
            }
            Action::Run { arguments, pid, .. } => {
                for &child in &world.processes[process].children[&step] {
                    let unknown =
                        world.proctype(child).leaves.iter().zip(arguments).zip(&world.processes[child].arguments);
                    for ((&leaf, argument), _) in unknown.filter(|(_, known)| known.is_none()) {
                        self.add_to_leaf(Some(child), leaf, &self.of(here, argument));
                    }
                    pid.iter().for_each(|pid| self.add_to_leaf(here, pid.leaf, &world.pids(child)));
                }
            }
            _ => {}
        }
    }
}
