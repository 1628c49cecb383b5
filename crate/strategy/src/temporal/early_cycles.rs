//! Interrupts a long safety search to look for a cycle, which an on-the-fly search may find in a model of any size.
//!
//! Work is dealt out in turns of a fixed size, so the outcome does not depend on how the host cuts it into calls.

use std::rc::Rc;

use unweave_model::{PropertyId, PropertyKind};

use super::decided::Decided;
use super::search::{Plan, TemporalSearch};
use crate::job::Job;
use crate::{Context, Counts, Ending, Outcome, Phase, Reduce};

/// The work of one turn, in states.
const TURN: u64 = 256;
/// The turns of the safety search before the first interruption. Most models are done by then.
const HEAD_START: u64 = 512;
/// Each interruption comes this many times later than the one before, and may take this part of the turns so far in
/// each of the two orders of rules.
const GROWTH: u64 = 16;
const SHARE: u64 = 8;

/// A safety search with such interruptions.
pub(crate) struct EarlyCycles {
    context: Rc<Context>,
    safety: Box<dyn Job>,
    /// The LTL properties and claims that are not known to be violated.
    open: Vec<PropertyId>,
    violated: Decided,
    turns: u64,
    next_interruption: u64,
    /// The search for cycles, and the turns that it has spent on its current try.
    cycle_search: Option<(TemporalSearch, u64)>,
}

impl EarlyCycles {
    /// The safety search, with interruptions if there is a property that they can refute.
    pub fn around(safety: Box<dyn Job>, context: &Rc<Context>) -> Box<dyn Job> {
        let is_linear = |id: &PropertyId| {
            let property = &context.model.properties[id.index()];
            property.selected && matches!(property.kind, PropertyKind::Ltl(_) | PropertyKind::Never(_))
        };
        let open: Vec<_> = (0..context.model.properties.len()).map(PropertyId::new).filter(is_linear).collect();
        if open.is_empty() {
            return safety;
        }
        let context = context.clone();
        let violated = Decided::default();
        Box::new(Self { context, safety, open, violated, turns: 0, next_interruption: HEAD_START, cycle_search: None })
    }

    fn turn(&mut self) -> Option<Ending> {
        let Some((search, spent)) = &mut self.cycle_search else {
            if self.turns < self.next_interruption {
                let ending = self.safety.advance(TURN);
                self.turns += u64::from(!self.context.is_waiting());
                return ending;
            }
            let plan = Plan { properties: self.open.clone(), reduce: Reduce::None, may_permute: true };
            self.cycle_search = Some((TemporalSearch::new(self.context.clone(), plan), 0));
            return None;
        };
        let before = search.handled();
        self.violated.add(search.advance(TURN).filter(|(_, ending)| matches!(ending, Ending::Violated(_))));
        *spent += 1;
        if search.handled() > before {
            *spent = 0;
        } else if *spent > (self.turns / SHARE / self.open.len() as u64).max(SHARE) {
            *spent = 0;
            search.give_up();
        }
        if !search.is_over() {
            return None;
        }
        self.cycle_search = None;
        self.next_interruption *= GROWTH;
        self.open.retain(|&property| !self.violated.has(property));
        // A model that is not much larger still gets a result for each of its other properties.
        let is_enough = self.open.is_empty() || self.turns > HEAD_START;
        let ending = self.violated.violation().filter(|_| is_enough)?;
        self.context.note("A temporal property was refuted before the search for other violations had ended.");
        Some(ending)
    }
}

impl Job for EarlyCycles {
    fn advance(&mut self, work: u64) -> Option<Ending> {
        let phase = self.phase();
        for _ in 0..work.div_ceil(TURN) {
            let ending = self.turn();
            if ending.is_some() || self.phase() != phase || self.context.is_waiting() {
                return ending;
            }
        }
        None
    }

    fn phase(&self) -> Phase {
        if self.cycle_search.is_some() { Phase::Temporal } else { self.safety.phase() }
    }

    fn counts(&mut self) -> Counts {
        self.safety.counts()
    }

    fn account(&mut self, outcome: &mut Outcome) {
        self.safety.account(outcome);
        self.violated.account(outcome);
    }

    fn violation_so_far(&self) -> Option<Ending> {
        self.safety.violation_so_far().or_else(|| self.violated.violation())
    }
}
