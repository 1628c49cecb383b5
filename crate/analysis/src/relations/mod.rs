//! The tables of an analysis. Each entry starts out at what read and write sets allow, and is cleared when its
//! question is refuted, so the tables are sound whenever the work stops.

mod conditions;
mod formulas;
mod pattern;
mod question;
mod rounds;
mod schedule;
mod target;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use unweave_encoding::{Bit, Transition, Work};
use unweave_model::{BitMatrix, Interference, Needs};

pub(crate) use pattern::{Shape, Subject, interchangeable, one_of_each_pattern};
pub(crate) use target::Origin;

use crate::networks::Bounds;
use crate::prover::{Answer, Effort, Prover};
use crate::settings::{Goal, Settings};
use conditions::Conditions;
use pattern::Pattern;
use question::Question;
use schedule::{Position, Retry};
use target::{Failure, Target};

/// Dependence, enabling and visibility among one model's transitions, as far as they are known.
pub struct Relations {
    pub prover: Prover,
    settings: Settings,
    targets: Vec<Target>,
    watched: Vec<Bit>,
    subjects: Vec<Subject>,
    needs: Vec<Needs>,
    conditions: Conditions,
    bounds: Option<Bounds>,
    /// Where one transition writes what another touches.
    touching: BitMatrix,
    conflicts: BitMatrix,
    /// The pairs for which [`Question::Preempts`] is refuted.
    never_preempts: BitMatrix,
    visible_to_safety: Vec<bool>,
    visible_to_temporal: Vec<bool>,
    retries: FxHashMap<Question, Retry>,
    answers: FxHashMap<Pattern, (Effort, Question, Answer)>,
    position: Position,
    used_facts: BTreeSet<usize>,
}

impl Relations {
    pub(crate) fn new(mut prover: Prover, settings: &Settings, watched: Vec<Bit>) -> Self {
        let count = prover.transitions.len();
        let model = prover.symbolic.model.clone();
        let mut touching = BitMatrix::new(count, count);
        for (index, transition) in prover.transitions.iter().enumerate() {
            for writer in prover.writers_of(transition.reads.union(&transition.writes)).ones(0) {
                if prover.transitions[writer].instance != transition.instance {
                    touching.set(index, writer, true);
                    touching.set(writer, index, true);
                }
            }
        }
        prover.symbolic.circuit.charge(Work::MatrixEntries(count * count));
        prover.learning_budget = settings.budget / 3;
        let bounds =
            settings.networks.first().map(|_| Bounds::new(&mut prover, &settings.networks, settings.budget / 2));
        let subject = |each: &Transition| {
            Subject::of_instance(
                &model,
                Shape::Transition(each.rule, each.decisions.clone()),
                each.rule,
                &each.arguments,
            )
        };
        let fair = (0..count).filter(|&index| model.rules[prover.transitions[index].rule.index()].hints.fair);
        Self {
            settings: settings.clone(),
            targets: Vec::new(),
            watched,
            subjects: prover.transitions.iter().map(subject).collect(),
            needs: Vec::new(),
            conditions: Conditions::default(),
            bounds,
            conflicts: touching.clone(),
            touching,
            never_preempts: BitMatrix::new(count, count),
            visible_to_safety: vec![true; count],
            visible_to_temporal: vec![settings.watched.is_some(); count],
            retries: fair.map(|transition| (Question::VisibleToTemporal(transition), Retry::Never)).collect(),
            answers: FxHashMap::default(),
            position: Position::default(),
            used_facts: BTreeSet::new(),
            prover,
        }
    }

    pub(crate) fn add_target(&mut self, holds: Bit, origin: Origin) {
        if holds == Bit::FALSE {
            return;
        }
        let cells = &self.prover.symbolic.cells;
        let circuit = &mut self.prover.symbolic.circuit;
        let support = cells.support(circuit, &[holds]);
        let size = circuit.cone_size(&[holds]);
        let is_failure = self.settings.splits() && matches!(origin, Origin::Rule(_));
        let failure =
            is_failure.then(|| Failure { needs: Needs::default(), hiders: self.prover.writers_of(support.ones()) });
        let trusted = matches!(origin, Origin::Invariant(_));
        let subject = if let Origin::Rule(subject) | Origin::Invariant(subject) = origin { subject } else { None };
        self.targets.push(Target { holds, support, size, subject, trusted, live: true, failure });
    }

