//! One search with one reduction, from its analysis to a confirmed result.

use std::rc::Rc;

use unweave_model::{
    Arrange, DeadVariable, InstanceId, Instances, Model, PropertyId, PropertyKind, RuleId, limits, visit,
};
use unweave_search::{Counterexample, Explorer, Overflow, Statistics, Status, System};

use super::confirmation::{confirm, confirm_despite_resets};
use crate::reduce::{Aim, Preparation, note_resets};
use crate::starting_point::StartingPoint;
use crate::{Counts, Ending, Failure, Outcome, Phase, Reduce, Search, StopReason, Store, Violation};

/// What a search that has ended says.
pub(super) enum Conclusion {
    Ended(Ending),
    /// The search found a bad state to which no real run could be built.
    Unconfirmed {
        blames_resets: bool,
    },
}

/// Rough costs in nanoseconds. They only weigh one search against another.
mod cost {
    pub const ANALYSIS_UNIT: u64 = 20;
    /// The first units of an analysis run before the engine has optimised its code, and cost this much more.
    pub const COLD_UNITS: u64 = 400_000;
    pub const COLD_SURCHARGE: u64 = 40;
    /// Generating and loading the code for one node of a model, or judging its symmetry.
    pub const NODE: u64 = 2000;
    pub const STATE: u64 = 60;
    pub const GUARD: u64 = 1;
    pub const SUCCESSOR: u64 = 15;
    pub const WORD: u64 = 4;
    /// How many times dearer a successor is when it is canonicalised, and a state when a set of rules is chosen.
    pub const SYMMETRY: u64 = 4;
    pub const REDUCTION: u64 = 3;
}

pub(super) struct SafetySearch {
    pub start: StartingPoint,
    reduce: Reduce,
    preparation: Preparation,
    explorer: Option<Box<dyn Explorer>>,
    /// The counts of an explorer that has been released.
    last_counts: Option<Counts>,
    search_effort: u64,
    /// What the states in the queue will cost.
    queued_effort: u64,
    effort_per_state: u64,
    /// The states that were stored when the effort was last estimated.
    stored: u64,
    /// Only the leader shows what the model prints, and may spread over several workers.
    pub is_leader: bool,
    /// Whether the team has been offered the current explorer.
    is_offered: bool,
    exhausted: bool,
}

/// The effort of the passes over a model's code that each further search makes, and that cannot be interrupted.
pub(super) fn setup_effort(model: &Model) -> u64 {
    let mut effort = 0;
    for body in model.rules.iter().map(|rule| &rule.body).chain(model.procedures.iter().map(|each| &each.body)) {
        visit::walk(body, &mut |_| effort += cost::NODE);
    }
    effort
}

impl SafetySearch {
    pub fn new(start: StartingPoint, reduce: Reduce) -> Self {
        Self::aiming_at(Aim::Both, start, reduce, Rc::default())
    }

    /// It also resets the `dead` variables, if its reduction allows that.
    pub fn aiming_at(aim: Aim, start: StartingPoint, reduce: Reduce, dead: Rc<[DeadVariable]>) -> Self {
        let preparation = Preparation::new(&start, reduce, aim, dead);
        Self {
            start,
            reduce,
            preparation,
            explorer: None,
            last_counts: None,
            search_effort: 0,
            queued_effort: 0,
            effort_per_state: 0,
            stored: 0,
            is_leader: true,
            is_offered: false,
            exhausted: false,
        }
    }

    /// The reduction in use, once the search has begun.
    pub fn reduction(&self) -> Reduce {
        self.preparation.reduction()
    }

    pub fn is_searching(&self) -> bool {
        self.explorer.is_some()
    }

    /// The reduction that it was made for.
    pub fn wanted(&self) -> Reduce {
        self.reduce
    }

    /// The system, while it is being searched.
    pub fn system(&mut self) -> Option<&mut System> {
        self.explorer.as_mut().map(|explorer| explorer.system())
    }

    /// The rules that are undone, once the search has begun.
    pub fn reversible_rules(&self) -> &[RuleId] {
        self.preparation.reversible_rules()
    }

    /// The instances that phase 1 fires in the quick form of Twophase, once they are known.
    pub fn independent_instances(&self) -> Vec<InstanceId> {
        self.preparation.independent_instances()
    }

    /// The variables that are dead in some states, once the analysis of that name is over.
    pub fn dead_variables(&self) -> Option<Rc<[DeadVariable]>> {
        self.preparation.dead_variables()
    }

    pub fn stored(&self) -> u64 {
        self.stored
    }

    /// What an average state has cost it.
    pub fn effort_per_state(&self) -> u64 {
        self.effort_per_state
    }

    /// How many of these instances have changed an average state.
    pub fn moves_per_state(&mut self, instances: impl IntoIterator<Item = InstanceId>) -> f64 {
        let Some(System { tally, .. }) = self.system() else { return 0.0 };
        let moves = |it: InstanceId| tally.firings[it.index()].saturating_sub(tally.idle_firings[it.index()]);
        instances.into_iter().map(moves).sum::<u64>() as f64 / tally.expansions.max(1) as f64
    }

