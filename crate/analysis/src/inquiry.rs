//! The tables of an analysis. Each entry starts out at what read and write sets allow, and is cleared when its
//! question is refuted, so the tables are sound whenever the work stops.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use unweave_model::{BitMatrix, Interference, RuleId, Test};

use crate::analysis::{Goal, Settings};
use crate::cells::CellSet;
use crate::circuit::Bit;
use crate::diagram::test_for;
use crate::pattern::{Argument, pattern};
use crate::prover::{Among, Answer, Effort, Prover};
use crate::question::{Alarm, Question};

/// The most conjuncts of one transition that are told apart.
const CONJUNCTS: usize = 48;

/// The kinds of question, in the order in which they are asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Topic {
    Needs,
    Alarms,
    Conflicts,
    Enablers,
    Visibility,
    Preemption,
}

const TOPICS: [Topic; 6] =
    [Topic::Needs, Topic::Alarms, Topic::Conflicts, Topic::Enablers, Topic::Visibility, Topic::Preemption];
const EFFORTS: [Effort; 3] = [Effort::Glance, Effort::Solve, Effort::Prove];

/// What a transition needs in order to be enabled, as indices of conditions.
struct Needs {
    tested: Vec<(Test, u32)>,
    rest: u32,
}

/// Questions with one key have one answer.
type Key = (std::mem::Discriminant<Question>, [usize; 2], Vec<Argument>);

/// The questions about one model.
pub struct Inquiry {
    pub prover: Prover,
    settings: Settings,
    alarms: Vec<Alarm>,
    watched: Vec<Bit>,
    /// For each transition, a number that it shares with the same branch of its rule's other instances.
    shapes: Vec<usize>,
    needs: Vec<Needs>,
    conditions: Vec<(Bit, BitMatrix)>,
    known_conditions: FxHashMap<Bit, (u32, Option<Test>)>,
    known_tests: FxHashMap<Test, u32>,
    touching: BitMatrix,
    conflicts: BitMatrix,
    preempts: BitMatrix,
    silences: Vec<bool>,
    shows: Vec<bool>,
    /// The questions that no further effort would refute.
    settled: FxHashSet<Question>,
    answers: FxHashMap<Key, (Effort, Question, Answer)>,
    /// The round of [`EFFORTS`] and [`TOPICS`], the next row of its topic, and what is left of the last row.
    round: usize,
    row: usize,
    pending: Vec<Question>,
    used_facts: BTreeSet<usize>,
    /// The number of questions put to the prover.
    pub asked: u64,
}

impl Inquiry {
    pub(crate) fn new(mut prover: Prover, settings: &Settings, watched: Vec<Bit>) -> Self {
        let count = prover.transitions.len();
        let mut touching = BitMatrix::new(count, count);
        let mut shapes = FxHashMap::default();
        for (index, transition) in prover.transitions.iter().enumerate() {
            for writer in prover.writers_of(transition.reads.union(&transition.writes)).ones(0) {
                if prover.transitions[writer].instance != transition.instance {
                    touching.set(index, writer, true);
                    touching.set(writer, index, true);
                }
            }
            shapes.entry((transition.rule, transition.trail.clone())).or_insert(index);
        }
        let mut preempts = BitMatrix::new(count, count);
        (0..count).for_each(|row| (0..count).for_each(|column| preempts.set(row, column, row != column)));
        prover.symbolic.circuit.work += (count * count / 4) as u64;
        prover.learning_deadline = settings.budget;
        let is_fair = |rule: RuleId| prover.symbolic.model.rules[rule.index()].hints.fair;
        let fair = (0..count).filter(|&index| is_fair(prover.transitions[index].rule));
        Self {
            settings: settings.clone(),
            alarms: Vec::new(),
            watched,
            shapes: prover.transitions.iter().map(|each| shapes[&(each.rule, each.trail.clone())]).collect(),
            needs: Vec::new(),
            conditions: Vec::new(),
            known_conditions: FxHashMap::default(),
            known_tests: FxHashMap::default(),
            conflicts: touching.clone(),
            touching,
            preempts,
            silences: vec![true; count],
            shows: vec![settings.watched.is_some(); count],
            settled: fair.map(Question::Shows).collect(),
            answers: FxHashMap::default(),
            round: 0,
            row: 0,
            pending: Vec::new(),
            used_facts: BTreeSet::new(),
            asked: 0,
            prover,
        }
    }

