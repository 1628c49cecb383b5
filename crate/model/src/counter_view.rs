//! A state as an analysis of multiset networks sees it, with a counter for each message in place of the slots.

use serde::{Deserialize, Serialize};

use crate::{InstanceId, bits};

/// Translates states and rule instances into those of the same model with counters.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CounterView {
    /// The length of a state with counters.
    pub words: usize,
    /// Everything but the networks.
    pub unchanged: Vec<Unchanged>,
    pub networks: Vec<CountedNetwork>,
    /// What each instance becomes.
    pub instances: Vec<CountedInstance>,
    /// For each receipt, the messages that it may take, in order.
    pub receipts: Vec<Vec<u64>>,
}

/// A span of bits that only moves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unchanged {
    pub from: u32,
    pub to: u32,
    pub width: u32,
}

/// Where a multiset's slots lie, and where its counters do.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CountedNetwork {
    pub slots: u32,
    pub capacity: u32,
    pub message_bits: u32,
    /// The offset of the counter of all messages.
    pub size: u32,
    pub counter_bits: u32,
    /// The bits of each message that it can hold, in order, with the offset of its counter.
    pub counters: Vec<(u64, u32)>,
}

/// What a rule instance becomes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum CountedInstance {
    Same(InstanceId),
    /// One of the instances from `first` on, by where the message at `slot` comes in [`CounterView::receipts`].
    Receipt {
        slot: u32,
        message_bits: u32,
        receipt: u32,
        first: InstanceId,
    },
}

impl CounterView {
    /// Fills in the state with counters, unless some message has none.
    pub fn state(&self, state: &[u64], counted: &mut Vec<u64>) -> Option<()> {
        counted.clear();
        counted.resize(self.words, 0);
        for span in &self.unchanged {
            for (offset, width) in bits::chunks(span.width) {
                let value = bits::read(state, span.from as usize + offset, width);
                bits::write(counted, span.to as usize + offset, width, value);
            }
        }
        for network in &self.networks {
            for message in network.messages(state) {
                let place = network.counters.binary_search_by_key(&message, |&(message, _)| message).ok()?;
                for counter in [network.size, network.counters[place].1] {
                    let count = bits::read(counted, counter as usize, network.counter_bits);
                    bits::write(counted, counter as usize, network.counter_bits, count + 1);
                }
            }
        }
        Some(())
    }

    /// The instance that does what this one, which is enabled, does in `state`.
    pub fn instance(&self, instance: InstanceId, state: &[u64]) -> Option<InstanceId> {
        match self.instances[instance.index()] {
            CountedInstance::Same(same) => Some(same),
            CountedInstance::Receipt { slot, message_bits, receipt, first } => {
                let message = bits::read(state, slot as usize, message_bits);
                let place = self.receipts[receipt as usize].binary_search(&message).ok()?;
                Some(InstanceId::new(first.index() + place))
            }
        }
    }
}

impl CountedNetwork {
    /// The messages that it holds in a state with slots.
    pub fn messages(&self, state: &[u64]) -> impl Iterator<Item = u64> {
        let slots = (0..self.capacity).map(|slot| (self.slots + slot * (self.message_bits + 1)) as usize);
        let occupied = slots.take_while(|&slot| bits::read(state, slot + self.message_bits as usize, 1) == 1);
        occupied.map(|slot| bits::read(state, slot, self.message_bits))
    }
}