    /// Whether its analysis has found that the reduction cannot meet its aim. It will then never begin.
    pub fn is_futile(&self) -> bool {
        self.preparation.is_futile()
    }

    /// An estimate of the nanoseconds spent, from counts alone.
    pub fn effort(&self) -> u64 {
        let units = self.preparation.work();
        units * cost::ANALYSIS_UNIT + units.min(cost::COLD_UNITS) * cost::COLD_SURCHARGE + self.search_effort
    }

    /// The effort that it will have spent at least, unless it finds a violation first.
    pub fn committed_effort(&self) -> u64 {
        self.effort() + self.queued_effort.min(2 * self.search_effort)
    }

    pub fn expansions(&mut self) -> u64 {
        self.explorer.as_mut().map_or(0, |explorer| explorer.system().tally.expansions)
    }

    /// The successors followed for each state expanded.
    pub fn branching(&mut self) -> f64 {
        self.explorer.as_ref().map_or(0, |explorer| explorer.statistics().followed) as f64
            / self.expansions().max(1) as f64
    }

    /// The share of the successors that it has left out.
    pub fn pruning(&mut self) -> f64 {
        let Some(explorer) = &mut self.explorer else { return 0.0 };
        let left_out = explorer.system().tally.left_out;
        left_out as f64 / (left_out + explorer.statistics().followed).max(1) as f64
    }

    /// Frees the search's memory, and keeps its counts.
    pub fn release(&mut self) {
        self.last_counts = Some(self.counts());
        self.explorer = None;
    }

    pub fn advance(&mut self, work: u64) -> Option<Conclusion> {
        let context = &self.start.context;
        let Some(explorer) = &mut self.explorer else {
            self.explorer = self.preparation.advance(&self.start, work).map(|graph| context.explorer(graph));
            self.is_offered = false;
            return None;
        };
        let status = explorer.advance_to_checkpoint(work);
        let output = explorer.system().take_output();
        context.print(if self.is_leader { &output } else { "" });
        // The leader may run on several workers, and `auto` must choose the same as on one.
        if !self.is_leader || explorer.is_at_checkpoint() {
            self.estimate_effort();
        }
        match status {
            Status::Running => {
                self.offer_to_team();
                None
            }
            Status::OutOfMemory => Some(Conclusion::Ended(Ending::Stopped(StopReason::Memory))),
            Status::Overflow(overflow) => {
                let what = match overflow {
                    Overflow::Successors => "The successors of one state",
                    Overflow::Path => "A violation seems to be reachable, but the states on the way to it",
                };
                self.start
                    .context
                    .note(format!("{what} take more than the limit of {} MB.", limits::BATCH_BYTES >> 20));
                Some(Conclusion::Ended(Ending::Stopped(StopReason::Failure)))
            }
            Status::Exhausted => Some(Conclusion::Ended(self.conclude())),
            Status::Found(counterexample) if self.preparation.retract(&self.start, &counterexample) => {
                self.explorer = None;
                None
            }
            Status::Found(counterexample) => Some(self.confirm(&counterexample)),
        }
    }

    fn estimate_effort(&mut self) {
        let Some(explorer) = &mut self.explorer else { return };
        let Statistics { followed, stored, .. } = explorer.statistics();
        let system = explorer.system();
        let per_successor = cost::SUCCESSOR + cost::WORD * system.words() as u64;
        let effort = system.tally.expansions * (cost::STATE + cost::GUARD * system.instances() as u64)
            + followed * per_successor * if system.canonical.is_some() { cost::SYMMETRY } else { 1 };
        let chooses = matches!(self.preparation, Preparation::PartialOrder(_)) && self.reduce != Reduce::None;
        self.search_effort = effort * if chooses { cost::REDUCTION } else { 1 };
        let expansions = system.tally.expansions.max(1);
        self.stored = stored;
        self.effort_per_state = self.search_effort / expansions;
        self.queued_effort = self.effort_per_state * stored.saturating_sub(expansions);
    }

    /// Whether the counts are the same now as with any other number of workers.
    pub fn is_at_checkpoint(&self) -> bool {
        self.explorer.as_ref().is_some_and(|explorer| explorer.is_at_checkpoint())
    }

    /// Whether its workers have met a bad state, and are still looking for a nearer one or for the way there.
    pub fn has_finding(&self) -> bool {
        self.explorer.as_ref().is_some_and(|explorer| explorer.has_finding())
    }

    /// Spreads the leader over the workers, if it is time for that.
    fn offer_to_team(&mut self) {
        let context = &self.start.context;
        let (Some(team), Some(explorer)) = (&context.team, &self.explorer) else { return };
        if self.is_offered || !self.is_leader || !explorer.is_at_checkpoint() {
            return;
        }
        self.is_offered = team.is_due(self.search_effort, explorer.statistics(), &context.budget);
        match team.objection(context) {
            _ if !self.is_offered => {}
            Some(why) => context.note(format!("The search stayed on one worker, since {why}.")),
            None => {
                let alone = self.explorer.take().and_then(Explorer::into_breadth_first);
                self.explorer =
                    alone.map(|alone| team.share(alone, &self.start, self.preparation.guesses(&self.start)));
            }
        }
    }

