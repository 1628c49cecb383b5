//! `--reduce auto`: the plain search leads, and one reduction after another gets a share of the effort to prove its
//! worth.
//!
//! Effort is estimated from counts of work, and dealt out in turns of a fixed size, so the outcome is the same on
//! every machine and however the host cuts the work into calls.

use unweave_analysis::processes;

use super::MILLISECOND;
use super::search::{Conclusion, SafetySearch, setup_effort};
use crate::reduce::Aim;
use crate::starting_point::StartingPoint;
use crate::{Ending, Reduce, StopReason, Store};

/// The plain search runs alone for this long, which is all that a small model takes.
const HEAD_START: u64 = 40 * MILLISECOND;
/// The challenger's effort for each hundred that the leader has spent or has in its queue.
const USUAL_SHARE: u64 = 7;
const EVEN_SHARE: u64 = 100;
/// What challengers get besides their share, so that a short analysis is soon over.
const ADVANCE: u64 = 15 * MILLISECOND;
/// The states after which a reduction is judged by the share of successors that it leaves out.
const TRIAL: u64 = 4000;
const STRONG_PRUNING: f64 = 0.75;
const WEAK_PRUNING: f64 = 0.3;
/// What sets that need no solver must leave out to take over. Their savings grow with the number of processes.
const ENOUGH_STATIC_PRUNING: f64 = 0.15;
/// Algorithm 2 takes over if this many reversible firings are enabled in an average state. Three requests that are each
/// pending half of the time give that figure, and it then examines 4 of each 8 states.
const ENOUGH_REQUESTS: f64 = 1.5;

/// The searches that compete for the verdict.
pub(super) struct Race {
    /// The search that the user sees.
    pub leader: SafetySearch,
    stage: Stage,
    /// The effort of setting up each challenger so far, and all that of those that were dropped.
    overhead: u64,
    /// The successors of an average state of the plain search, once that no longer leads.
    plain_branching: Option<f64>,
    /// Whether the challenger is so promising that it gets as much effort as the leader.
    is_even: bool,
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
    /// Stubborn sets took over before their trial.
    LeaderOnTrial,
    /// The leader ran out of memory. It keeps its counts until it is clear that this fallback can reduce.
    PreparingFallback(Box<SafetySearch>),
    /// The leader has no rival.
    Alone,
}

impl Race {
    pub fn new(start: StartingPoint) -> Self {
        let first = if takes_whole_budget(&start) {
            Reduce::Stubborn
        } else if processes::applies_to(&start.context.model) {
            Reduce::Static
        } else {
            Reduce::Reversible
        };
        let mut race = Self::alone(SafetySearch::new(start, Reduce::None));
        race.fallbacks.push(Reduce::Reversible);
        race.challenge_with(first);
        race
    }

    /// A race for a model in which undoing rules has led to a violation that did not replay.
    pub fn without_undoing(start: StartingPoint) -> Self {
        let mut race = Self::alone(SafetySearch::new(start, Reduce::None));
        race.challenge_with(Reduce::Stubborn);
        race
    }

    /// A race that has only ever one runner.
    pub fn alone(leader: SafetySearch) -> Self {
        Self {
            leader,
            stage: Stage::Alone,
            overhead: 0,
            is_even: false,
            plain_branching: None,
            fallbacks: Vec::new(),
            why: None,
        }
    }

    fn challenge_with(&mut self, reduce: Reduce) {
        let mut challenger = SafetySearch::aiming_at(Aim::Time, self.leader.start.clone(), reduce);
        challenger.prints = false;
        self.overhead += setup_effort(&challenger.start.context.model);
        self.is_even = reduce == Reduce::Static;
        self.stage = Stage::ChallengerOnTrial(Box::new(challenger));
    }

    fn is_plain(&self) -> bool {
        self.leader.wanted() == Reduce::None
    }

