//! `--reduce auto`: the plain search leads, and one reduction after another gets a share of the effort to prove its
//! worth. Processes are reduced from the start, as that needs no solver, and the plain search only comes in where they
//! leave out too little, or to shorten a trace.
//!
//! Effort is estimated from counts of work, and dealt out in turns of a fixed size, so the outcome is the same on
//! every machine and however the host cuts the work into calls.

mod judging;
mod shares;

use std::rc::Rc;

use unweave_analysis::processes;
use unweave_model::{DeadVariable, Interpreter, Model, ScalarKind};
use unweave_search::ResetTrial;

use super::search::{Conclusion, SafetySearch, setup_effort};
use crate::reduce::Aim;
use crate::starting_point::StartingPoint;
use crate::{Ending, Reduce, Search, StopReason, Store, Violation};
use shares::{HEAD_START, PROMISING_SHARE, USUAL_SHARE};

/// The searches that compete for the verdict.
pub(super) struct Race {
    /// The search that the user sees.
    pub leader: SafetySearch,
    stage: Stage,
    /// The effort of setting up each challenger so far, and all that of those that were dropped.
    overhead: u64,
    /// The successors of an average state of the plain search, once that no longer leads.
    plain_branching: Option<f64>,
    /// The challenger's effort for each hundred of the leader's.
    share: u64,
    /// The variables that later challengers reset, where they can.
    dead: Rc<[DeadVariable]>,
    tries_algorithm_2: bool,
    /// What to fall back on when memory runs out, the last first.
    fallbacks: Vec<Reduce>,
    /// What was chosen and why, once a choice has been made.
    why: Option<String>,
    /// Whether the plain search is still to have its head start, which gives a small model a shortest trace.
    owes_head_start: bool,
}

enum Stage {
    /// The challenger takes turns with the leader, and has not been judged.
    ChallengerOnTrial(Box<SafetySearch>),
    /// The challenger has found dead variables, and it is measured what resetting them saves.
    ResetsOnTrial(Box<SafetySearch>, Box<ResetTrial>),
    /// The challenger prunes too little to take over and too much to be dropped, so the first to end wins.
    SideBySide(Box<SafetySearch>),
    /// A reduction leads before its trial.
    LeaderOnTrial,
    /// The leader has found this violation, and the plain search looks for a nearer one.
    SeekingShortest(Box<SafetySearch>, Rc<Violation>),
    /// The leader ran out of memory. It keeps its counts until it is clear that this fallback can reduce.
    PreparingFallback(Box<SafetySearch>),
    /// The leader has no rival.
    Alone,
}

impl Race {
    /// The `barred` reductions have led to a violation that did not replay.
    pub fn new(start: StartingPoint, barred: &[Reduce]) -> Self {
        let may_undo = !barred.contains(&Reduce::Reversible);
        if processes::applies_to(&start.context.model) && !takes_whole_budget(&start) && barred.is_empty() {
            return Self::among_processes(start);
        }
        let tries_algorithm_2 = may_undo && !chooses_from_multiset(&start.context.model);
        let mut race = Self { tries_algorithm_2, ..Self::alone(SafetySearch::new(start, Reduce::None)) };
        race.fallbacks.extend(may_undo.then_some(Reduce::Reversible));
        if barred.contains(&Reduce::DeadVariables) {
            race.challenge_after_resets(tries_algorithm_2);
        } else {
            race.challenge_with(Reduce::DeadVariables);
        }
        race
    }

    /// `has_requests` says whether the plain search has shown that Algorithm 2 might pay.
    fn challenge_after_resets(&mut self, has_requests: bool) {
        if takes_whole_budget(&self.leader.start) {
            if self.is_plain() {
                self.challenge_with(Reduce::Stubborn);
            }
        } else if has_requests {
            self.challenge_with(Reduce::Reversible);
            self.share = PROMISING_SHARE;
        } else {
            self.challenge_with(Reduce::TwophaseSelective);
        }
    }

