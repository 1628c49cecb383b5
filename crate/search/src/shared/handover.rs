//! Sends the states of a search that began on one worker to their owners, between two of its levels.

use std::ops::Range;

use unweave_model::{Batch, InstanceId};

use super::locality;
use super::message::Tag;
use super::router::Router;
use crate::BreadthFirst;
use crate::mailbox::Topic;

const BATCH: usize = 240;

/// The states of the frontier from which walks look for the bits that decide ownership.
const SEEDS: usize = 64;

/// See [`locality`]. A compact store has only the hashes of whole states, so these must tell the owner.
pub(super) fn owner_bits(search: &mut BreadthFirst, workers: usize) -> Option<Vec<u64>> {
    if search.compact().is_some() {
        return None;
    }
    let mut state = vec![0; search.graph().system().words()];
    let mut seeds = Batch::new(state.len());
    for number in search.frontier().step_by(search.frontier().len().div_ceil(SEEDS)) {
        search.recall(number, &mut state);
        seeds.push(InstanceId(0), &state);
    }
    locality::owner_bits(search.graph(), &seeds, workers)
}

/// What is left to send.
pub(super) struct Handover {
    /// Only an exact store can give these back.
    expanded: Range<u32>,
    frontier: Range<u32>,
    /// The next part of a compact store.
    shard: usize,
    state: Vec<u64>,
}

impl Handover {
    pub fn new(search: &mut BreadthFirst) -> Self {
        let frontier = search.frontier();
        let expanded = if search.compact().is_some() { 0..0 } else { 0..frontier.start };
        Self { expanded, frontier, shard: 0, state: vec![0; search.graph().system().words()] }
    }

    /// Sends a batch, and tells whether there was one.
    pub fn send_next(&mut self, search: &mut BreadthFirst, router: &mut Router) -> bool {
        if !self.expanded.is_empty() {
            for number in self.expanded.by_ref().take(BATCH) {
                search.recall(number, &mut self.state);
                router.push(&self.state, Tag(if search.was_fully_expanded(number) { Tag::FULLY_EXPANDED } else { 0 }));
            }
            router.send(Topic::Expanded);
        } else if !self.frontier.is_empty() {
            for number in self.frontier.by_ref().take(BATCH) {
                search.recall(number, &mut self.state);
                router.push(&self.state, Tag::new(number, InstanceId(0)));
            }
            router.send(Topic::Frontier);
        } else if let Some(fingerprints) = search.compact().and_then(|compact| compact.shard(self.shard)) {
            router.send_fingerprints(fingerprints);
            self.shard += 1;
        } else {
            return false;
        }
        true
    }
}
