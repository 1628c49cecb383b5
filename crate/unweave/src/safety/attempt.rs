//! One search with one reduction, from its analysis to a confirmed result.

use unweave_model::{Instances, Interpreter, PropertyId, PropertyKind, RuleId, limits};
use unweave_search::store::Assurance;
use unweave_search::{Counterexample, Explorer, Overflow, Statistics, Status, replay};

use crate::ground::Ground;
use crate::job::Ending;
use crate::reduce::Preparation;
use crate::trace::{self, Trace};
use crate::{Phase, Progress, Reduce, Report, Search, StopReason, Store, Verdict, Violation, ViolationKind};

pub(super) enum Outcome {
    Ended(Ending),
    /// The search found a bad state to which no real run could be built.
    Unconfirmed,
}

/// Rough costs in nanoseconds. They only weigh one search against another.
mod cost {
    pub const ANALYSIS_UNIT: u64 = 20;
    /// The first units of an analysis run before the engine has optimised its code, and cost this much more.
    pub const COLD_UNITS: u64 = 400_000;
    pub const COLD_SURCHARGE: u64 = 40;
    pub const STATE: u64 = 60;
    pub const GUARD: u64 = 1;
    pub const SUCCESSOR: u64 = 15;
    pub const WORD: u64 = 4;
    /// How many times dearer a successor is when it is canonicalised, and a state when a set of rules is chosen.
    pub const SYMMETRY: u64 = 4;
    pub const REDUCTION: u64 = 3;
}

pub(super) struct Attempt {
    pub ground: Ground,
    reduce: Reduce,
    preparation: Preparation,
    explorer: Option<Box<dyn Explorer>>,
    /// The counts of an explorer that has been released.
    last_progress: Option<Progress>,
    search_effort: u64,
    /// What the states in the queue will cost.
    queued_effort: u64,
    /// Off while another search shows what the model prints.
    pub prints: bool,
    exhausted: bool,
}