    pub(crate) fn add_alarm(&mut self, raised: Bit, trusted: bool) {
        if raised != Bit::FALSE {
            let support = self.support(raised);
            self.alarms.push(Alarm { raised, support, trusted, live: true });
        }
    }

    fn support(&mut self, bit: Bit) -> CellSet {
        self.prover.symbolic.cells.support(&mut self.prover.symbolic.circuit, &[bit])
    }

    pub(crate) fn progress(&self) -> f64 {
        self.round as f64 / (EFFORTS.len() * TOPICS.len()) as f64
    }

    /// Whether the budget ran out before every question had been asked in earnest.
    pub fn was_cut_short(&self) -> bool {
        self.round < 2 * TOPICS.len() && self.prover.work() >= self.settings.budget
    }

    /// Whether every transition's needs are known, without which there are no tables.
    pub(crate) fn is_ready(&self) -> bool {
        self.round > 0
    }

    /// Asks a question or lines some up, unless the inquiry is over.
    pub(crate) fn step(&mut self) -> bool {
        let Some(&effort) = EFFORTS.get(self.round / TOPICS.len()) else { return false };
        if self.is_ready() && self.prover.work() >= self.settings.budget {
            return false;
        }
        self.prover.symbolic.circuit.work += 4;
        if let Some(question) = self.pending.pop() {
            self.pose(question, effort);
        } else if let Some(questions) = self.open_questions(TOPICS[self.round % TOPICS.len()], self.row) {
            self.pending = questions.into_iter().rev().filter(|question| !self.settled.contains(question)).collect();
            self.row += 1;
        } else {
            (self.round, self.row) = (self.round + 1, 0);
        }
        true
    }

    /// The questions of one row that have not been refuted, or nothing past the last row.
    fn open_questions(&mut self, topic: Topic, row: usize) -> Option<Vec<Question>> {
        let is_transition = row < self.prover.transitions.len();
        Some(match topic {
            Topic::Needs if is_transition && row == self.needs.len() => {
                let needs = self.needs_of(row);
                self.needs.push(needs);
                Vec::new()
            }
            Topic::Alarms => self.alarms.get(row)?.live.then_some(Question::Raised(row)).into_iter().collect(),
            Topic::Conflicts if is_transition => self
                .conflicts
                .ones(row)
                .filter(|&other| other > row)
                .map(|other| Question::Conflict(row, other))
                .collect(),
            Topic::Enablers => self
                .conditions
                .get(row)?
                .1
                .ones(0)
                .map(|transition| Question::Enables { transition, condition: row })
                .collect(),
            Topic::Visibility if is_transition => {
                let open = [(self.silences[row], Question::Silences(row)), (self.shows[row], Question::Shows(row))];
                open.into_iter().filter_map(|(is_open, question)| is_open.then_some(question)).collect()
            }
            Topic::Preemption if is_transition && self.settings.splits() => {
                let others = self.preemptable(row);
                let open = others.ones(0).filter(|&other| !self.conflicts.get(row, other));
                open.map(|other| Question::Preempts(row, other)).collect()
            }
            _ => return None,
        })
    }

    /// The transitions that `transition` may keep from raising an alarm.
    fn preemptable(&self, transition: usize) -> BitMatrix {
        let (mut cells, writes) = (self.prover.symbolic.cells.none(), &self.prover.transitions[transition].writes);
        for alarm in self.alarms.iter().take_while(|_| self.silences[transition]) {
            if alarm.live && !alarm.support.is_disjoint(writes) {
                cells.union_with(&alarm.support);
            }
        }
        let (writers, mut others) = (self.prover.writers_of(cells.ones()), BitMatrix::new(1, self.shapes.len()));
        writers.ones(0).for_each(|other| others.set(0, other, self.preempts.get(transition, other)));
        others
    }

