//! Searches the sizes 1, 2, 3, … for a violation, in turns with the attempt to prove them all.

use std::rc::Rc;

use unweave_proof::{Family, Prover, Status};

use crate::{Context, Counts, Ending, StopReason, Verification};

/// The states of one turn of the search.
const TURN: u64 = 1000;

/// The prover's work for each state of the search, which gives it most of the time.
const PROVER_WORK: u64 = 300;

/// The prover's work that takes as long as a state.
const WORK_OF_STATE: u64 = 30;

/// Once there can be no proof, the search goes on for this many states.
const PATIENCE: u64 = 6_000_000;

/// The largest size that is searched.
const LARGEST_SIZE: u32 = 24;

/// A [`Family`] that can also be searched.
pub trait Sizes: Family {
    /// What the search of one size works with, unless the model has errors there.
    fn context(&self, size: u32) -> Option<Rc<Context>>;
}

/// The checking of a model's invariants and run-time errors at every size.
pub struct EverySize {
    sizes: Rc<dyn Sizes>,
    prover: Prover,
    /// The size of `search`. No smaller one has a violation.
    size: u32,
    search: Verification,
    /// Whether no further size will be searched after this one.
    is_last: bool,
    /// The states, examined states and transitions of the smaller sizes.
    earlier: Counts,
    /// What the prover may spend before the search has its next turn.
    credit: i64,
    patience: u64,
}

impl EverySize {
    /// Starts from the context of the first size.
    pub fn new(sizes: Rc<dyn Sizes>, first: Rc<Context>) -> Self {
        Self {
            prover: Prover::new(sizes.clone()),
            size: sizes.first_size(),
            sizes,
            search: Verification::new(first),
            is_last: false,
            earlier: Counts::default(),
            credit: 0,
            patience: PATIENCE,
        }
    }

    /// Does about as much work as expanding `work` states takes, in whole turns, and tells whether there is more to do.
    pub fn advance(&mut self, mut work: u64) -> bool {
        while work > 0 {
            let is_proving = match self.prover.status() {
                _ if matches!(self.search.outcome().ending, Some(Ending::Violated(_))) => return false,
                Status::Proved(_) => return false,
                Status::Unproved(_) if self.is_last || self.patience < TURN => return false,
                Status::Unproved(_) => false,
                Status::Searching { .. } | Status::Checking { .. } => true,
            };
            if is_proving && (self.credit > 0 || self.is_last) {
                let spent = self.prover.step() + 1000;
                self.credit -= spent as i64;
                work = work.saturating_sub(spent / WORK_OF_STATE);
            } else {
                self.search_turn();
                self.credit += (TURN * PROVER_WORK) as i64;
                self.patience -= if is_proving { 0 } else { TURN };
                work = work.saturating_sub(TURN);
            }
        }
        true
    }

    fn search_turn(&mut self) {
        match self.search.outcome().ending {
            None => _ = self.search.advance(TURN),
            Some(Ending::Holds { exhaustive: true }) if self.size < LARGEST_SIZE => {
                let Some(context) = self.sizes.context(self.size + 1) else {
                    self.is_last = true;
                    return;
                };
                self.earlier = self.counts();
                self.size += 1;
                self.search = Verification::new(context);
            }
            Some(_) => self.is_last = true,
        }
    }

    /// Ends the search, so that its outcome is complete.
    pub fn stop(&mut self, reason: StopReason) {
        self.search.stop(reason);
    }

    /// What has become of the proof.
    pub fn status(&self) -> Status {
        self.prover.status()
    }

    /// The latest size to be searched, and its search.
    pub fn search(&self) -> (u32, &Verification) {
        (self.size, &self.search)
    }

    /// The sizes that were searched to the end, and have no violation.
    pub fn searched(&self) -> std::ops::Range<u32> {
        let holds = matches!(self.search.outcome().ending, Some(Ending::Holds { exhaustive: true }));
        self.sizes.first_size()..self.size + u32::from(holds)
    }

    /// The counts of the latest search, with the states and transitions of all.
    pub fn counts(&mut self) -> Counts {
        let latest = self.search.counts();
        Counts {
            states: self.earlier.states + latest.states,
            examined: self.earlier.examined + latest.examined,
            transitions: self.earlier.transitions + latest.transitions,
            ..latest
        }
    }
}
