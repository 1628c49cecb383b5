//! The tables of an analysis. Each entry starts out at what read and write sets allow, and is cleared when its
//! question is refuted, so the tables are sound whenever the work stops.

mod conditions;
mod key;
mod question;
mod rounds;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use unweave_encoding::{Bit, CellSet, Transition, Work};
use unweave_model::{BitMatrix, Interference, Needs};

pub(crate) use key::{Shape, Subject, interchangeable};

use crate::analysis::{Goal, Settings};
use crate::prover::{Answer, Effort, Prover};
use conditions::Conditions;
use key::Key;
use question::Question;
use rounds::{Agenda, Outlook};

/// Where an alarm comes from.
pub(crate) enum Origin {
    /// A fault of a rule, or a hit of a cover statement in it.
    Rule(Option<Subject>),
    Cover,
    Invariant,
}

/// A condition that a search must not miss: a fault, a broken part of an invariant, or a cover's hit.
struct Alarm {
    raised: Bit,
    support: CellSet,
    size: usize,
    subject: Option<Subject>,
    /// Whether it stands for something that is taken on trust elsewhere, so that no trust may be used against it.
    trusted: bool,
    /// False once it is shown that it cannot be raised.
    live: bool,
    failure: Option<Failure>,
}

/// For stubborn sets, a rule's alarm is like a transition that is never enabled: it has a guard, and conflicts.
struct Failure {
    needs: Needs,
    maskers: BitMatrix,
}

impl Alarm {
    fn live_failure(&self) -> Option<&Failure> {
        self.failure.as_ref().filter(|_| self.live)
    }

    /// Whether it is live, is no failure, and may be changed by the transition.
    fn is_touched_by(&self, transition: &Transition) -> bool {
        self.live && self.failure.is_none() && !self.support.is_disjoint(&transition.writes)
    }
}

/// The questions about one model.
pub struct Inquiry {
    pub prover: Prover,
    settings: Settings,
    alarms: Vec<Alarm>,
    watched: Vec<Bit>,
    subjects: Vec<Subject>,
    needs: Vec<Needs>,
    conditions: Conditions,
    /// Where one transition writes what another touches.
    touching: BitMatrix,
    conflicts: BitMatrix,
    /// The pairs for which [`Question::Preempts`] is refuted.
    never_preempts: BitMatrix,
    silences: Vec<bool>,
    shows: Vec<bool>,
    outlooks: FxHashMap<Question, Outlook>,
    answers: FxHashMap<Key, (Effort, Question, Answer)>,
    agenda: Agenda,
    used_facts: BTreeSet<usize>,
}

