//! Multiset networks, with a counter for each message in place of their slots.
//!
//! A *network* is a multiset from which a rule chooses, and its elements are *messages*. Slots are sorted after each
//! firing, so everything that touches a network seems to conflict. With counters, sends and receipts plainly commute,
//! and a `choose` rule has an instance for each message, whose kind and destination are then constants.
//!
//! The model with counters has the same states, firings and faults, overflow included. So the analysis treats it like
//! any other, and the search, which stays with the slots, looks up its tables through a [`CounterView`].

mod bounds;
mod exclusions;
mod fragment;
mod layout;
mod messages;
mod rewrite;

use std::rc::Rc;

use unweave_model::{CounterView, Model};

pub(crate) use bounds::Bounds;
pub use messages::Counting;

use crate::Settings;

/// The offsets of one network's counters.
#[derive(Clone, Debug)]
pub struct Counters {
    capacity: u32,
    /// Counts all messages.
    size: u32,
    messages: Vec<u32>,
}

/// A model whose networks have been replaced by counters. It has no start rules and no scalarsets.
pub struct Counted {
    pub model: Rc<Model>,
    pub view: CounterView,
    starts: Vec<Vec<u64>>,
}

impl Counted {
    /// The settings for analysing this model in place of the original.
    pub fn adapt(&self, settings: Settings) -> Settings {
        let networks = self.view.networks.iter().map(|network| Counters {
            capacity: network.capacity,
            size: network.size,
            messages: network.counters.iter().map(|&(_, offset)| offset).collect(),
        });
        Settings {
            symmetric: Vec::new(),
            further_starts: self.starts.clone(),
            networks: networks.collect(),
            ..settings
        }
    }
}
