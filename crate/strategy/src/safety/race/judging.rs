//! Decides, from the counts of a trial, whether a reduction takes over, runs beside the leader or is dropped.

use unweave_model::{InstanceId, Instances, RuleId};
use unweave_search::ResetTrial;

use super::shares::{EVEN_SHARE, USUAL_SHARE};
use super::{Race, Stage, name, takes_whole_budget};
use crate::Reduce;
use crate::safety::search::SafetySearch;

/// The states after which a reduction is judged by the share of successors that it leaves out.
const TRIAL: u64 = 4000;
const STRONG_PRUNING: f64 = 0.75;
const WEAK_PRUNING: f64 = 0.3;
/// What sets that need no solver must leave out to go on. Their savings grow with the number of processes.
const ENOUGH_STATIC_PRUNING: f64 = 0.05;
/// Algorithm 2 takes over if this many reversible firings are enabled in an average state. Three requests that are each
/// pending half of the time give that figure, and it then examines 4 of each 8 states.
const ENOUGH_REQUESTS: f64 = 1.5;
/// The search starts again to reset dead variables if that seems to save this share of the states.
const ENOUGH_SAVING: f64 = 0.5;
/// Independent rules go first if this many of them can fire in an average state.
const ENOUGH_INDEPENDENT_RULES: f64 = 0.4;

impl Race {
    pub(super) fn judge_leader(&mut self) {
        if !matches!(self.stage, Stage::LeaderOnTrial)
            || !self.leader.is_at_checkpoint()
            || self.leader.expansions() < TRIAL
        {
            return;
        }
        self.stage = Stage::Alone;
        let pruning = self.leader.pruning();
        if self.leader.wanted() == Reduce::Static {
            self.judge_static(pruning);
        } else if pruning < WEAK_PRUNING / 3.0 {
            self.start_again_plainly("stubborn sets left out next to nothing");
        }
    }

    /// Where these sets leave much to be saved, the solver gets its chance.
    fn judge_static(&mut self, pruning: f64) {
        if pruning >= ENOUGH_STATIC_PRUNING {
            self.plain_branching = Some(self.leader.branching() / (1.0 - pruning));
            self.why = Some(format!("{}, which {}", name(&self.leader), left_out(pruning)));
        } else {
            self.overhead += self.leader.effort();
            self.start_again_plainly(&format!("{} {}", name(&self.leader), left_out(pruning)));
        }
        if pruning < STRONG_PRUNING {
            self.fallbacks.retain(|&fallback| fallback != Reduce::Stubborn);
            self.challenge_with(Reduce::Stubborn);
        }
    }

    fn start_again_plainly(&mut self, why: &str) {
        self.leader = SafetySearch::new(self.leader.start.clone(), Reduce::None);
        self.owes_head_start = false;
        self.stay_plain(why);
    }

    pub(super) fn judge_challenger(&mut self, mut challenger: Box<SafetySearch>) {
        if challenger.wanted() == Reduce::DeadVariables {
            self.begin_trial_of_resets(challenger);
        } else if challenger.wanted() == Reduce::Reversible {
            self.judge_undoing(challenger);
        } else if challenger.wanted() == Reduce::TwophaseSelective {
            self.judge_independent_rules(challenger);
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
            let measured = left_out(pruning);
            if pruning >= STRONG_PRUNING && self.is_plain() {
                self.promote(*challenger, format!("stubborn sets, which {measured}"));
            } else if pruning < if self.is_plain() { WEAK_PRUNING } else { STRONG_PRUNING } {
                self.stay_plain(&format!("stubborn sets {measured}, which does not repay their cost"));
                self.fallbacks.insert(0, Reduce::Stubborn);
            } else {
                self.share = if pruning >= STRONG_PRUNING { EVEN_SHARE } else { USUAL_SHARE };
                if self.is_plain() {
                    self.why = Some(format!("stubborn sets, which {measured}"));
                }
                self.stage = Stage::SideBySide(challenger);
            }
        }
    }