    /// What was chosen and why, if there was a choice. `has_ended` is false for a search that is stopped from outside.
    pub fn explanation(&self, has_ended: bool) -> Option<String> {
        let why = match (&self.stage, has_ended) {
            _ if !self.is_plain() => self.why.as_ref()?,
            (Stage::ChallengerOnTrial(_), true) => "no reduction: the plain search ended before an analysis could pay",
            (Stage::ChallengerOnTrial(_), false) => "no reduction so far: the reductions had not finished their trials",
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
        let is_short = budget.used() > budget.limit() / 2;
        let share = if is_short || self.is_even { EVEN_SHARE } else { USUAL_SHARE };
        let spent = self.overhead + challenger.effort();
        self.leader.effort() > HEAD_START && spent < ADVANCE + self.leader.committed_effort() / 100 * share
    }

    /// Lets one search work. Each arm leaves the race in its next stage, which is `Alone` unless it says otherwise.
    pub fn turn(&mut self, work: u64) -> Option<Conclusion> {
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
        if let (Stage::LeaderOnTrial, Some(plain_branching)) = (&self.stage, self.plain_branching)
            && self.leader.expansions() >= TRIAL
        {
            self.stage = Stage::Alone;
            if 1.0 - self.leader.branching() / plain_branching < WEAK_PRUNING / 3.0 {
                self.leader = SafetySearch::new(self.leader.start.clone(), Reduce::None);
                self.stay_plain("stubborn sets left out next to nothing");
            }
        }
    }

    /// Goes on without a leader that ran out of memory, if there is a way.
    fn replace_leader(&mut self) -> Option<Conclusion> {
        self.leader.release();
        match std::mem::replace(&mut self.stage, Stage::Alone) {
            Stage::ChallengerOnTrial(challenger) if challenger.wanted() == Reduce::Reversible => {
                let stubborn = SafetySearch::new(self.leader.start.clone(), Reduce::Stubborn);
                self.promote(stubborn, "stubborn sets, as the plain search ran out of memory".into());
                None
            }
            Stage::ChallengerOnTrial(challenger) | Stage::SideBySide(challenger) => {
                self.fallbacks.extend((challenger.wanted() == Reduce::Static).then_some(Reduce::Stubborn));
                let why = format!("{}, as {} ran out of memory", name(&challenger), name(&self.leader));
                self.promote(*challenger, why);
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
        let fallback = SafetySearch::aiming_at(Aim::Memory, self.leader.start.clone(), reduce);
        self.stage = Stage::PreparingFallback(Box::new(fallback));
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
                self.stay_plain(&format!("{} did not get through beside it", name(&challenger)));
                self.fallbacks.push(Reduce::Stubborn);
            }
            Some(conclusion) => {
                let why = format!("{}, which ended ahead of {}", name(&challenger), name(&self.leader));
                self.promote(*challenger, why);
                return Some(conclusion);
            }
            None => go_on(self, challenger),
        }
        None
    }

    fn judge_challenger(&mut self, mut challenger: Box<SafetySearch>) {
        if challenger.wanted() == Reduce::Reversible {
            self.judge_undoing(challenger);
        } else if !challenger.is_searching() {
            self.stage = Stage::ChallengerOnTrial(challenger);
        } else if challenger.reduction() == Reduce::None {
            self.stay_plain("the model is too large to analyse");
        } else if takes_whole_budget(&challenger.start) {
            self.stage = Stage::LeaderOnTrial;
            self.promote(*challenger, "stubborn sets, to spare the store".into());
        } else if challenger.expansions() < TRIAL {
            self.stage = Stage::ChallengerOnTrial(challenger);
        } else {
            let plain_branching = self.plain_branching.unwrap_or_else(|| self.leader.branching());
            let pruning = (1.0 - challenger.branching() / plain_branching).max(0.0);
            let measured = format!("left out {:.0}% of the successors in a trial", pruning * 100.0);
            if challenger.wanted() == Reduce::Static {
                self.judge_static(*challenger, pruning, &measured);
            } else if pruning >= STRONG_PRUNING && self.is_plain() {
                self.promote(*challenger, format!("stubborn sets, which {measured}"));
            } else if pruning < if self.is_plain() { WEAK_PRUNING } else { STRONG_PRUNING } {
                self.stay_plain(&format!("stubborn sets {measured}, which does not repay their cost"));
                self.fallbacks.insert(0, Reduce::Stubborn);
            } else {
                self.is_even = pruning >= STRONG_PRUNING;
                if self.is_plain() {
                    self.why = Some(format!("stubborn sets, which {measured}"));
                }
                self.stage = Stage::SideBySide(challenger);
            }
        }
    }

    /// Algorithm 2 needs no trial. It costs no more for each state than the plain search, whose counts tell how many
    /// it would save. They do so before the rules are proved singular, and so decide how much that proof is worth.
    fn judge_undoing(&mut self, challenger: Box<SafetySearch>) {
        let rules = challenger.reversible_rules();
        if rules.is_empty() && !challenger.is_futile() {
            self.stage = Stage::ChallengerOnTrial(challenger);
            return;
        }
        let firings = self.leader.counts().firings;
        let undone: u64 = rules.iter().map(|rule| firings[rule.index()]).sum();
        let requests = undone as f64 / self.leader.expansions().max(1) as f64;
        if requests < ENOUGH_REQUESTS {
            self.overhead += challenger.effort();
        } else if challenger.is_searching() {
            let why = format!("reversible rules, of which {requests:.1} could fire in an average state");
            self.promote(*challenger, why);
        } else {
            self.is_even = true;
            self.stage = Stage::ChallengerOnTrial(challenger);
            return;
        }
        self.challenge_with(Reduce::Stubborn);
    }

    /// Where these sets leave much to be saved, the solver gets its chance.
    fn judge_static(&mut self, challenger: SafetySearch, pruning: f64, measured: &str) {
        if pruning >= ENOUGH_STATIC_PRUNING {
            let why = format!("{}, which {measured}", name(&challenger));
            self.promote(challenger, why);
        } else {
            self.overhead += challenger.effort();
        }
        if pruning < STRONG_PRUNING {
            self.challenge_with(Reduce::Stubborn);
        } else {
            self.fallbacks.push(Reduce::Stubborn);
        }
    }

    fn promote(&mut self, search: SafetySearch, why: String) {
        if self.is_plain() && self.leader.is_searching() {
            self.plain_branching = Some(self.leader.branching());
        }
        self.leader = search;
        self.leader.prints = true;
        self.why = Some(why);
    }

    fn stay_plain(&mut self, why: &str) {
        if self.is_plain() {
            self.why = Some(format!("no reduction: {why}"));
        }
    }
}

fn name(search: &SafetySearch) -> &'static str {
    match search.wanted() {
        Reduce::None => "the plain search",
        Reduce::Static => "sets of steps that processes and channels keep apart",
        Reduce::Reversible => "the search with reversible rules",
        _ => "stubborn sets",
    }
}

/// Whether the store counts on the whole budget, so that two searches cannot share it.
fn takes_whole_budget(start: &StartingPoint) -> bool {
    matches!(start.context.settings.store, Store::Bitstate | Store::Cache)
}