    /// Splits a transition's guard into parts, one for each set of cells, that a search can test.
    fn needs_of(&mut self, transition: usize) -> Needs {
        let whole = self.prover.symbolic.circuit.all(self.prover.transitions[transition].conjuncts.clone());
        let mut parts: Vec<(CellSet, Bit)> = Vec::new();
        let (mut tested, mut rest) = (Vec::new(), Bit::TRUE);
        let is_fine = self.settings.splits() && self.prover.work() < self.settings.budget;
        for conjunct in if is_fine { self.prover.symbolic.circuit.conjuncts(whole) } else { Vec::new() } {
            let support = self.support(conjunct);
            match parts.iter().position(|(known, _)| *known == support) {
                Some(at) => parts[at].1 = self.prover.symbolic.circuit.and(parts[at].1, conjunct),
                None if parts.len() < CONJUNCTS => parts.push((support, conjunct)),
                None => rest = self.prover.symbolic.circuit.and(rest, conjunct),
            }
        }
        for (_, part) in parts {
            match self.condition(part, true) {
                (row, Some(test)) => tested.push((test, row)),
                (_, None) => rest = self.prover.symbolic.circuit.and(rest, part),
            }
        }
        Needs { tested, rest: self.condition(if is_fine { rest } else { whole }, false).0 }
    }

    /// The row of enablers of a condition, and if `wants_test` its test.
    fn condition(&mut self, bit: Bit, wants_test: bool) -> (u32, Option<Test>) {
        if let Some(known) = self.known_conditions.get(&bit) {
            return known.clone();
        }
        let symbolic = &mut self.prover.symbolic;
        let test = wants_test.then(|| test_for(&mut symbolic.circuit, &symbolic.cells, bit)).flatten();
        let fresh = self.conditions.len() as u32;
        let row = test.clone().map_or(fresh, |test| *self.known_tests.entry(test).or_insert(fresh));
        if row == fresh {
            let support = self.support(bit);
            self.conditions.push((bit, self.prover.writers_of(support.ones())));
        }
        self.known_conditions.insert(bit, (row, test.clone()));
        (row, test)
    }

    fn key(&self, question: Question) -> Option<Key> {
        let pair = match question {
            Question::Raised(_) | Question::Enables { .. } => return None,
            Question::Meet(first, second) | Question::Conflict(first, second) | Question::Preempts(first, second) => {
                [first, second]
            }
            Question::Silences(only) | Question::Shows(only) => [only, only],
        };
        let instances = pair.map(|index| &self.prover.transitions[index]).map(|each| (each.rule, &each.arguments[..]));
        // A temporal property's queries are not among the code that is known to be symmetric.
        let symmetric = if matches!(question, Question::Shows(_)) { &[][..] } else { &self.prover.symmetric };
        let pattern = pattern(&self.prover.symbolic.model, symmetric, &instances);
        Some((std::mem::discriminant(&question), pair.map(|index| self.shapes[index]), pattern))
    }

    /// Whether the question is refuted.
    fn pose(&mut self, question: Question, effort: Effort) -> bool {
        let explains = self.settings.goal == Goal::Explain;
        let key = (explains || !self.prover.symmetric.is_empty()).then(|| self.key(question)).flatten();
        let is_final = |answer: &Answer| matches!(answer, Answer::Never { .. } | Answer::Seen(_));
        let known = key.as_ref().and_then(|key| self.answers.get(key));
        let known = known.filter(|(tried, _, answer)| *tried == effort || is_final(answer)).map(|known| &known.2);
        let fresh;
        let answer = match known {
            Some(answer) => answer,
            None => {
                fresh = self.answer(question, effort);
                if let Some(key) = key {
                    self.answers.insert(key, (effort, question, fresh.clone()));
                }
                &fresh
            }
        };
        match answer {
            Answer::Never { facts, .. } => {
                self.used_facts.extend(facts.iter().map(|&fact| self.prover.facts[fact].1));
                self.refute(question);
                return true;
            }
            Answer::Seen(_) => _ = self.settled.insert(question),
            Answer::Unknown if effort > Effort::Glance => _ = self.settled.insert(question),
            Answer::Unknown | Answer::Possible(..) => {}
        }
        false
    }

