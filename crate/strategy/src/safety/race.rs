//! `--reduce auto`: the plain search leads, and stubborn sets get a share of the effort to prove their worth.
//!
//! Effort is estimated from counts of work, and dealt out in turns of a fixed size, so the outcome is the same on
//! every machine and however the host cuts the work into calls.

use super::search::{Conclusion, SafetySearch};
use crate::starting_point::StartingPoint;
use crate::{Ending, Reduce, StopReason, Store};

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
    pub leader: SafetySearch,
    stage: Stage,
    /// What to fall back on when memory runs out, the last first.
    fallbacks: Vec<Reduce>,
    /// What was chosen and why, once a choice has been made.
    why: Option<String>,
}

enum Stage {
    /// The challenger takes turns with the leader, and has not been judged.
    ChallengerOnTrial(Box<SafetySearch>),
    /// The challenger prunes too little to take over and too much to be dropped, so the first to end wins.
    SideBySide(Box<SafetySearch>),
    /// Stubborn sets took over before their trial. The plain search had this many successors for each state.
    LeaderOnTrial { plain_branching: f64 },
    /// The leader ran out of memory. It keeps its counts until it is clear that this fallback can reduce.
    PreparingFallback(Box<SafetySearch>),
    /// The leader has no rival.
    Alone,
}

impl Race {
    pub fn new(start: StartingPoint) -> Self {
        let mut challenger = SafetySearch::new(start.clone(), Reduce::Stubborn);
        challenger.prints = false;
        Self {
            leader: SafetySearch::new(start, Reduce::None),
            stage: Stage::ChallengerOnTrial(Box::new(challenger)),
            fallbacks: vec![Reduce::Reversible],
            why: None,
        }
    }

    /// A race that has only ever one runner.
    pub fn alone(leader: SafetySearch) -> Self {
        Self { leader, stage: Stage::Alone, fallbacks: Vec::new(), why: None }
    }

    /// What was chosen and why, if there was a choice. `has_ended` is false for a search that is stopped from outside.
    pub fn explanation(&self, has_ended: bool) -> Option<String> {
        let why = match (&self.stage, has_ended) {
            (Stage::ChallengerOnTrial(_), true) => "no reduction: the plain search ended before an analysis could pay",
            (Stage::ChallengerOnTrial(_), false) => "no reduction so far: stubborn sets had not finished their trial",
            (Stage::SideBySide(_), true) => {
                &format!("no reduction: the plain search ended ahead of {}", self.why.as_ref()?)
            }
            (Stage::SideBySide(_), false) => {
                &format!("no reduction so far: the plain search was running beside {}", self.why.as_ref()?)
            }
            _ => self.why.as_ref()?,
        };
        Some(format!("\"auto\" chose {why}."))
    }

    /// The search whose turn is next.
    pub fn runner(&self) -> &SafetySearch {
        match &self.stage {
            Stage::ChallengerOnTrial(challenger) | Stage::SideBySide(challenger) if self.is_due(challenger) => {
                challenger
            }
            Stage::PreparingFallback(fallback) => fallback,
            _ => &self.leader,
        }
    }

    fn is_due(&self, challenger: &SafetySearch) -> bool {
        let budget = &self.leader.start.context.budget;
        let share = if budget.used() > budget.limit() / 2 { SHARE_WHEN_MEMORY_IS_SHORT } else { USUAL_SHARE };
        self.leader.effort() > HEAD_START && challenger.effort() < self.leader.committed_effort() / 100 * share
    }

    /// Takes turns for about `work` states, as long as they are all analysis or all search.
    pub fn advance(&mut self, work: u64) -> Option<Conclusion> {
        if let Stage::Alone | Stage::PreparingFallback(_) = self.stage {
            return self.turn(work);
        }
        let phase = self.runner().phase();
        for _ in 0..work.div_ceil(TURN) {
            let conclusion = self.turn(TURN);
            let is_falling_back = matches!(self.stage, Stage::PreparingFallback(_));
            if conclusion.is_some() || is_falling_back || self.runner().phase() != phase {
                return conclusion;
            }
        }
        None
    }

    /// Lets one search work. Each arm leaves the race in its next stage, which is `Alone` unless it says otherwise.
    fn turn(&mut self, work: u64) -> Option<Conclusion> {
        match std::mem::replace(&mut self.stage, Stage::Alone) {
            Stage::ChallengerOnTrial(challenger) if self.is_due(&challenger) => {
                self.challengers_turn(challenger, work, Self::judge_challenger)
            }
            Stage::SideBySide(challenger) if self.is_due(&challenger) => {
                self.challengers_turn(challenger, work, |race, challenger| race.stage = Stage::SideBySide(challenger))
            }
            Stage::PreparingFallback(fallback) => self.prepare_fallback(fallback, work),
            stage => {
                self.stage = stage;
                self.leaders_turn(work)
            }
        }
    }

