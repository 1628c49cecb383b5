//! `--reduce auto`: the plain search leads, and stubborn sets get a share of the effort to prove their worth.
//!
//! Effort is estimated from counts of work, and dealt out in turns of a fixed size, so the outcome is the same on
//! every machine and however the host cuts the work into calls.

use super::attempt::{Attempt, Outcome};
use crate::ground::Ground;
use crate::job::Ending;
use crate::{Reduce, StopReason, Store};

const MILLISECOND: u64 = 1_000_000;
/// The plain search runs alone for this long, which is all that a small model takes.
const HEAD_START: u64 = 40 * MILLISECOND;
/// The challenger's effort for each hundred that the leader has spent or has in its queue.
const USUAL_SHARE: u64 = 15;
const SHARE_WHEN_MEMORY_IS_SHORT: u64 = 100;
/// The states expanded in one turn.
const TURN: u64 = 64;
/// The states after which a reduction is judged by the share of successors that it leaves out.
const TRIAL: u64 = 4000;
const STRONG_PRUNING: f64 = 0.75;
const WEAK_PRUNING: f64 = 0.3;

/// The searches that compete for the verdict.
pub(super) struct Race {
    /// The search that the user sees.
    pub leader: Attempt,
    challenger: Option<Attempt>,
    /// What to fall back on when memory runs out, the last first.
    reserves: Vec<Reduce>,
    /// The reserve that is being prepared. The leader keeps its counts until it is clear that this one can reduce.
    relief: Option<Attempt>,
    /// Successors for each state in the plain search, once that has been given up.
    plain_branching: Option<f64>,
    is_judged: bool,
    why: String,
}

impl Race {
    pub fn new(ground: Ground) -> Self {
        let mut challenger = Attempt::new(ground.clone(), Reduce::Stubborn);
        challenger.prints = false;
        Self {
            challenger: Some(challenger),
            reserves: vec![Reduce::Reversible],
            is_judged: false,
            why: "no reduction: the plain search ended before an analysis could pay".into(),
            ..Self::alone(Attempt::new(ground, Reduce::None))
        }
    }

    /// A race that has only ever one runner.
    pub fn alone(leader: Attempt) -> Self {
        Self {
            leader,
            challenger: None,
            reserves: Vec::new(),
            relief: None,
            plain_branching: None,
            is_judged: true,
            why: String::new(),
        }
    }

    /// What was chosen and why, if there was a choice.
    pub fn explanation(&self) -> Option<String> {
        (!self.why.is_empty()).then(|| format!("\"auto\" chose {}.", self.why))
    }

    /// The search whose turn is next.
    pub fn runner(&self) -> &Attempt {
        self.challenger.as_ref().filter(|_| self.is_challengers_turn()).or(self.relief.as_ref()).unwrap_or(&self.leader)
    }

    fn is_challengers_turn(&self) -> bool {
        let budget = &self.leader.ground.setup.budget;
        let share = if budget.used() > budget.limit() / 2 { SHARE_WHEN_MEMORY_IS_SHORT } else { USUAL_SHARE };
        let has_led = self.leader.effort() > HEAD_START;
        let lead = self.leader.committed_effort();
        self.challenger.as_ref().is_some_and(|challenger| has_led && challenger.effort() < lead / 100 * share)
    }

    /// Takes turns for about `work` states, as long as they are all analysis or all search.
    pub fn advance(&mut self, work: u64) -> Option<Outcome> {
        if self.relief.is_some() {
            return self.prepare_relief(work);
        }
        if self.challenger.is_none() && self.is_judged {
            let outcome = self.leader.advance(work)?;
            return self.after_leader(outcome);
        }
        let phase = self.runner().phase();
        for _ in 0..work.div_ceil(TURN) {
            let outcome = if self.is_challengers_turn() { self.challengers_turn() } else { self.leaders_turn() };
            if outcome.is_some() || self.relief.is_some() || self.runner().phase() != phase {
                return outcome;
            }
        }
        None
    }

