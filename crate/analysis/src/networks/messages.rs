//! Finds the messages that each network can hold: those of the start states, and all that a rule can send in any
//! state in which the message that it takes is among them.

use std::rc::Rc;

use unweave_encoding::{Bit, SymbolicModel, Update, Work};
use unweave_model::{Arrange, CountedNetwork, Instances, Interpreter, Model, Root, RuleId, Step, TypeId};

use super::Counted;
use super::fragment::{Fragment, choice};
use super::layout::Layout;
use super::rewrite;
use crate::limits::check_size;

/// The most messages of all networks together. Each makes at least one rule instance.
const MOST_MESSAGES: usize = 512;

/// The work after which the slots are kept.
const BUDGET: u64 = 10_000_000;

/// One multiset of the state.
pub(super) struct Network {
    pub ty: TypeId,
    /// Without its counters so far.
    pub place: CountedNetwork,
    /// In the order in which they were found.
    pub messages: Vec<u64>,
}

/// The instances of a `choose` rule that differ only in the slot.
pub(super) struct Receipt {
    pub rule: RuleId,
    /// Those of the instance for the first slot.
    pub arguments: Vec<i64>,
    pub network: usize,
    /// The messages for which the guard may hold or fault.
    pub taken: Vec<u64>,
    /// How many of the network's messages have been tried.
    tried: usize,
    /// Where the guard holds and where it faults, once that is needed.
    guard: Option<[Bit; 2]>,
}

/// The way to a [`Counted`] model, in bounded steps.
pub struct Counting {
    symbolic: SymbolicModel,
    fragment: Fragment,
    starts: Vec<Vec<u64>>,
    networks: Vec<Network>,
    receipts: Vec<Receipt>,
    /// The instances that send without choosing, and that have not been tried.
    senders: Vec<(RuleId, Vec<i64>)>,
    has_given_up: bool,
}

impl Counting {
    /// Nothing if the model has no network, or uses one in a way that counters cannot mirror.
    ///
    /// `starts` gives the start states with all their images under the symmetry of the search, or else
    /// [too many](crate::Settings::TOO_MANY_STARTS) of them.
    pub fn new(model: &Rc<Model>, starts: &dyn Fn() -> Vec<Vec<u64>>) -> Option<Self> {
        model.rules.iter().find_map(choice).and_then(|_| Self::begin(model, starts))
    }

    // The entries are not inlined, so that the page's first download can leave out all that they call.
    #[inline(never)]
    fn begin(model: &Rc<Model>, starts: &dyn Fn() -> Vec<Vec<u64>>) -> Option<Self> {
        check_size(model).ok()?;
        let fragment = Fragment::of(model)?;
        let symbolic = SymbolicModel::new(model.clone());
        let networks = symbolic.cells.multisets().iter().filter(|&&(_, ty)| fragment.holds_network(ty));
        let networks = networks.map(|&(slots, ty)| {
            let elements = model.types.elements(ty);
            let place = CountedNetwork {
                slots,
                capacity: elements.count,
                message_bits: elements.stride - 1,
                size: 0,
                counter_bits: 0,
                counters: Vec::new(),
            };
            Network { ty, place, messages: Vec::new() }
        });
        let mut counting = Self {
            networks: networks.collect(),
            symbolic,
            fragment,
            starts: starts(),
            receipts: Vec::new(),
            senders: Vec::new(),
            has_given_up: false,
        };
        for network in &mut counting.networks {
            network.messages.extend(counting.starts.iter().flat_map(|start| network.place.messages(start)));
            network.messages.arrange();
            network.messages.dedup();
        }
        counting.list_instances(model).map(|()| counting)
    }

    fn list_instances(&mut self, model: &Rc<Model>) -> Option<()> {
        let instances = Instances::new(&model.rules);
        let mut interpreter = Interpreter::new(model.clone());
        let any_state = vec![0; model.words()];
        for (id, ordinal) in instances.ids().map(|instance| instances.locate(instance)) {
            let rule = &model.rules[id.index()];
            let arguments = rule.arguments(ordinal);
            let Some((place, slot)) = choice(rule) else {
                self.senders.extend(self.fragment.sends[id.index()].then_some((id, arguments)));
                continue;
            };
            if arguments[slot.index()] != 0 {
                continue;
            }
            let Root::State(variable) = place.root else { return None };
            let mut offset = model.state[variable].offset;
            let mut ty = model.state[variable].ty;
            for step in &place.path {
                let position = match step {
                    Step::Field(field) => i64::from(*field),
                    Step::Index(index) => {
                        let index = interpreter.evaluate(&rule.frame, &arguments, index, &any_state).ok()??;
                        index.checked_sub(model.types.elements(ty).first)?
                    }
                };
                let part = model.types.parts(ty).nth(position.try_into().ok()?)?;
                offset += part.0;
                ty = part.1;
            }
            let network = self.networks.iter().position(|network| network.place.slots == offset)?;
            self.receipts.push(Receipt { rule: id, arguments, network, taken: Vec::new(), tried: 0, guard: None });
        }
        Some(())
    }