    /// Finds the needs of a transition or, after those, of a target. False past the last.
    fn find_needs(&mut self, index: usize) -> bool {
        let prover = &mut self.prover;
        let conditions = &mut self.conditions;
        let known = conditions.list.len();
        let in_parts = self.settings.splits() && prover.work() < self.settings.budget;
        if let Some(guard) = prover.transitions.get(index).map(|transition| transition.guard) {
            // The guard stands for the transition being enabled, which it is in good states.
            let subject = Some(self.subjects[index].clone());
            self.needs.push(if in_parts {
                conditions.parts(prover, guard)
            } else {
                conditions.whole(prover, guard, subject)
            });
            conditions.come_from(known, &self.subjects[index]);
            conditions.want(&self.needs[index]);
            return true;
        }
        let Some(Target { holds, failure, subject, .. }) = self.targets.get_mut(index - self.needs.len()) else {
            return false;
        };
        if let Some(failure) = failure {
            failure.needs =
                if in_parts { conditions.parts(prover, *holds) } else { conditions.whole(prover, *holds, None) };
            subject.iter().for_each(|subject| conditions.come_from(known, subject));
        }
        true
    }

    /// The transitions that `transition` may keep from making a target true.
    fn preemptable(&self, transition: usize) -> BitMatrix {
        let mut cells = self.prover.symbolic.cells.none();
        let targets = self.targets.iter().take_while(|_| self.visible_to_safety[transition]);
        targets
            .filter(|target| target.is_touched_by(&self.prover.transitions[transition]))
            .for_each(|target| cells.union_with(&target.support));
        let mut others = self.prover.writers_of(cells.ones());
        self.never_preempts.ones(transition).chain([transition]).for_each(|other| others.set(0, other, false));
        others
    }

    fn pattern(&self, question: Question) -> Option<Pattern> {
        let subjects: &[&Subject] = match question {
            Question::Reachable(target) => &[self.targets[target].subject.as_ref()?],
            Question::HidesFailure { transition, target } => {
                &[&self.subjects[transition], self.targets[target].subject.as_ref()?]
            }
            Question::Enables { transition, condition } => {
                &[&self.subjects[transition], self.conditions.list[condition].subject.as_ref()?]
            }
            Question::CoEnabled(first, second)
            | Question::Conflict(first, second)
            | Question::Preempts(first, second) => &[&self.subjects[first], &self.subjects[second]],
            Question::VisibleToSafety(transition) => &[&self.subjects[transition]],
            // A temporal property's queries are not among the code that is known to be symmetric.
            Question::VisibleToTemporal(_) => return None,
        };
        Some(Pattern::new(&self.prover.symbolic.model, &self.prover.symmetric, question, subjects))
    }

    /// Asks a question, unless one of its pattern has been asked, and says whether it is refuted.
    fn ask(&mut self, question: Question, effort: Effort) -> bool {
        let keeps_witness = self.settings.goal == Goal::Explain && matches!(question, Question::Conflict(..));
        let pattern = (keeps_witness || !self.prover.symmetric.is_empty()).then(|| self.pattern(question)).flatten();
        let known = pattern.as_ref().and_then(|pattern| self.answers.get(pattern));
        let known = known
            .filter(|(tried, _, answer)| *tried == effort || matches!(answer, Answer::Never { .. } | Answer::Seen(_)));
        let answer = known.map(|(_, _, answer)| answer.clone()).unwrap_or_else(|| {
            let answer = self.answer(question, effort);
            self.answers.extend(pattern.map(|pattern| (pattern, (effort, question, answer.clone()))));
            answer
        });
        let retry = match answer {
            Answer::Never { facts, assumes_invariants } => {
                self.used_facts.extend(facts.into_iter().map(|fact| self.prover.facts[fact].1));
                self.refute(question, assumes_invariants);
                return true;
            }
            Answer::Unknown if effort == Effort::Simulation => return false,
            Answer::Unknown if effort < Effort::LargeCircuits => Retry::With(Effort::LargeCircuits),
            Answer::Possible(..) => Retry::With(Effort::RelationalFacts),
            Answer::Seen(_) | Answer::Unknown => Retry::Never,
        };
        self.retries.insert(question, retry);
        false
    }