    fn answer(&mut self, question: Question, mut effort: Effort) -> Answer {
        let prover = &mut self.prover;
        let size = prover.symbolic.circuit.size();
        let (root, among) = match question {
            Question::Raised(alarm) if self.alarms[alarm].trusted => {
                // Proving a whole invariant is the search's job.
                effort = effort.min(Effort::Solve);
                (self.alarms[alarm].raised, Among::Reached)
            }
            Question::Raised(alarm) => (self.alarms[alarm].raised, Among::Good),
            Question::Enables { transition, condition } => {
                (prover.enables(transition, self.conditions[condition].0), Among::Good)
            }
            Question::Meet(first, second) => (prover.both_enabled(first, second), Among::Good),
            Question::Conflict(first, second) => (prover.conflict(first, second), Among::Good),
            Question::Silences(transition) => {
                effort = effort.min(Effort::Solve);
                (prover.silences(transition, &self.alarms), Among::Reached)
            }
            Question::Preempts(first, second) => (prover.preempts(first, second, &self.alarms), Among::Good),
            Question::Shows(transition) => (prover.shows(transition, &self.watched), Among::Good),
        };
        let answer = prover.ask(root, among, effort);
        prover.symbolic.circuit.shrink(size);
        self.asked += 1;
        answer
    }

    fn refute(&mut self, question: Question) {
        match question {
            Question::Raised(alarm) => self.alarms[alarm].live = false,
            Question::Enables { transition, condition } => self.conditions[condition].1.set(0, transition, false),
            Question::Meet(..) => {}
            Question::Conflict(first, second) => {
                self.conflicts.set(first, second, false);
                self.conflicts.set(second, first, false);
            }
            Question::Silences(transition) => self.silences[transition] = false,
            Question::Preempts(first, second) => self.preempts.set(first, second, false),
            Question::Shows(transition) => self.shows[transition] = false,
        }
    }

    /// The facts that some answer rests on, in order, each as the index of the first of its orbit.
    pub fn used_facts(&self) -> impl Iterator<Item = usize> {
        self.used_facts.iter().copied()
    }

    /// Whether the facts at hand show that two transitions are never enabled together.
    pub fn never_meet(&mut self, first: usize, second: usize) -> bool {
        self.prover.learning_deadline = 0;
        self.prover.work() < 2 * self.settings.budget && self.pose(Question::Meet(first, second), Effort::Solve)
    }

    /// For [`Goal::Explain`], what is known about a conflict between two transitions, the earlier one first. A witness
    /// belongs to the pair that is given with it, which has the same pattern.
    pub fn conflict(&self, first: usize, second: usize) -> ([usize; 2], &Answer) {
        const NEVER: &Answer = &Answer::TRIVIALLY_NEVER;
        match self.key(Question::Conflict(first, second)).and_then(|key| self.answers.get(&key)) {
            _ if !self.touching.get(first, second) => ([first, second], NEVER),
            Some((_, Question::Conflict(first, second), answer)) => ([*first, *second], answer),
            _ => ([first, second], &Answer::Unknown),
        }
    }

    pub(crate) fn interference(&self, ranks: &[u32]) -> Interference {
        let (count, splits) = (self.prover.transitions.len(), self.settings.splits());
        let (mut conflicts, mut enablers) = (self.conflicts.clone(), BitMatrix::new(self.conditions.len(), count));
        self.conditions.iter().enumerate().for_each(|(row, (_, writers))| enablers.unite(row, writers.row(0)));
        (0..count).filter(|_| splits).for_each(|row| conflicts.unite(row, self.preemptable(row).row(0)));
        let transitions = self.prover.transitions.iter().zip(&self.needs).enumerate();
        let transitions = transitions.map(|(index, (transition, needs))| unweave_model::Transition {
            instance: transition.instance,
            selector: transition.selector.clone(),
            conjuncts: needs.tested.clone(),
            rest: needs.rest,
            visible: self.shows[index] || !splits && self.silences[index],
            rank: ranks[transition.rule.index()],
        });
        Interference {
            enabledness: self.settings.enabledness(),
            transitions: transitions.collect(),
            conflicts,
            enablers,
        }
    }
}
