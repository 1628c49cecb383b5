//! The states that one worker owns, numbered as they arrive, with what is known of each.

use std::ops::Range;

use unweave_model::InstanceId;

use super::message::{Parent, Tag, Terms};
use super::parents::Parents;
use crate::explorer::proviso::LevelProviso;
use crate::explorer::trail::fingerprint;
use crate::records::BitLog;
use crate::store::{Compact, Exact, Store};
use crate::{Budget, Graph, OutOfMemory, Records, Revisit};

pub(super) struct OwnedStates {
    store: Box<dyn Store>,
    words: usize,
    numbered: u32,
    /// The states before this one were expanded by the coordinator alone, and have nothing but a number.
    first_queued: u32,
    level: Range<u32>,
    parents: Parents,
    /// If the store cannot give states back: those of this level and the next, and 16 bits of every state's hash.
    queue: Option<(Records, BitLog)>,
    /// The instance that led to each state of this level and the next, if some instances commute.
    last_labels: Option<Records>,
    proviso: Option<LevelProviso>,
    fresh: Vec<u32>,
}

impl OwnedStates {
    pub fn new(graph: &mut dyn Graph, terms: &Terms, keeps_labels: bool, budget: &Budget) -> Self {
        let words = graph.system().words();
        let mut store: Box<dyn Store> = match terms.is_compact {
            true => Box::new(Compact::new(words, budget)),
            false => Box::new(Exact::new(graph.system().bits(), budget)),
        };
        Self {
            proviso: graph.needs_history().then(|| LevelProviso::new(&mut *store, words, budget)),
            store,
            words,
            numbered: 0,
            first_queued: 0,
            level: 0..0,
            parents: Parents::new(budget),
            queue: terms.is_compact.then(|| (Records::new(words, budget), BitLog::new(budget))),
            last_labels: keeps_labels.then(|| Records::new(1, budget)),
            fresh: Vec::new(),
        }
    }

    /// The states in the store.
    pub fn count(&self) -> u64 {
        self.store.count()
    }

    /// Those of them that did not come as bare hashes.
    pub fn numbered(&self) -> u32 {
        self.numbered
    }

    pub fn level(&self) -> Range<u32> {
        self.level.clone()
    }

    /// Makes the states that have come since the last call the current level.
    pub fn begin_level(&mut self) {
        self.level = self.level.end..self.numbered;
        let first = self.position(self.level.start);
        self.queue.iter_mut().for_each(|(queue, _)| queue.retire_before(first));
        self.last_labels.iter_mut().for_each(|labels| labels.retire_before(first));
        self.proviso.iter_mut().for_each(|proviso| proviso.begin_level(self.level.clone()));
    }

    #[inline]
    fn position(&self, number: u32) -> usize {
        (number - self.first_queued) as usize
    }

    /// Adds states that need no expansion. They come before all others.
    pub fn add_expanded(&mut self, states: &[u64], tags: &[u64]) -> Result<(), OutOfMemory> {
        self.fresh.clear();
        self.store.insert(states, &mut self.fresh)?;
        for &position in &self.fresh {
            if let Some(proviso) = &mut self.proviso
                && Tag(tags[position as usize]).has(Tag::FULLY_EXPANDED)
            {
                proviso.fully_expanded.insert(self.numbered)?;
            }
            self.numbered += 1;
        }
        self.first_queued = self.numbered;
        self.level = self.numbered..self.numbered;
        Ok(())
    }

    /// The same for a compact store. These come behind the frontier, as they include its hashes.
    pub fn add_fingerprints(&mut self, fingerprints: &[u64]) -> Result<(), OutOfMemory> {
        let Some(compact) = self.store.as_compact() else { return Ok(()) };
        fingerprints.iter().try_for_each(|&fingerprint| compact.insert_fingerprint(fingerprint).map(drop))
    }

    /// Adds states to the next level, and shows `inspect` the new ones with their numbers.
    #[inline]
    pub fn add(
        &mut self,
        states: &[u64],
        tags: &[u64],
        parent: impl Fn(u32) -> Parent,
        mut inspect: impl FnMut(u32, &[u64]),
    ) -> Result<(), OutOfMemory> {
        self.fresh.clear();
        self.store.insert(states, &mut self.fresh)?;
        self.numbered.checked_add(self.fresh.len() as u32).ok_or(OutOfMemory)?;
        for &position in &self.fresh {
            let state = &states[position as usize * self.words..][..self.words];
            let tag = Tag(tags[position as usize]);
            self.parents.push(parent(tag.parent()))?;
            if let Some((queue, fingerprints)) = &mut self.queue {
                queue.push()?.copy_from_slice(state);
                fingerprints.push(fingerprint(state).into(), 16)?;
                self.proviso.iter_mut().try_for_each(|proviso| proviso.note_stored(state))?;
            }
            if let Some(labels) = &mut self.last_labels {
                labels.push()?[0] = tag.label().0.into();
            }
            inspect(self.numbered, state);
            self.numbered += 1;
        }
        Ok(())
    }

    /// After [`Self::add`] of the same states, appends the parents that asked and whose successor meets the proviso.
    pub fn answer(&mut self, states: &[u64], tags: &[u64], justified: &mut Vec<u32>) {
        let Some(proviso) = &mut self.proviso else { return };
        let mut fresh = self.fresh.iter().peekable();
        for (position, (state, &tag)) in (0..).zip(states.chunks_exact(self.words).zip(tags)) {
            let tag = Tag(tag);
            let is_fresh = fresh.next_if_eq(&&position).is_some();
            if tag.has(Tag::ASKS)
                && justified.last() != Some(&tag.parent())
                && (is_fresh || proviso.revisit(&mut *self.store, state, tag.has(Tag::IS_GREATER)) != Revisit::Yes)
            {
                justified.push(tag.parent());
            }
        }
    }

    /// Writes out a state of the current level, whose successors will lie from `position` on among those added next.
    #[inline]
    pub fn load(&mut self, number: u32, state: &mut [u64], position: usize) {
        if let Some((queue, _)) = &self.queue {
            state.copy_from_slice(queue.get(self.position(number)));
        } else if let Some(exact) = self.store.as_exact() {
            exact.recall_to_expand(number, state, position);
        }
    }

    #[inline]
    pub fn last_label(&self, number: u32) -> InstanceId {
        InstanceId(self.last_labels.as_ref().map_or(0, |labels| labels.get(self.position(number))[0] as u32))
    }

    #[inline]
    pub fn note_fully_expanded(&mut self, number: u32) -> Result<(), OutOfMemory> {
        self.proviso.as_mut().map_or(Ok(()), |proviso| proviso.fully_expanded.insert(number))
    }

    /// The hash by which a trace finds a state again, and where the state came from.
    pub fn origin(&mut self, number: u32, scratch: &mut [u64]) -> (u16, Parent) {
        let position = self.position(number);
        let parent = self.parents.get(position as u32);
        if let Some((_, fingerprints)) = &self.queue {
            return (fingerprints.bits_from(position as u64 * 16) as u16, parent);
        }
        self.store.as_exact().into_iter().for_each(|exact| exact.recall(number, scratch));
        (fingerprint(scratch), parent)
    }
}