    fn refute(&mut self, question: Question, assumes_invariants: bool) {
        match question {
            Question::Reachable(target) => {
                self.targets[target].live = false;
                if !assumes_invariants {
                    self.prover.rule_out_failure(self.targets[target].holds);
                }
            }
            Question::Enables { transition, condition } => {
                self.conditions.list[condition].enablers.set(0, transition, false)
            }
            Question::CoEnabled(..) => {}
            Question::Conflict(first, second) => {
                self.conflicts.set(first, second, false);
                self.conflicts.set(second, first, false);
            }
            Question::HidesFailure { transition, target } => {
                self.targets[target].failure.iter_mut().for_each(|it| it.hiders.set(0, transition, false))
            }
            Question::VisibleToSafety(transition) => self.visible_to_safety[transition] = false,
            Question::Preempts(first, second) => self.never_preempts.set(first, second, true),
            Question::VisibleToTemporal(transition) => self.visible_to_temporal[transition] = false,
        }
    }

    /// The facts that some answer rests on, in order, each as the index of the first of its orbit.
    pub fn used_facts(&self) -> impl Iterator<Item = usize> {
        self.used_facts.iter().copied()
    }

    /// Whether the facts at hand show that two transitions are never enabled together.
    pub fn never_co_enabled(&mut self, first: usize, second: usize) -> bool {
        self.prover.learning_budget = 0;
        self.prover.work() < self.settings.budget * 3 / 2 && self.ask(Question::CoEnabled(first, second), Effort::Sat)
    }

    /// For [`Goal::Explain`], what is known about a conflict between two transitions, the earlier one first. A witness
    /// belongs to the pair that is given with it, which has the same pattern.
    pub fn conflict(&self, first: usize, second: usize) -> ([usize; 2], &Answer) {
        if !self.touching.get(first, second) {
            return ([first, second], const { &Answer::TRIVIALLY_NEVER });
        }
        match self.pattern(Question::Conflict(first, second)).and_then(|pattern| self.answers.get(&pattern)) {
            Some((_, Question::Conflict(first, second), answer)) => ([*first, *second], answer),
            _ => ([first, second], &Answer::Unknown),
        }
    }

    pub(crate) fn interference(&self, ranks: &[u32]) -> Interference {
        let count = self.prover.transitions.len();
        let asks_preemption = self.settings.asks_preemption();
        let failures = self
            .targets
            .iter()
            .filter_map(Target::live_failure)
            .filter(|failure| failure.hiders.ones(0).next().is_some());
        let failures: Vec<_> = failures.collect();
        let mut conflicts = BitMatrix::new(count, count + failures.len());
        let mut enablers = BitMatrix::new(self.conditions.list.len(), count);
        for row in 0..count {
            conflicts.unite(row, self.conflicts.row(row));
            if asks_preemption {
                conflicts.unite(row, self.preemptable(row).row(0));
            }
        }
        for (column, failure) in (count..).zip(&failures) {
            failure.hiders.ones(0).for_each(|row| conflicts.set(row, column, true));
        }
        for (row, condition) in self.conditions.list.iter().enumerate() {
            enablers.unite(row, condition.enablers.row(0));
        }
        let transition = |(index, transition): (usize, &Transition)| unweave_model::Transition {
            instance: transition.instance,
            selector: transition.selector.clone(),
            needs: self.needs[index].clone(),
            visible: self.visible_to_temporal[index] || !asks_preemption && self.visible_to_safety[index],
            rank: ranks[transition.rule.index()],
        };
        Interference {
            enabledness: self.settings.enabledness(),
            transitions: self.prover.transitions.iter().enumerate().map(transition).collect(),
            failures: failures.iter().map(|failure| failure.needs.clone()).collect(),
            conflicts,
            enablers,
        }
    }
}