    fn leaders_turn(&mut self) -> Option<Outcome> {
        let outcome = self.leader.advance(TURN);
        if let (None, false, Some(plain)) = (&outcome, self.is_judged, self.plain_branching)
            && self.leader.expansions() >= TRIAL
        {
            self.is_judged = true;
            if 1.0 - self.leader.branching() / plain < WEAK_PRUNING / 3.0 {
                self.why = "no reduction: stubborn sets left out next to nothing".into();
                self.leader = Attempt::new(self.leader.ground.clone(), Reduce::None);
            }
        }
        self.after_leader(outcome?)
    }

    fn after_leader(&mut self, outcome: Outcome) -> Option<Outcome> {
        if !matches!(outcome, Outcome::Ended(Ending::Stopped(StopReason::Memory))) {
            return Some(outcome);
        }
        self.leader.release();
        self.is_judged = true;
        if self.challenger.is_some() {
            self.promote("stubborn sets, as the plain search ran out of memory".into());
            return None;
        }
        self.call_reserve()
    }

    fn call_reserve(&mut self) -> Option<Outcome> {
        self.why.clear();
        self.relief = self.reserves.pop().map(|reduce| Attempt::new(self.leader.ground.clone(), reduce));
        self.relief.is_none().then_some(Outcome::Ended(Ending::Stopped(StopReason::Memory)))
    }

    fn prepare_relief(&mut self, work: u64) -> Option<Outcome> {
        self.relief.as_mut()?.advance(work);
        let relief = self.relief.take_if(|relief| relief.is_searching())?;
        if relief.reduction() == Reduce::None {
            drop(relief);
            return self.call_reserve();
        }
        self.why = format!("\"{}\", which stores fewer states, as memory ran out", relief.reduction());
        self.leader = relief;
        None
    }

    fn challengers_turn(&mut self) -> Option<Outcome> {
        let challenger = self.challenger.as_mut()?;
        match challenger.advance(TURN) {
            Some(Outcome::Unconfirmed | Outcome::Ended(Ending::Stopped(_))) => {
                self.drop_challenger("stubborn sets did not get through beside it");
                self.reserves.push(Reduce::Stubborn);
            }
            Some(outcome) => {
                self.promote("stubborn sets, which ended ahead of the plain search".into());
                return Some(outcome);
            }
            None if challenger.is_searching() => self.judge_challenger(),
            None => {}
        }
        None
    }

    fn judge_challenger(&mut self) {
        let Some(challenger) = &mut self.challenger else { return };
        if challenger.reduction() == Reduce::None {
            self.drop_challenger("the model is too large to analyse");
        } else if matches!(challenger.ground.setup.options.store, Store::Bitstate | Store::Cache) {
            // Each of these stores counts on the whole budget, so two searches cannot share it.
            self.plain_branching = Some(self.leader.branching());
            self.promote("stubborn sets, to spare the store".into());
        } else if !self.is_judged && challenger.expansions() >= TRIAL {
            self.is_judged = true;
            let pruning = (1.0 - challenger.branching() / self.leader.branching()).max(0.0);
            let measured = format!("left out {:.0}% of the successors in a trial", pruning * 100.0);
            if pruning >= STRONG_PRUNING {
                self.promote(format!("stubborn sets, which {measured}"));
            } else if pruning < WEAK_PRUNING {
                self.drop_challenger(&format!("stubborn sets {measured}, which does not repay their cost"));
                self.reserves.insert(0, Reduce::Stubborn);
            } else {
                self.why = format!("no reduction: the plain search ended ahead of stubborn sets, which {measured}");
            }
        }
    }

    fn promote(&mut self, why: String) {
        if let Some(challenger) = self.challenger.take() {
            self.leader = challenger;
            self.why = why;
            self.leader.prints = true;
        }
    }

    fn drop_challenger(&mut self, why: &str) {
        self.challenger = None;
        self.is_judged = true;
        self.why = format!("no reduction: {why}");
    }
}
