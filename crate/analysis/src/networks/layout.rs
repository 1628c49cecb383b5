//! The state with counters. A network becomes a record of its size and of a counter for each message.

use unweave_model::{
    Arrange, CountedInstance, CountedNetwork, CounterView, Field, InstanceId, Instances, Model, RuleId, Scalar,
    ScalarKind, Type, TypeId, Types, Unchanged, Variables,
};

use super::fragment::{Fragment, choice};
use super::messages::{Network, Receipt};

/// The field that counts all messages.
pub(super) const SIZE: u32 = 0;

/// Facts about a cell with this many bits name the few counts that it takes, and not each that it does not.
const FEWEST_COUNTER_BITS: u32 = 4;

/// Further values of a scalarset are shown as numbers.
const MOST_NAMES: usize = 256;

/// The original types keep their ids, and those with counters come after them.
pub(super) struct Layout {
    pub types: Types,
    pub state: Variables,
    /// What each original type becomes.
    replacements: Vec<TypeId>,
    /// For each original type, the messages of all networks that have it, in order.
    messages: Vec<Vec<u64>>,
}

impl Layout {
    /// Nothing if the state gets too wide.
    pub fn new(model: &Model, fragment: &Fragment, networks: &[Network]) -> Option<Self> {
        let types = model.types.clone();
        let mut layout = Self { types, state: Variables::default(), replacements: Vec::new(), messages: Vec::new() };
        for ty in model.types.ids() {
            let own = networks.iter().filter(|network| network.ty == ty);
            let mut messages: Vec<_> = own.flat_map(|network| network.messages.iter().copied()).collect();
            messages.arrange();
            messages.dedup();
            let replacement = match model.types[ty].clone() {
                // A permutation would also have to move counters, which the analysis knows nothing of.
                Type::Scalar(scalar) if scalar.kind == ScalarKind::Scalarset => {
                    let names = (0..=scalar.high).take(MOST_NAMES).map(|value| model.types.show(ty, Some(value)));
                    layout.types.set_kind(ty, ScalarKind::Enum(names.collect()));
                    None
                }
                Type::Scalar(_) => None,
                _ if !fragment.holds_network(ty) => None,
                Type::Array { index, element } => Some(Type::Array { index, element: layout.replacement(element) }),
                Type::Record(mut fields) => {
                    fields.iter_mut().for_each(|field| field.ty = layout.replacement(field.ty));
                    Some(Type::Record(fields))
                }
                Type::Multiset { capacity, element } => Some(layout.counters(capacity, element, &messages)?),
            };
            let replacement = replacement.map_or(Ok(ty), |shape| layout.types.add(None, shape)).ok()?;
            layout.replacements.push(replacement);
            layout.messages.push(messages);
        }
        for variable in model.state.all() {
            let ty = layout.replacement(variable.ty);
            layout.state.add(&layout.types, variable.name.clone(), ty, variable.span).ok()?;
        }
        Some(layout)
    }

    /// Counters wrap around, so that they commute in every state. None gets that far, as they stop at the capacity.
    fn counters(&mut self, capacity: u32, element: TypeId, messages: &[u64]) -> Option<Type> {
        let high = u64::from(capacity + 2).next_power_of_two().max(1 << FEWEST_COUNTER_BITS) - 1;
        let counter = Scalar { low: 0, high: high as i64, undefinable: false, kind: ScalarKind::Integer };
        let ty = self.types.add(None, Type::Scalar(counter)).ok()?;
        let cells = self.types.cells("", element, 0);
        let name = |&message: &u64| {
            let values: Vec<_> = cells.iter().filter_map(|cell| cell.show(&self.types, &[message])).collect();
            format!("count({})", values.join(", "))
        };
        let names = ["size".into()].into_iter().chain(messages.iter().map(name));
        Some(Type::Record(names.map(|name| Field { name, ty }).collect()))
    }

    /// What an original type becomes.
    pub fn replacement(&self, ty: TypeId) -> TypeId {
        self.replacements[ty.index()]
    }

    /// The messages that have a counter in the networks of an original type.
    pub fn messages(&self, network: TypeId) -> &[u64] {
        &self.messages[network.index()]
    }

    /// The field that counts one of them.
    pub fn counter(&self, network: TypeId, message: u64) -> u32 {
        SIZE + 1 + self.messages(network).partition_point(|&other| other < message) as u32
    }

    /// The translation from `original` to `counted`, which has one rule for each receipt.
    pub fn view(&self, original: &Model, counted: &Model, networks: &[Network], receipts: &[Receipt]) -> CounterView {
        let mut view = CounterView {
            words: counted.words(),
            unchanged: Vec::new(),
            networks: Vec::new(),
            instances: counted_instances(original, networks, receipts),
            receipts: receipts.iter().map(|receipt| receipt.taken.clone()).collect(),
        };
        let mut from = 0;
        let mut to = 0;
        for Network { ty, place, messages } in networks {
            let record = self.replacement(*ty);
            let width = place.slots - from;
            view.unchanged.extend((width > 0).then_some(Unchanged { from, to, width }));
            to += width;
            let offset = |field| to + self.types.field(record, field).0;
            view.networks.push(CountedNetwork {
                size: offset(SIZE),
                counter_bits: self.types.bits(self.types.field(record, SIZE).1),
                counters: messages.iter().map(|&message| (message, offset(self.counter(*ty, message)))).collect(),
                ..*place
            });
            from = place.slots + self.types.bits(*ty);
            to += self.types.bits(record);
        }
        view.unchanged.push(Unchanged { from, to, width: original.state.bits() - from });
        view
    }
}

/// Instances keep the order of their rules, and those of a `choose` rule come receipt by receipt.
fn counted_instances(original: &Model, networks: &[Network], receipts: &[Receipt]) -> Vec<CountedInstance> {
    let mut instances = Vec::with_capacity(Instances::new(&original.rules).count());
    let mut next = 0;
    for (index, rule) in original.rules.iter().enumerate() {
        let Some((_, slot)) = choice(rule) else {
            instances.extend((next..next + rule.instance_count()).map(InstanceId).map(CountedInstance::Same));
            next += rule.instance_count();
            continue;
        };
        let mut own = Vec::new();
        for (number, receipt) in (0..).zip(receipts).filter(|(_, receipt)| receipt.rule == RuleId::new(index)) {
            own.push((receipt, number, InstanceId(next)));
            next += receipt.taken.len() as u32;
        }
        for mut arguments in (0..rule.instance_count()).map(|ordinal| rule.arguments(ordinal)) {
            let position = std::mem::take(&mut arguments[slot.index()]) as u32;
            let found = own.iter().find(|(receipt, ..)| receipt.arguments == arguments);
            let &(Receipt { network, .. }, receipt, first) = found.expect("each first slot gave a receipt");
            let CountedNetwork { slots, message_bits, .. } = networks[*network].place;
            let slot = slots + position * (message_bits + 1);
            instances.push(CountedInstance::Receipt { slot, message_bits, receipt, first });
        }
    }
    instances
}