    fn begin_trial_of_resets(&mut self, challenger: Box<SafetySearch>) {
        if challenger.is_futile() {
            self.overhead += challenger.effort();
            let has_requests = self.has_requests();
            return self.challenge_after_resets(has_requests);
        }
        let words = challenger.start.context.model.words();
        self.stage = match challenger.dead_variables() {
            Some(dead) => Stage::ResetsOnTrial(challenger, Box::new(ResetTrial::new(dead, words))),
            None => Stage::ChallengerOnTrial(challenger),
        };
    }

    pub(super) fn try_resets(&mut self, challenger: Box<SafetySearch>, mut trial: Box<ResetTrial>, work: u64) {
        self.overhead += work * self.leader.effort_per_state();
        let Some(saving) = self.leader.system().and_then(|system| trial.advance(system, work)) else {
            self.stage = Stage::ResetsOnTrial(challenger, trial);
            return;
        };
        self.overhead += challenger.effort();
        let has_requests = self.has_requests();
        if saving >= ENOUGH_SAVING {
            self.dead = challenger.dead_variables().unwrap_or_default();
            // The new leader has a head start of its own, and what was spent on it has paid.
            self.overhead = 0;
            let why = "to reset dead variables, in which random runs left many stale values";
            self.hand_over_to(*challenger, why.into());
        }
        self.challenge_after_resets(has_requests);
    }

    /// These need no trial, and would do badly in one: they save the states in which they can fire, which only the
    /// plain search meets.
    fn judge_independent_rules(&mut self, challenger: Box<SafetySearch>) {
        let instances = challenger.independent_instances();
        if instances.is_empty() && !challenger.is_futile() {
            self.stage = Stage::ChallengerOnTrial(challenger);
            return;
        }
        let enabled = self.leader.moves_per_state(instances);
        self.overhead += challenger.effort();
        if enabled >= ENOUGH_INDEPENDENT_RULES {
            let why = format!("{}, of which {enabled:.1} could fire in an average state", name(&challenger));
            self.hand_over_to(*challenger, why);
        }
        self.challenge_with(Reduce::Stubborn);
    }

    fn has_requests(&mut self) -> bool {
        self.tries_algorithm_2 && self.requests(&self.leader.start.first_rules()) >= ENOUGH_REQUESTS
    }

    /// How many instances of these rules have changed an average state of the leader.
    fn requests(&mut self, rules: &[RuleId]) -> f64 {
        let instances = Instances::new(&self.leader.start.context.model.rules);
        self.leader.moves_per_state(rules.iter().flat_map(|&rule| instances.of(rule)).map(InstanceId))
    }

    /// Algorithm 2 needs no trial. It costs no more for each state than the plain search, whose counts tell how many
    /// it would save. They do so before the rules are proved singular, and so decide whether that proof is made.
    fn judge_undoing(&mut self, mut challenger: Box<SafetySearch>) {
        let rules = challenger.reversible_rules();
        if rules.is_empty() && !challenger.is_futile() {
            self.stage = Stage::ChallengerOnTrial(challenger);
            return;
        }
        let requests = self.requests(rules);
        let gives_up_resets = !self.is_plain() && challenger.system().is_some_and(|it| it.dead_variables().is_empty());
        if requests < ENOUGH_REQUESTS || gives_up_resets {
            self.overhead += challenger.effort();
            self.challenge_with(Reduce::TwophaseSelective);
        } else if challenger.is_searching() {
            let why = format!("reversible rules, of which {requests:.1} could fire in an average state");
            self.hand_over_to(*challenger, why);
            self.challenge_with(Reduce::Stubborn);
        } else {
            self.stage = Stage::ChallengerOnTrial(challenger);
        }
    }
}

fn left_out(pruning: f64) -> String {
    format!("left out {:.0}% of the successors in a trial", pruning * 100.0)
}
