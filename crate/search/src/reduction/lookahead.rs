//! Follows the choices from a state, in search of one where nothing is left out.
//!
//! Each state on the way keeps the edge to its first chosen successor, whether or not its own proviso holds. So the
//! distance depends on the state alone, and is worth remembering: the ways from different states soon meet.

use unweave_model::{Batch, InstanceId, Successors, bits};

use super::cache::{self, Cache};
use super::chooser::Chooser;
use crate::System;

/// The distance at which a fully expanded state no longer counts as near. The way grows with the number of processes.
/// It is kept shorter for wide states, as few of those can be remembered.
fn far(words: usize) -> u64 {
    (cache::MOST_WORDS / words / 32).clamp(24, 256) as u64
}

pub(super) struct Lookahead {
    far: u64,
    distances: Cache<1>,
    /// The states whose distances are being sought. Each is one step before the next.
    way: Batch,
    probe: Vec<u64>,
    ahead: Successors,
}

impl Lookahead {
    pub fn new(words: usize) -> Self {
        Self {
            far: far(words),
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
        let distance = |index: u64| (end.unwrap_or(0) + steps - index).min(self.far);
        for (index, state) in (0..).zip(self.way.states()) {
            if end.is_some() || distance(index) == self.far {
                self.distances.remember([state], &[distance(index)]);
            }
        }
        distance(0) < self.far
    }

    /// Fills in the way, and gives the distance of the state that comes after it, unless the way is too long.
    fn follow(&mut self, system: &mut System, chooser: &mut Chooser, start: &[u64]) -> Option<u64> {
        self.way.clear();
        bits::copy_words(&mut self.probe, start);
        // Going further than needed shows the distances of the states on the way.
        while (self.way.len() as u64) < 2 * self.far {
            let mut known = [0];
            if self.distances.recall([&self.probe], &mut known) {
                return Some(known[0]);
            }
            self.ahead.clear();
            if self.closes_cycle() || system.expand(&self.probe, &mut self.ahead).is_err() {
                return Some(self.far);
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