impl Attempt {
    pub fn new(ground: Ground, reduce: Reduce) -> Self {
        let preparation = Preparation::new(&ground, reduce);
        let explorer = None;
        let last_progress = None;
        Self {
            ground,
            reduce,
            preparation,
            explorer,
            last_progress,
            search_effort: 0,
            queued_effort: 0,
            prints: true,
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

    /// Frees the search's memory, and keeps its counts.
    pub fn release(&mut self) {
        self.last_progress = Some(self.progress());
        self.explorer = None;
    }

    pub fn advance(&mut self, work: u64) -> Option<Outcome> {
        let setup = &self.ground.setup;
        let Some(explorer) = &mut self.explorer else {
            self.explorer = self.preparation.advance(&self.ground, work).map(|graph| setup.explorer(graph));
            return None;
        };
        let status = explorer.advance(work);
        let Statistics { followed, stored, .. } = explorer.statistics();
        let system = explorer.system();
        let output = system.engine.take_output();
        setup.print(if self.prints { &output } else { "" });
        let per_successor = cost::SUCCESSOR + cost::WORD * system.words() as u64;
        let effort = system.tally.expansions * (cost::STATE + cost::GUARD * system.instances() as u64)
            + followed * per_successor * if system.canonical.is_some() { cost::SYMMETRY } else { 1 };
        self.search_effort = effort * if self.reduce == Reduce::None { 1 } else { cost::REDUCTION };
        let expansions = system.tally.expansions.max(1);
        self.queued_effort = self.search_effort / expansions * stored.saturating_sub(expansions);
        match status {
            Status::Running => None,
            Status::OutOfMemory => Some(Outcome::Ended(Ending::Stopped(StopReason::Memory))),
            Status::Overflow(overflow) => {
                let what = match overflow {
                    Overflow::Successors => "The successors of one state",
                    Overflow::Path => "A violation seems to be reachable, but the states on the way to it",
                };
                setup.note(format!("{what} take more than the limit of {} MB.", limits::BATCH_BYTES >> 20));
                Some(Outcome::Ended(Ending::Stopped(StopReason::Failure)))
            }
            Status::Exhausted => Some(Outcome::Ended(self.conclude())),
            Status::Found(counterexample) if self.preparation.retract(&self.ground, &counterexample) => {
                self.explorer = None;
                None
            }
            Status::Found(counterexample) => {
                Some(self.confirm(&counterexample).map_or(Outcome::Unconfirmed, |found| Outcome::Ended(found.into())))
            }
        }
    }

    /// Replays a counterexample on the model as written.
    fn confirm(&mut self, counterexample: &Counterexample) -> Option<(Violation, Trace)> {
        let setup = &self.ground.setup;
        let system = self.explorer.as_mut()?.system();
        let mut interpreter = Interpreter::new(setup.model.clone());
        let run = replay::follow(&mut interpreter, system.canonical.as_deref_mut(), &counterexample.path)?;
        let cause = replay::diagnose(&mut interpreter, run.state(run.len() - 1), counterexample.flaw, system.deadlock)?;
        let (violation, trace) = trace::explain(&mut interpreter, &setup.source, &run, cause);
        let shortest = self.reduction() == Reduce::None && setup.order == Search::Bfs && !self.is_lossy();
        Some((violation, Trace { shortest: shortest || trace.steps.is_empty(), ..trace }))
    }

    fn is_lossy(&self) -> bool {
        matches!(self.ground.setup.options.store, Store::Compact | Store::Bitstate)
    }

    fn is_covered(&mut self, cover: PropertyId) -> bool {
        self.ground.covered.contains(&cover)
            || self.explorer.as_mut().is_some_and(|explorer| explorer.system().engine.covered(cover))
    }

    /// Judges the covers, now that every state has been visited.
    fn conclude(&mut self) -> Ending {
        self.exhausted = true;
        let setup = self.ground.setup.clone();
        let missed = setup.model.properties.iter().enumerate().find(|(index, property)| {
            property.selected
                && matches!(property.kind, PropertyKind::Cover(_))
                && !self.is_covered(PropertyId::new(*index))
        });
        let Some((_, cover)) = missed else { return Ending::Clean { exhaustive: !self.is_lossy() } };
        if self.is_lossy() {
            setup.note("The store may have missed the state that hits a cover. The exact store would tell.");
        }
        let violation = Violation {
            property: Some(cover.name.clone()),
            location: Some(setup.source.locate(cover.span)),
            ..Violation::new(ViolationKind::Cover, format!("cover \"{}\" is never hit", cover.name))
        };
        let mut interpreter = Interpreter::new(setup.model.clone());
        let mut start = self.ground.starts.clone();
        start.truncate(1);
        let run = replay::follow(&mut interpreter, None, &start);
        let trace = run.map(|run| trace::Narrator::new(&setup.model, &setup.source).trace(&run));
        (violation, Trace { shortest: true, ..trace.unwrap_or_default() }).into()
    }

    pub fn phase(&self) -> Phase {
        if self.explorer.is_some() || self.reduce == Reduce::None { Phase::Search } else { Phase::Analysis }
    }

    pub fn progress(&mut self) -> Progress {
        if let Some(progress) = &self.last_progress {
            return progress.clone();
        }
        let Some(explorer) = &mut self.explorer else {
            return Progress { phase: self.phase(), analysed: self.preparation.fraction_done(), ..Progress::default() };
        };
        let statistics = explorer.statistics();
        let tally = &explorer.system().tally;
        let rules = &self.ground.setup.model.rules;
        let instances = Instances::new(rules);
        let firings = (0..rules.len())
            .map(|rule| instances.of(RuleId::new(rule)).map(|instance| tally.firings[instance as usize]).sum());
        Progress {
            phase: Phase::Search,
            analysed: 1.0,
            states: statistics.stored,
            examined: tally.examined,
            transitions: tally.transitions(),
            queue: statistics.waiting,
            depth: statistics.depth,
            firings: firings.collect(),
            ..Progress::default()
        }
    }

    pub fn account(&mut self, report: &mut Report) {
        let progress = self.progress();
        report.states = progress.states;
        report.examined = progress.examined;
        report.transitions = progress.transitions;
        report.depth = progress.depth;
        report.rules.iter_mut().zip(progress.firings).for_each(|(rule, firings)| rule.firings = firings);
        report.used.symmetry = self.ground.symmetries.names.clone();
        self.preparation.account(&self.ground, report);
        match self.explorer.as_ref().map(|explorer| explorer.statistics().assurance) {
            None | Some(Assurance::Exhaustive) => {}
            Some(Assurance::Omission(probability)) => report.memory.omission_probability = Some(probability),
            Some(Assurance::Coverage(coverage)) => report.memory.coverage = Some(coverage),
            Some(Assurance::Repeating { evictions, distinct_estimate }) => {
                report.memory.evictions = Some(evictions);
                report.memory.repeated = Some(report.states + evictions - distinct_estimate);
            }
        }
        let model = self.ground.setup.model.clone();
        let clean = if self.is_lossy() { Verdict::Probable } else { Verdict::Verified };
        let selected = model.properties.iter().enumerate().filter(|(_, property)| property.selected);
        for (result, (index, property)) in report.properties.iter_mut().zip(selected) {
            result.verdict = match property.kind {
                PropertyKind::Cover(_) if self.is_covered(PropertyId::new(index)) => Verdict::Verified,
                PropertyKind::Cover(_) if self.exhausted => Verdict::Violated,
                PropertyKind::Invariant(_) if self.exhausted => clean,
                _ => result.verdict,
            };
        }
    }
}