    fn among_processes(start: StartingPoint) -> Self {
        let settings = start.context.settings;
        let leader = SafetySearch::new(start, Reduce::Static);
        Self {
            stage: Stage::LeaderOnTrial,
            fallbacks: vec![Reduce::Reversible, Reduce::Stubborn],
            why: Some(name(&leader).into()),
            owes_head_start: settings.search == Search::Bfs && settings.store == Store::Exact,
            ..Self::alone(leader)
        }
    }

    /// A race that has only ever one runner.
    pub fn alone(leader: SafetySearch) -> Self {
        Self {
            leader,
            stage: Stage::Alone,
            overhead: 0,
            share: USUAL_SHARE,
            plain_branching: None,
            dead: Rc::default(),
            tries_algorithm_2: false,
            fallbacks: Vec::new(),
            why: None,
            owes_head_start: false,
        }
    }

    fn challenge_with(&mut self, reduce: Reduce) {
        let mut challenger = SafetySearch::aiming_at(Aim::Time, self.leader.start.clone(), reduce, self.dead.clone());
        challenger.is_leader = false;
        // These need no code of their own until they take over.
        if !matches!(reduce, Reduce::DeadVariables | Reduce::TwophaseSelective) {
            self.overhead += setup_effort(&challenger.start.context.model);
        }
        self.share = USUAL_SHARE;
        self.stage = Stage::ChallengerOnTrial(Box::new(challenger));
    }

    fn is_plain(&self) -> bool {
        self.leader.wanted() == Reduce::None
    }

    /// What was chosen and why, if there was a choice. `has_ended` is false for a search that is stopped from outside.
    pub fn explanation(&self, has_ended: bool) -> Option<String> {
        let why = match (&self.stage, has_ended) {
            _ if !self.is_plain() => self.why.as_ref()?,
            (Stage::ChallengerOnTrial(_) | Stage::ResetsOnTrial(..), true) => {
                "no reduction: the plain search ended before an analysis could pay"
            }
            (Stage::ChallengerOnTrial(_) | Stage::ResetsOnTrial(..), false) => {
                "no reduction so far: the reductions had not finished their trials"
            }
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
            Stage::ChallengerOnTrial(challenger)
            | Stage::ResetsOnTrial(challenger, _)
            | Stage::SideBySide(challenger)
                if self.is_due(challenger) =>
            {
                challenger
            }
            Stage::PreparingFallback(search) | Stage::SeekingShortest(search, _) => search,
            _ => &self.leader,
        }
    }

    /// A violation that has been confirmed and not yet reported.
    pub fn violation_so_far(&self) -> Option<&Violation> {
        if let Stage::SeekingShortest(_, violation) = &self.stage { Some(violation) } else { None }
    }

    /// Lets one search work. Each arm leaves the race in its next stage, which is `Alone` unless it says otherwise.
    pub fn turn(&mut self, work: u64) -> Option<Conclusion> {
        match std::mem::replace(&mut self.stage, Stage::Alone) {
            Stage::ChallengerOnTrial(challenger) if self.is_due(&challenger) => {
                self.challengers_turn(challenger, work, Self::judge_challenger)
            }
            Stage::ResetsOnTrial(challenger, trial) if self.is_due(&challenger) => {
                self.try_resets(challenger, trial, work);
                None
            }
            Stage::SideBySide(challenger) if self.is_due(&challenger) => {
                self.challengers_turn(challenger, work, |race, challenger| race.stage = Stage::SideBySide(challenger))
            }
            Stage::PreparingFallback(fallback) => self.prepare_fallback(fallback, work),
            Stage::SeekingShortest(plain, violation) => self.seek_shortest(plain, violation, work),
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
            Some(conclusion) => self.conclude(conclusion),
        }
    }

    /// Passes on what a reduced search says, unless the plain search may soon say it better.
    fn conclude(&mut self, conclusion: Conclusion) -> Option<Conclusion> {
        match conclusion {
            Conclusion::Ended(Ending::Violated(violation)) if self.owes_head_start && !violation.is_shortest => {
                let mut plain = SafetySearch::new(self.leader.start.clone(), Reduce::None);
                plain.is_leader = false;
                self.stage = Stage::SeekingShortest(Box::new(plain), violation);
                None
            }
            conclusion => Some(conclusion),
        }
    }

