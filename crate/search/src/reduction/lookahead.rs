//! Follows the choices from a state, in search of one where nothing is left out.
//!
//! Each state on the way keeps the edge to its first chosen successor, whether or not its own proviso holds. So the
//! distance depends on the state alone, and is worth remembering: the ways from different states soon meet.

use unweave_model::{Batch, InstanceId, Successors, bits};

use super::cache::Cache;
use super::chooser::Chooser;
use crate::System;

/// The distance at which a fully expanded state no longer counts as near.
const FAR: u64 = 24;

/// A way is followed further than that, to learn the distances of the states on it.
const LONGEST_WAY: usize = 4 * FAR as usize;

pub(super) struct Lookahead {
    distances: Cache<1>,
    /// The states whose distances are being sought. Each is one step before the next.
    way: Batch,
    probe: Vec<u64>,
    ahead: Successors,
}

impl Lookahead {
    pub fn new(words: usize) -> Self {
        Self {
            distances: Cache::default(),
            way: Batch::new(words),
            probe: vec![0; words],
            ahead: Successors::new(words),
        }
    }

    /// Whether always taking the first chosen successor soon gets from `start` to a fully expanded state.
    pub fn leads_to_full_expansion(&mut self, system: &mut System, chooser: &mut Chooser, start: &[u64]) -> bool {
        // How many it takes depends on what this worker remembers.
        let expansions = system.tally.expansions;
        let end = self.follow(system, chooser, start);
        system.tally.expansions = expansions;
        let steps = self.way.len() as u64;
        let distance = |index: u64| (end.unwrap_or(0) + steps - index).min(FAR);
        for (index, state) in (0..).zip(self.way.states()) {
            if end.is_some() || distance(index) == FAR {
                self.distances.remember([state], &[distance(index)]);
            }
        }
        distance(0) < FAR
    }

    /// Fills in the way, and gives the distance of the state that comes after it, unless the way is too long.
    fn follow(&mut self, system: &mut System, chooser: &mut Chooser, start: &[u64]) -> Option<u64> {
        self.way.clear();
        bits::copy_words(&mut self.probe, start);
        while self.way.len() < LONGEST_WAY {
            let mut known = [0];
            if self.distances.recall([&self.probe], &mut known) {
                return Some(known[0]);
            }
            self.ahead.clear();
            if self.closes_cycle() || system.expand(&self.probe, &mut self.ahead).is_err() {
                return Some(FAR);
            }
            let chosen = chooser.choose(&self.probe, self.ahead.moved.labels(), &self.ahead.idle);
            let Some(kept) = chosen.filter(|kept| kept.len() < self.ahead.moved.len()) else { return Some(0) };
            self.way.push(InstanceId(0), &self.probe);
            bits::copy_words(&mut self.probe, self.ahead.moved.state(kept[0]));
            system.canonicalise(&mut self.probe);
        }
        None
    }

    /// Floyd's method: on a cycle, the probe soon equals the state that came half as many steps from the start.
    fn closes_cycle(&self) -> bool {
        !self.way.is_empty() && self.way.state(self.way.len() / 2).iter().eq(&self.probe)
    }
}