impl Inquiry {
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
            alarms: Vec::new(),
            watched,
            subjects: prover.transitions.iter().map(subject).collect(),
            needs: Vec::new(),
            conditions: Conditions::default(),
            conflicts: touching.clone(),
            touching,
            never_preempts: BitMatrix::new(count, count),
            silences: vec![true; count],
            shows: vec![settings.watched.is_some(); count],
            outlooks: fair.map(|transition| (Question::Shows(transition), Outlook::Hopeless)).collect(),
            answers: FxHashMap::default(),
            agenda: Agenda::default(),
            used_facts: BTreeSet::new(),
            prover,
        }
    }

    pub(crate) fn add_alarm(&mut self, raised: Bit, origin: Origin) {
        if raised == Bit::FALSE {
            return;
        }
        let cells = &self.prover.symbolic.cells;
        let circuit = &mut self.prover.symbolic.circuit;
        let support = cells.support(circuit, &[raised]);
        let size = circuit.cone_size(&[raised]);
        let is_failure = self.settings.splits() && matches!(origin, Origin::Rule(_));
        let failure =
            is_failure.then(|| Failure { needs: Needs::default(), maskers: self.prover.writers_of(support.ones()) });
        let trusted = matches!(origin, Origin::Invariant);
        let subject = if let Origin::Rule(subject) = origin { subject } else { None };
        self.alarms.push(Alarm { raised, support, size, subject, trusted, live: true, failure });
    }

    /// Finds the needs of a transition or, after those, of an alarm. False past the last.
    fn find_needs(&mut self, index: usize) -> bool {
        let prover = &mut self.prover;
        let conditions = &mut self.conditions;
        let in_parts = self.settings.splits() && prover.work() < self.settings.budget;
        if let Some(guard) = prover.transitions.get(index).map(|transition| transition.guard) {
            // The guard stands for the transition being enabled, which it is in good states.
            let subject = Some(self.subjects[index].clone());
            self.needs.push(if in_parts {
                conditions.parts(prover, guard)
            } else {
                conditions.whole(prover, guard, subject)
            });
            conditions.want(&self.needs[index]);
            return true;
        }
        let Some(Alarm { raised, failure, .. }) = self.alarms.get_mut(index - self.needs.len()) else { return false };
        if let Some(failure) = failure {
            failure.needs =
                if in_parts { conditions.parts(prover, *raised) } else { conditions.whole(prover, *raised, None) };
        }
        true
    }

    /// The transitions that `transition` may keep from raising an alarm.
    fn preemptable(&self, transition: usize) -> BitMatrix {
        let mut cells = self.prover.symbolic.cells.none();
        let alarms = self.alarms.iter().take_while(|_| self.silences[transition]);
        alarms
            .filter(|alarm| alarm.is_touched_by(&self.prover.transitions[transition]))
            .for_each(|alarm| cells.union_with(&alarm.support));
        let mut others = self.prover.writers_of(cells.ones());
        self.never_preempts.ones(transition).chain([transition]).for_each(|other| others.set(0, other, false));
        others
    }

    fn key(&self, question: Question) -> Option<Key> {
        let subjects: &[&Subject] = match question {
            Question::Raised(alarm) => &[self.alarms[alarm].subject.as_ref()?],
            Question::Masks { transition, alarm } => {
                &[&self.subjects[transition], self.alarms[alarm].subject.as_ref()?]
            }
            Question::Enables { transition, condition } => {
                &[&self.subjects[transition], self.conditions.list[condition].subject.as_ref()?]
            }
            Question::Meet(first, second) | Question::Conflict(first, second) | Question::Preempts(first, second) => {
                &[&self.subjects[first], &self.subjects[second]]
            }
            Question::Silences(transition) => &[&self.subjects[transition]],
            // A temporal property's queries are not among the code that is known to be symmetric.
            Question::Shows(_) => return None,
        };
        Some(Key::new(&self.prover.symbolic.model, &self.prover.symmetric, question, subjects))
    }

    /// Asks a question, unless one of its pattern has been asked, and says whether it is refuted.
    fn pose(&mut self, question: Question, effort: Effort) -> bool {
        let keeps_witness = self.settings.goal == Goal::Explain && matches!(question, Question::Conflict(..));
        let key = (keeps_witness || !self.prover.symmetric.is_empty()).then(|| self.key(question)).flatten();
        let known = key.as_ref().and_then(|key| self.answers.get(key));
        let known = known
            .filter(|(tried, _, answer)| *tried == effort || matches!(answer, Answer::Never { .. } | Answer::Seen(_)));
        let answer = known.map(|(_, _, answer)| answer.clone()).unwrap_or_else(|| {
            let answer = self.answer(question, effort);
            self.answers.extend(key.map(|key| (key, (effort, question, answer.clone()))));
            answer
        });
        let outlook = match answer {
            Answer::Never { facts, on_trust } => {
                self.used_facts.extend(facts.into_iter().map(|fact| self.prover.facts[fact].1));
                self.refute(question, on_trust);
                return true;
            }
            Answer::Unknown if effort == Effort::Glance => return false,
            Answer::Unknown if effort < Effort::Persist => Outlook::Persistence,
            Answer::Possible(..) => Outlook::Facts,
            Answer::Seen(_) | Answer::Unknown => Outlook::Hopeless,
        };
        self.outlooks.insert(question, outlook);
        false
    }

    fn refute(&mut self, question: Question, on_trust: bool) {
        match question {
            Question::Raised(alarm) => {
                self.alarms[alarm].live = false;
                if !on_trust {
                    self.prover.rule_out_failure(self.alarms[alarm].raised);
                }
            }
            Question::Enables { transition, condition } => {
                self.conditions.list[condition].enablers.set(0, transition, false)
            }
            Question::Meet(..) => {}
            Question::Conflict(first, second) => {
                self.conflicts.set(first, second, false);
                self.conflicts.set(second, first, false);
            }
            Question::Masks { transition, alarm } => {
                self.alarms[alarm].failure.iter_mut().for_each(|it| it.maskers.set(0, transition, false))
            }
            Question::Silences(transition) => self.silences[transition] = false,
            Question::Preempts(first, second) => self.never_preempts.set(first, second, true),
            Question::Shows(transition) => self.shows[transition] = false,
        }
    }

    /// The facts that some answer rests on, in order, each as the index of the first of its orbit.
    pub fn used_facts(&self) -> impl Iterator<Item = usize> {
        self.used_facts.iter().copied()
    }

    /// Whether the facts at hand show that two transitions are never enabled together.
    pub fn never_meet(&mut self, first: usize, second: usize) -> bool {
        self.prover.learning_budget = 0;
        self.prover.work() < self.settings.budget * 3 / 2 && self.pose(Question::Meet(first, second), Effort::Solve)
    }

    /// For [`Goal::Explain`], what is known about a conflict between two transitions, the earlier one first. A witness
    /// belongs to the pair that is given with it, which has the same pattern.
    pub fn conflict(&self, first: usize, second: usize) -> ([usize; 2], &Answer) {
        if !self.touching.get(first, second) {
            return ([first, second], const { &Answer::TRIVIALLY_NEVER });
        }
        match self.key(Question::Conflict(first, second)).and_then(|key| self.answers.get(&key)) {
            Some((_, Question::Conflict(first, second), answer)) => ([*first, *second], answer),
            _ => ([first, second], &Answer::Unknown),
        }
    }

    pub(crate) fn interference(&self, ranks: &[u32]) -> Interference {
        let count = self.prover.transitions.len();
        let splits = self.settings.splits();
        let failures = self
            .alarms
            .iter()
            .filter_map(Alarm::live_failure)
            .filter(|failure| failure.maskers.ones(0).next().is_some());
        let failures: Vec<_> = failures.collect();
        let mut conflicts = BitMatrix::new(count, count + failures.len());
        let mut enablers = BitMatrix::new(self.conditions.list.len(), count);
        for row in 0..count {
            conflicts.unite(row, self.conflicts.row(row));
            if splits {
                conflicts.unite(row, self.preemptable(row).row(0));
            }
        }
        for (column, failure) in (count..).zip(&failures) {
            failure.maskers.ones(0).for_each(|row| conflicts.set(row, column, true));
        }
        for (row, condition) in self.conditions.list.iter().enumerate() {
            enablers.unite(row, condition.enablers.row(0));
        }
        let transition = |(index, transition): (usize, &Transition)| unweave_model::Transition {
            instance: transition.instance,
            selector: transition.selector.clone(),
            needs: self.needs[index].clone(),
            visible: self.shows[index] || !splits && self.silences[index],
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
