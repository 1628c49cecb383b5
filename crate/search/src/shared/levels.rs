//! The counts of all partitions, and what the coordinator does about them.
//!
//! It can always forget what was done since the handover, and go on alone or hand over again. That is how it keeps
//! its promise to say what one worker says, where that depends on the order of states or on a little memory.

use super::findings::{Finding, Findings};
use super::message::Counts;
use crate::explorer::CHECKPOINT_INTERVAL;
use crate::store::{Assurance, Compact};
use crate::{Budget, Statistics};

/// Up to so many states, a search is soon repeated.
const SMALL_SEARCH: u64 = 100_000;
/// If the busiest worker has this many times its part of the states, the search is handed over again, by whole hashes.
const MOST_IMBALANCE: f64 = 1.5;
/// The messages between two levels take about as long as one worker needs for this many states.
const STATES_PER_LEVEL: u64 = 500;
/// Sharing is to blame for a lack of memory if this part of the budget went into queues and into states kept twice.
const NOTABLE_SHARE: u64 = 16;

pub(super) enum Decision {
    NextLevel,
    /// The same, once the strategy has seen the counts.
    Checkpoint,
    Trace(Finding),
    GoOnAlone,
    HandOverAgain,
    OutOfMemory,
    Exhausted,
}

pub(super) struct Levels {
    /// The last from each worker.
    counts: Vec<Counts>,
    pub findings: Findings,
    pub is_out_of_memory: bool,
    /// The counts at the handover.
    before: Statistics,
    /// The states up to the end of the current level, in it, and in the level before it.
    end: u64,
    size: u64,
    previous_size: u64,
    depth: u64,
    expanded_at_checkpoint: u64,
    /// What `end` would be if every worker had got as much of each level as the one with the most. It is only kept
    /// while some bits alone decide ownership.
    busiest: Option<u64>,
    /// The levels that cost more in messages than in work. It is only kept if the workers were not asked for.
    narrow: Option<u64>,
    budget: Budget,
    overhead: u64,
}

impl Levels {
    /// At the handover, once the coordinator's partition has taken the memory for its queues.
    pub fn new(before: Statistics, workers: usize, has_owner_bits: bool, is_optional: bool, budget: &Budget) -> Self {
        let expanded = before.stored - before.waiting;
        Self {
            counts: vec![Counts::default(); workers],
            findings: Findings::default(),
            is_out_of_memory: false,
            before,
            end: expanded,
            size: 0,
            previous_size: 0,
            depth: before.depth,
            expanded_at_checkpoint: expanded,
            busiest: has_owner_bits.then_some(expanded),
            narrow: is_optional.then_some(0),
            budget: budget.clone(),
            overhead: budget.used() * workers as u64,
        }
    }

    pub fn note(&mut self, worker: usize, counts: Counts) {
        self.counts[worker] = counts;
        self.budget.note_used_elsewhere(self.total(|counts| counts.memory));
    }

    fn total(&self, count: impl Fn(&Counts) -> u64) -> u64 {
        self.counts.iter().map(count).sum()
    }

    fn is_small(&self) -> bool {
        self.end - self.size <= SMALL_SEARCH
    }

    /// What to do about a finding at once, if the rest of its level could take longer than all levels before it.
    pub fn after_finding(&self) -> Option<Decision> {
        let finding = self.findings.best().filter(|_| self.size > self.end / 2)?;
        Some(if self.is_small() { Decision::GoOnAlone } else { Decision::Trace(finding.clone()) })
    }

    /// What to do once all workers have reported.
    pub fn after_level(&mut self) -> Decision {
        let next_size = self.total(|counts| counts.waiting);
        let fits_alone = self.budget.fits_one_worker();
        let is_unbalanced = self.busiest.is_some_and(|busiest| busiest as f64 > self.end as f64 * MOST_IMBALANCE);
        // A search that is still widening would hardly be saved by the little memory that one worker needs less.
        let may_fit_alone = self.size <= self.previous_size || self.overhead >= self.budget.limit() / NOTABLE_SHARE;
        let is_slower = self.narrow.is_some_and(|levels| levels * STATES_PER_LEVEL > self.end + SMALL_SEARCH);
        match self.findings.best() {
            // One worker reports the first flaw in the order of its states, which only it knows.
            Some(_) if self.is_small() && !self.findings.are_alike() => Decision::GoOnAlone,
            Some(_) if fits_alone && self.findings.differ_in_depth() => Decision::GoOnAlone,
            Some(finding) => Decision::Trace(finding.clone()),
            None if self.is_out_of_memory && fits_alone && may_fit_alone => Decision::GoOnAlone,
            None if self.is_out_of_memory && is_unbalanced => Decision::HandOverAgain,
            None if self.is_out_of_memory => Decision::OutOfMemory,
            None if next_size == 0 => Decision::Exhausted,
            None if is_slower && fits_alone => Decision::GoOnAlone,
            None if is_unbalanced && !self.is_small() => Decision::HandOverAgain,
            None => self.begin_level(next_size),
        }
    }

    fn begin_level(&mut self, size: u64) -> Decision {
        let expanded = self.end;
        let largest = self.counts.iter().map(|counts| counts.waiting).max().unwrap_or(0);
        self.busiest.iter_mut().for_each(|busiest| *busiest += largest * self.counts.len() as u64);
        self.narrow.iter_mut().for_each(|levels| *levels += u64::from(size < STATES_PER_LEVEL));
        self.depth += u64::from(self.size > 0);
        self.end += size;
        self.previous_size = std::mem::replace(&mut self.size, size);
        if expanded - self.expanded_at_checkpoint < CHECKPOINT_INTERVAL {
            return Decision::NextLevel;
        }
        self.expanded_at_checkpoint = expanded;
        Decision::Checkpoint
    }

    pub fn statistics(&self) -> Statistics {
        if self.size == 0 {
            return self.before;
        }
        let stored = self.total(|counts| counts.stored);
        Statistics {
            stored,
            followed: self.before.followed + self.total(|counts| counts.followed),
            waiting: self.total(|counts| counts.waiting),
            depth: self.depth,
            assurance: match self.before.assurance {
                Assurance::Omission(_) => Compact::assurance_of(stored),
                exhaustive => exhaustive,
            },
        }
    }
}
