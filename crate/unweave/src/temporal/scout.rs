//! Interrupts a long safety search to look for a cycle, which an on-the-fly search may find in a model of any size.
//!
//! Work is dealt out in turns of a fixed size, so the outcome does not depend on how the host cuts it into calls.

use std::rc::Rc;

use unweave_model::{PropertyId, PropertyKind};

use super::findings::{Finding, Findings};
use super::pass::{Pass, Plan};
use crate::job::{Ending, Job};
use crate::setup::Setup;
use crate::{Phase, Progress, Reduce, Report};

/// The work of one turn, in states.
const TURN: u64 = 256;
/// The turns of the safety search before the first interruption. Most models are done by then.
const HEAD_START: u64 = 512;
/// Each interruption comes this many times later than the one before, and may take this part of the turns so far in
/// each of the two orders of rules.
const GROWTH: u64 = 16;
const SHARE: u64 = 8;

/// A safety search with such interruptions.
pub(crate) struct Scouted {
    setup: Rc<Setup>,
    safety: Box<dyn Job>,
    /// The LTL properties and claims that are not known to be violated.
    open: Vec<PropertyId>,
    violated: Findings,
    turns: u64,
    next_interruption: u64,
    /// The search for cycles, and the turns that it has spent on its current try.
    scout: Option<(Pass, u64)>,
}

impl Scouted {
    /// The safety search, with interruptions if there is a property that they can refute.
    pub fn around(safety: Box<dyn Job>, setup: &Rc<Setup>) -> Box<dyn Job> {
        let is_linear = |id: &PropertyId| {
            let property = &setup.model.properties[id.index()];
            property.selected && matches!(property.kind, PropertyKind::Ltl(_) | PropertyKind::Never(_))
        };
        let open: Vec<_> = (0..setup.model.properties.len()).map(PropertyId::new).filter(is_linear).collect();
        if open.is_empty() {
            return safety;
        }
        let setup = setup.clone();
        let violated = Findings::default();
        Box::new(Self { setup, safety, open, violated, turns: 0, next_interruption: HEAD_START, scout: None })
    }

    fn turn(&mut self) -> Option<Ending> {
        let Some((pass, spent)) = &mut self.scout else {
            if self.turns < self.next_interruption {
                self.turns += 1;
                return self.safety.advance(TURN);
            }
            let plan = Plan { properties: self.open.clone(), reduce: Reduce::None, may_permute: true };
            self.scout = Some((Pass::new(self.setup.clone(), plan), 0));
            return None;
        };
        let before = pass.handled();
        self.violated.add(pass.advance(TURN).filter(|(_, finding)| matches!(finding, Finding::Violated(_))));
        *spent += 1;
        if pass.handled() > before {
            *spent = 0;
        } else if *spent > (self.turns / SHARE / self.open.len() as u64).max(SHARE) {
            *spent = 0;
            pass.give_up();
        }
        if !pass.is_over() {
            return None;
        }
        self.scout = None;
        self.next_interruption *= GROWTH;
        self.open.retain(|&property| !self.violated.has(property));
        // A model that is not much larger still gets a result for each of its other properties.
        let is_enough = self.open.is_empty() || self.turns > HEAD_START;
        let ending = self.violated.violation().filter(|_| is_enough)?;
        self.setup.note("A temporal property was refuted before the search for other violations had ended.");
        Some(ending)
    }
}

impl Job for Scouted {
    fn advance(&mut self, work: u64) -> Option<Ending> {
        let phase = self.phase();
        for _ in 0..work.div_ceil(TURN) {
            let ending = self.turn();
            if ending.is_some() || self.phase() != phase {
                return ending;
            }
        }
        None
    }

    fn phase(&self) -> Phase {
        if self.scout.is_some() { Phase::Temporal } else { self.safety.phase() }
    }

    fn progress(&mut self) -> Progress {
        self.safety.progress()
    }

    fn account(&mut self, report: &mut Report) {
        self.safety.account(report);
        self.violated.account(&self.setup.model, report);
    }

    fn verdict_so_far(&mut self) -> Option<Ending> {
        self.violated.violation()
    }
}