    /// The work done so far.
    pub fn work(&self) -> u64 {
        self.symbolic.circuit.work()
    }

    /// Tries one instance with one message, unless it is time to [finish](Self::finish).
    #[inline(never)]
    pub fn step(&mut self) -> bool {
        self.symbolic.circuit.charge(Work::Visits(self.receipts.len() + self.networks.len()));
        let has_untried = |receipt: &Receipt| receipt.tried < self.networks[receipt.network].messages.len();
        let outcome = match (self.senders.pop(), self.receipts.iter().position(has_untried)) {
            (Some((rule, arguments)), _) => self.try_sender(rule, &arguments),
            (None, Some(receipt)) => self.try_next_message(receipt),
            (None, None) => return false,
        };
        let messages: usize = self.networks.iter().map(|network| network.messages.len()).sum();
        self.has_given_up |= outcome.is_none() || messages > MOST_MESSAGES || self.work() > BUDGET;
        !self.has_given_up
    }

    fn try_sender(&mut self, rule: RuleId, arguments: &[i64]) -> Option<()> {
        let model = self.symbolic.model.clone();
        let [holds, faults] = self.symbolic.guard(&model.rules[rule.index()], arguments);
        self.add_sent(rule, arguments, [holds, faults], &[])
    }

    /// Nothing in the fragment depends on the order of the slots, so the first stands for all.
    fn try_next_message(&mut self, index: usize) -> Option<()> {
        let model = self.symbolic.model.clone();
        let receipt = &mut self.receipts[index];
        let rule = receipt.rule;
        let arguments = receipt.arguments.clone();
        let guard = *receipt.guard.get_or_insert_with(|| self.symbolic.guard(&model.rules[rule.index()], &arguments));
        let Network { place, messages, .. } = &self.networks[receipt.network];
        let message = messages[receipt.tried];
        receipt.tried += 1;
        let bits = (0..place.message_bits).map(|bit| Bit::from(message >> bit & 1 == 1));
        let known: Update = (place.slots..).zip(bits.chain([Bit::TRUE])).collect();
        let guard = self.symbolic.circuit.after(&known, &self.symbolic.cells.written_by(&known), &guard);
        if guard != [Bit::FALSE; 2] {
            receipt.taken.push(message);
        }
        self.add_sent(rule, &arguments, [guard[0], guard[1]], &known)
    }

    fn add_sent(&mut self, rule: RuleId, arguments: &[i64], guard: [Bit; 2], known: &[(u32, Bit)]) -> Option<()> {
        let model = self.symbolic.model.clone();
        let size = self.symbolic.circuit.size();
        let reached = self.symbolic.circuit.and(guard[0], !guard[1]);
        if reached == Bit::FALSE || !self.fragment.sends[rule.index()] {
            return Some(());
        }
        let is_network = |offset| self.networks.iter().any(|network| network.place.slots == offset);
        let instance = (&model.rules[rule.index()], arguments);
        for (offset, message) in self.symbolic.inserted(instance, reached, known, &is_network, MOST_MESSAGES)? {
            let messages = &mut self.networks.iter_mut().find(|network| network.place.slots == offset)?.messages;
            messages.extend((!messages.contains(&message)).then_some(message));
        }
        self.symbolic.circuit.shrink(size);
        Some(())
    }

    /// The model with counters, unless the messages are too many or could not be found.
    #[inline(never)]
    pub fn finish(&mut self) -> Option<Counted> {
        if self.has_given_up {
            return None;
        }
        self.networks.iter_mut().for_each(|network| network.messages.arrange());
        self.receipts.iter_mut().for_each(|receipt| receipt.taken.arrange());
        let original = &self.symbolic.model;
        let layout = Layout::new(original, &self.fragment, &self.networks)?;
        let model = rewrite::model(original, &self.fragment, &layout, &self.receipts)?;
        check_size(&model).ok()?;
        let view = layout.view(original, &model, &self.networks, &self.receipts);
        let translated = |start: &Vec<u64>| {
            let mut counted = Vec::new();
            view.state(start, &mut counted).map(|()| counted)
        };
        let starts = self.starts.iter().map(translated).collect::<Option<_>>()?;
        Some(Counted { model: Rc::new(model), view, starts })
    }
}
