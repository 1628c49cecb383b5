//! Breadth-first search, which finds shortest traces.

use std::ops::Range;

use unweave_model::{Batch, InstanceId, Successors};

use super::proviso::{LevelProviso, Visited};
use super::sleep::SleepSets;
use super::trail::{Trail, fingerprint, retrace};
use super::{CHECKPOINT_INTERVAL, Explorer, Statistics, Status, advance_by, counterexample, overflow};
use crate::store::{Compact, Store};
use crate::{BadState, Budget, Expansion, Graph, Records, System, Tables};

/// States are expanded until this many successors wait, which the store then takes together.
const BATCH: usize = 240;

/// Expands states in the order in which they were stored.
pub struct BreadthFirst {
    graph: Box<dyn Graph>,
    store: Box<dyn Store>,
    /// The states that wait, if the store cannot give them back.
    queue: Option<Records>,
    trail: Trail,
    proviso: Option<LevelProviso>,
    sleep: Option<SleepSets>,
    started: bool,
    stored: u32,
    expanded: u32,
    followed: u64,
    depth: u64,
    level_end: u32,
    /// The states that had been expanded at the last checkpoint.
    checkpoint: Option<u32>,
    state: Vec<u64>,
    successors: Successors,
    /// Where the successors of each expansion in the batch end.
    ends: Vec<u32>,
    fresh: Vec<u32>,
}

impl BreadthFirst {
    /// A search that has not started. The store is empty and never forgets.
    pub fn new(mut graph: Box<dyn Graph>, mut store: Box<dyn Store>, budget: &Budget) -> Self {
        assert!(!store.forgets(), "a breadth-first search over a cache may never end");
        let words = graph.system().words();
        Self {
            queue: store.as_exact().is_none().then(|| Records::new(words, budget)),
            trail: Trail::new(budget),
            proviso: graph.needs_history().then(|| LevelProviso::new(&mut *store, words, budget)),
            // Under a lossy store, a second way to a state may be the only one left.
            sleep: store.as_exact().and(graph.commuting()).map(|commuting| SleepSets::new(commuting.clone(), budget)),
            graph,
            store,
            started: false,
            stored: 0,
            expanded: 0,
            followed: 0,
            depth: 0,
            level_end: 0,
            checkpoint: None,
            state: vec![0; words],
            successors: Successors::new(words),
            ends: Vec::new(),
            fresh: Vec::new(),
        }
    }

    fn step(&mut self) -> Result<bool, Status> {
        self.successors.clear();
        self.ends.clear();
        let bad_state = if self.started { self.expand_batch()? } else { self.start()? };
        // The states before the bad one come first, as if there were no batches.
        self.store_batch()?;
        if let Some(bad_state) = bad_state {
            let state = self.state.clone();
            return Err(self.blame(self.expanded, &state, bad_state));
        }
        if self.expanded == self.level_end && self.expanded < self.stored {
            self.begin_level();
        }
        Ok(self.expanded < self.stored)
    }

    fn begin_level(&mut self) {
        self.depth += u64::from(self.expanded > 0);
        self.level_end = self.stored;
        self.proviso.iter_mut().for_each(|proviso| proviso.begin_level(self.expanded..self.stored));
        self.sleep.take_if(|sleep| sleep.is_futile());
        if self.checkpoint.is_none_or(|last| u64::from(self.expanded - last) >= CHECKPOINT_INTERVAL) {
            self.checkpoint = Some(self.expanded);
        }
    }

    fn start(&mut self) -> Result<Option<BadState>, Status> {
        self.started = true;
        if let Err(bad_state) = self.graph.starts(&mut self.successors.moved) {
            let path = Batch::new(self.state.len());
            return Err(overflow(&bad_state, 0).unwrap_or_else(|| counterexample(&mut *self.graph, path, bad_state)));
        }
        self.ends.push(self.successors.moved.len() as u32);
        Ok(None)
    }

    fn expand_batch(&mut self) -> Result<Option<BadState>, Status> {
        while self.expanded < self.level_end && self.successors.moved.len() + self.ends.len() < BATCH {
            let before = self.successors.moved.len();
            if let Some(queue) = &mut self.queue {
                queue.retire_before(self.expanded as usize);
                self.state.copy_from_slice(queue.get(self.expanded as usize));
            } else if let Some(exact) = self.store.as_exact() {
                exact.recall_to_expand(self.expanded, &mut self.state, before);
            }
            let mut history = Visited { proviso: self.proviso.as_mut(), store: &mut *self.store, state: &self.state };
            match self.graph.successors(&self.state, &mut history, &mut self.successors) {
                Ok(Expansion::Partial) => {}
                Ok(Expansion::Full) => {
                    if let Some(proviso) = &mut self.proviso {
                        proviso.fully_expanded.insert(self.expanded)?;
                    }
                }
                Err(bad_state) => {
                    self.successors.moved.truncate(before);
                    return Ok(Some(bad_state));
                }
            }
            self.followed += (self.successors.moved.len() - before) as u64;
            if let Some(sleep) = &mut self.sleep {
                sleep.drop_asleep(self.expanded, &mut self.successors.moved, before);
            }
            self.ends.push(self.successors.moved.len() as u32);
            self.expanded += 1;
        }
        Ok(None)
    }