    fn seek_shortest(&mut self, mut plain: Box<SafetySearch>, found: Rc<Violation>, work: u64) -> Option<Conclusion> {
        match plain.advance(work) {
            None if plain.effort() <= HEAD_START => {
                self.stage = Stage::SeekingShortest(plain, found);
                None
            }
            Some(nearest @ Conclusion::Ended(Ending::Violated(_))) => {
                self.promote(*plain, "no reduction: the plain search soon found a shortest trace".into());
                Some(nearest)
            }
            _ => Some(Conclusion::Ended(Ending::Violated(found))),
        }
    }

    /// Goes on without a leader that ran out of memory, if there is a way.
    fn replace_leader(&mut self) -> Option<Conclusion> {
        self.leader.release();
        match std::mem::replace(&mut self.stage, Stage::Alone) {
            Stage::ChallengerOnTrial(challenger) | Stage::ResetsOnTrial(challenger, _)
                if challenger.wanted() != Reduce::Stubborn =>
            {
                let stubborn = SafetySearch::new(self.leader.start.clone(), Reduce::Stubborn);
                self.promote(stubborn, format!("stubborn sets, as {} ran out of memory", name(&self.leader)));
                None
            }
            Stage::ChallengerOnTrial(challenger) | Stage::SideBySide(challenger) => {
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
        let fallback = SafetySearch::aiming_at(Aim::Memory, self.leader.start.clone(), reduce, Rc::default());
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
            Some(Conclusion::Unconfirmed { .. } | Conclusion::Ended(Ending::Stopped(_))) => {
                self.stay_plain(&format!("{} did not get through beside it", name(&challenger)));
                self.fallbacks.push(Reduce::Stubborn);
            }
            Some(conclusion) => {
                let why = format!("{}, which ended ahead of {}", name(&challenger), name(&self.leader));
                self.promote(*challenger, why);
                return self.conclude(conclusion);
            }
            None => go_on(self, challenger),
        }
        None
    }

    fn promote(&mut self, search: SafetySearch, why: String) {
        if self.is_plain() && self.leader.is_searching() {
            self.plain_branching = Some(self.leader.branching());
        }
        self.leader = search;
        self.leader.is_leader = true;
        self.why = Some(why);
    }

    /// Promotes a search whose analysis is over and that has expanded nothing. It runs the same model as the leader, and
    /// takes over that one's generated code, which the browser has had time to optimise.
    fn hand_over_to(&mut self, search: SafetySearch, why: String) {
        let idle = Box::new(Interpreter::new(search.start.symmetries.model.clone()));
        let code = self.leader.system().map(|it| (std::mem::replace(&mut it.engine, idle), it.canonical.take()));
        self.promote(search, why);
        if !self.leader.is_searching() {
            self.leader.advance(0);
        }
        if let (Some(system), Some(code)) = (self.leader.system(), code) {
            (system.engine, system.canonical) = code;
        }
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
        Reduce::TwophaseSelective => "Twophase for independent rules",
        Reduce::Reversible => "the search with reversible rules",
        Reduce::DeadVariables => "the search that resets dead variables",
        _ => "stubborn sets",
    }
}

/// Each send shifts the slots of a multiset, so the proof that requests are singular takes long there, and fails.
fn chooses_from_multiset(model: &Model) -> bool {
    let mut parameters = model.rules.iter().flat_map(|rule| &rule.frame.bound[..rule.parameters.len()]);
    parameters.any(|parameter| model.types.scalar(parameter.ty).kind == ScalarKind::Slot)
}

/// Whether the store counts on the whole budget, so that two searches cannot share it.
fn takes_whole_budget(start: &StartingPoint) -> bool {
    matches!(start.context.settings.store, Store::Bitstate | Store::Cache)
}