    fn confirm(&mut self, counterexample: &Counterexample) -> Conclusion {
        let finds_shortest = self.finds_shortest();
        let StartingPoint { context, symmetries, .. } = &self.start;
        let system = self.explorer.as_mut().expect("it has just found this").system();
        let resets = !system.dead_variables().is_empty();
        let mut violation = confirm(context, Some(system), counterexample);
        let mut second_try = |model| confirm_despite_resets(context, model, system, counterexample);
        if violation.is_none() && resets {
            violation = second_try(&context.model);
        }
        let Some(mut violation) = violation else {
            // What the searched model really does is a false alarm of the checks that symmetry has added to it.
            return Conclusion::Unconfirmed { blames_resets: resets && second_try(&symmetries.model).is_none() };
        };
        violation.is_shortest |= finds_shortest && violation.run.len() <= counterexample.path.len();
        Conclusion::Ended(violation.into())
    }

    /// Whether it meets the bad states in the order of their distance from the start.
    pub fn finds_shortest(&self) -> bool {
        matches!(self.reduction(), Reduce::None | Reduce::DeadVariables)
            && self.start.context.settings.search == Search::Bfs
            && !self.is_lossy()
    }

    fn is_lossy(&self) -> bool {
        matches!(self.start.context.settings.store, Store::Compact | Store::Bitstate)
    }

    fn is_covered(&mut self, cover: PropertyId) -> bool {
        self.start.covered.contains(&cover)
            || self.explorer.as_mut().is_some_and(|explorer| explorer.system().covered(cover))
    }

    /// Judges the covers, now that every state has been visited.
    fn conclude(&mut self) -> Ending {
        self.exhausted = true;
        let context = self.start.context.clone();
        let mut covers = context.selected().filter(|(_, property)| matches!(property.kind, PropertyKind::Cover(_)));
        let Some((cover, _)) = covers.find(|&(cover, _)| !self.is_covered(cover)) else {
            return Ending::Holds { exhaustive: !self.is_lossy() };
        };
        if self.is_lossy() {
            context.note("The store may have missed the state that hits a cover. The exact store would tell.");
        }
        self.missed(cover)
    }

    fn missed(&self, cover: PropertyId) -> Ending {
        let mut run = self.start.starts.clone();
        run.truncate(1);
        Violation { failure: Failure::Cover(cover), run, is_shortest: true, phase_one: Vec::new() }.into()
    }

    pub fn phase(&self) -> Phase {
        if self.explorer.is_some() || self.reduce == Reduce::None { Phase::Search } else { Phase::Analysis }
    }

    pub fn counts(&mut self) -> Counts {
        if let Some(counts) = &self.last_counts {
            return counts.clone();
        }
        let Some(explorer) = &mut self.explorer else {
            return Counts { phase: self.phase(), analysed: self.preparation.fraction_done(), ..Counts::default() };
        };
        let statistics = explorer.statistics();
        let workers = explorer.workers();
        let tally = &explorer.system().tally;
        let rules = &self.start.context.model.rules;
        let instances = Instances::new(rules);
        let firings = (0..rules.len())
            .map(|rule| instances.of(RuleId::new(rule)).map(|instance| tally.firings[instance as usize]).sum());
        Counts {
            phase: Phase::Search,
            analysed: 1.0,
            states: statistics.stored,
            examined: tally.examined,
            transitions: tally.transitions(),
            queue: statistics.waiting,
            depth: statistics.depth,
            workers,
            firings: firings.collect(),
        }
    }

    pub fn account(&mut self, outcome: &mut Outcome) {
        outcome.counts = self.counts();
        outcome.workers = outcome.counts.workers;
        outcome.symmetry = self.start.symmetries.names.clone();
        outcome.assurance = self.explorer.as_ref().map(|explorer| explorer.statistics().assurance);
        if let Some(explorer) = &mut self.explorer {
            outcome.statements_run = explorer.system().statements_run();
            outcome.statements_run.extend(&self.start.statements_run);
            outcome.statements_run.arrange();
            outcome.dead_variables = note_resets(&self.start.context, explorer.system().dead_variables());
        }
        self.preparation.account(&self.start, outcome);
        let context = self.start.context.clone();
        for (id, property) in context.selected() {
            let ending = match property.kind {
                PropertyKind::Cover(_) if self.is_covered(id) => Ending::Holds { exhaustive: true },
                PropertyKind::Cover(_) if self.exhausted => self.missed(id),
                PropertyKind::Invariant(_) if self.exhausted => Ending::Holds { exhaustive: !self.is_lossy() },
                _ => continue,
            };
            outcome.properties.insert(id, ending);
        }
    }
}