    fn store_batch(&mut self) -> Result<(), Status> {
        self.fresh.clear();
        self.store.insert(self.successors.moved.flat(), &mut self.fresh)?;
        if self.stored.checked_add(self.fresh.len() as u32 + 1).is_none() {
            return Err(Status::OutOfMemory);
        }
        self.record_parents()?;
        for &position in &self.fresh {
            let state = self.successors.moved.state(position as usize);
            if let Some(queue) = &mut self.queue {
                queue.push()?.copy_from_slice(state);
                self.trail.mark(state)?;
                self.proviso.iter_mut().try_for_each(|proviso| proviso.note_stored(state))?;
            }
            self.stored += 1;
            if let Err(bad_state) = self.graph.inspect(state) {
                let state = state.to_vec();
                return Err(self.blame(self.stored - 1, &state, bad_state));
            }
        }
        Ok(())
    }

    /// Notes which expansion of the batch found each new state.
    fn record_parents(&mut self) -> Result<(), Status> {
        let mut recorded = 0;
        let mut rest = &self.fresh[..];
        let first_parent = self.expanded.checked_sub(self.ends.len() as u32);
        for (expansion, &end) in (0..).zip(&self.ends) {
            while let [position, later @ ..] = rest
                && *position < end
            {
                if let Some(sleep) = &mut self.sleep {
                    let label = self.successors.moved.labels()[*position as usize];
                    sleep.add(first_parent.map(|first| (first + expansion, label)))?;
                }
                rest = later;
            }
            let found = self.fresh.len() - rest.len();
            self.trail.record((found - std::mem::replace(&mut recorded, found)) as u32)?;
        }
        Ok(())
    }

    /// The way to a bad state that came up at a stored state.
    #[cold]
    fn blame(&mut self, number: u32, state: &[u64], bad_state: BadState) -> Status {
        self.blame_beyond(number, &[], state, bad_state)
    }

    /// The same where a stored state is followed by states with the fingerprints `later`, of which `last` is the last.
    pub(crate) fn blame_beyond(&mut self, number: u32, later: &[u16], last: &[u64], bad_state: BadState) -> Status {
        let lineage = self.trail.lineage(number);
        if let Some(status) = overflow(&bad_state, lineage.len() + later.len()) {
            return status;
        }
        let mut path = Batch::new(last.len());
        let mut fingerprints = Vec::new();
        for number in lineage {
            let Some(exact) = self.store.as_exact() else {
                fingerprints.push(self.trail.fingerprint(number));
                continue;
            };
            exact.recall(number, &mut self.state);
            path.push(InstanceId(0), &self.state);
            fingerprints.push(fingerprint(&self.state));
        }
        fingerprints.extend(later);
        if path.len() < fingerprints.len() {
            path = retrace(&mut *self.graph, &fingerprints, last);
        }
        counterexample(&mut *self.graph, path, bad_state)
    }
}

/// What it takes to hand the search over to several workers, at a checkpoint.
impl BreadthFirst {
    pub(crate) fn graph(&mut self) -> &mut dyn Graph {
        &mut *self.graph
    }

    pub(crate) fn compact(&mut self) -> Option<&mut Compact> {
        self.store.as_compact()
    }

    pub(crate) fn frontier(&self) -> Range<u32> {
        self.expanded..self.stored
    }

    /// Writes out a state of the frontier, or any state of an exact store.
    pub(crate) fn recall(&mut self, number: u32, state: &mut [u64]) {
        if let Some(queue) = &self.queue {
            state.copy_from_slice(queue.get(number as usize));
        } else if let Some(exact) = self.store.as_exact() {
            exact.recall(number, state);
        }
    }

    pub(crate) fn was_fully_expanded(&self, number: u32) -> bool {
        self.proviso.as_ref().is_some_and(|proviso| proviso.fully_expanded.has(number))
    }

    /// What other workers need to build the same graph.
    pub fn tables(&self) -> Tables {
        self.graph.tables()
    }
}

impl Explorer for BreadthFirst {
    fn advance(&mut self, work: u64) -> Status {
        advance_by(self, work, Self::step, |_| false)
    }

    fn advance_to_checkpoint(&mut self, work: u64) -> Status {
        advance_by(self, work, Self::step, Self::is_at_checkpoint)
    }

    fn is_at_checkpoint(&self) -> bool {
        self.checkpoint == Some(self.expanded)
    }

    fn into_breadth_first(self: Box<Self>) -> Option<Box<Self>> {
        Some(self)
    }

    fn statistics(&self) -> Statistics {
        let stored = self.stored.into();
        let waiting = (self.stored - self.expanded).into();
        Statistics { stored, followed: self.followed, waiting, depth: self.depth, assurance: self.store.assurance() }
    }

    fn system(&mut self) -> &mut System {
        self.graph.system()
    }
}