    fn leaders_turn(&mut self, work: u64) -> Option<Conclusion> {
        match self.leader.advance(work) {
            None => {
                self.judge_leader();
                None
            }
            Some(Conclusion::Ended(Ending::Stopped(StopReason::Memory))) => self.replace_leader(),
            conclusion => conclusion,
        }
    }

    fn judge_leader(&mut self) {
        if let Stage::LeaderOnTrial { plain_branching } = self.stage
            && self.leader.expansions() >= TRIAL
        {
            self.stage = Stage::Alone;
            if 1.0 - self.leader.branching() / plain_branching < WEAK_PRUNING / 3.0 {
                self.stay_plain("stubborn sets left out next to nothing");
                self.leader = SafetySearch::new(self.leader.start.clone(), Reduce::None);
            }
        }
    }

    /// Goes on without a leader that ran out of memory, if there is a way.
    fn replace_leader(&mut self) -> Option<Conclusion> {
        self.leader.release();
        match std::mem::replace(&mut self.stage, Stage::Alone) {
            Stage::ChallengerOnTrial(challenger) | Stage::SideBySide(challenger) => {
                self.promote(*challenger, "stubborn sets, as the plain search ran out of memory".into());
                None
            }
            _ => self.next_fallback(),
        }
    }

    fn next_fallback(&mut self) -> Option<Conclusion> {
        self.why = None;
        let Some(reduce) = self.fallbacks.pop() else {
            return Some(Conclusion::Ended(Ending::Stopped(StopReason::Memory)));
        };
        self.stage = Stage::PreparingFallback(Box::new(SafetySearch::new(self.leader.start.clone(), reduce)));
        None
    }

    fn prepare_fallback(&mut self, mut fallback: Box<SafetySearch>, work: u64) -> Option<Conclusion> {
        fallback.advance(work);
        if !fallback.is_searching() {
            self.stage = Stage::PreparingFallback(fallback);
        } else if fallback.reduction() == Reduce::None {
            drop(fallback);
            return self.next_fallback();
        } else {
            let why = format!("\"{}\", which stores fewer states, as memory ran out", fallback.reduction());
            self.promote(*fallback, why);
        }
        None
    }

    /// `go_on` gets a challenger that has not ended.
    fn challengers_turn(
        &mut self,
        mut challenger: Box<SafetySearch>,
        work: u64,
        go_on: fn(&mut Self, Box<SafetySearch>),
    ) -> Option<Conclusion> {
        match challenger.advance(work) {
            Some(Conclusion::Unconfirmed | Conclusion::Ended(Ending::Stopped(_))) => {
                self.stay_plain("stubborn sets did not get through beside it");
                self.fallbacks.push(Reduce::Stubborn);
            }
            Some(conclusion) => {
                self.promote(*challenger, "stubborn sets, which ended ahead of the plain search".into());
                return Some(conclusion);
            }
            None => go_on(self, challenger),
        }
        None
    }

    fn judge_challenger(&mut self, mut challenger: Box<SafetySearch>) {
        if !challenger.is_searching() {
            self.stage = Stage::ChallengerOnTrial(challenger);
        } else if challenger.reduction() == Reduce::None {
            self.stay_plain("the model is too large to analyse");
        } else if matches!(challenger.start.context.settings.store, Store::Bitstate | Store::Cache) {
            // Each of these stores counts on the whole budget, so two searches cannot share it.
            self.stage = Stage::LeaderOnTrial { plain_branching: self.leader.branching() };
            self.promote(*challenger, "stubborn sets, to spare the store".into());
        } else if challenger.expansions() < TRIAL {
            self.stage = Stage::ChallengerOnTrial(challenger);
        } else {
            let pruning = (1.0 - challenger.branching() / self.leader.branching()).max(0.0);
            let measured = format!("left out {:.0}% of the successors in a trial", pruning * 100.0);
            if pruning >= STRONG_PRUNING {
                self.promote(*challenger, format!("stubborn sets, which {measured}"));
            } else if pruning < WEAK_PRUNING {
                self.stay_plain(&format!("stubborn sets {measured}, which does not repay their cost"));
                self.fallbacks.insert(0, Reduce::Stubborn);
            } else {
                self.why = Some(format!("stubborn sets, which {measured}"));
                self.stage = Stage::SideBySide(challenger);
            }
        }
    }

    fn promote(&mut self, search: SafetySearch, why: String) {
        self.leader = search;
        self.leader.prints = true;
        self.why = Some(why);
    }

    fn stay_plain(&mut self, why: &str) {
        self.why = Some(format!("no reduction: {why}"));
    }
}
