//! The order in which questions are asked.

use unweave_encoding::Work;
use unweave_model::BitMatrix;

use super::Inquiry;
use super::question::Question;
use crate::prover::Effort;

/// The kinds of question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Topic {
    /// No questions: it takes guards apart.
    Needs,
    Alarms,
    Masks,
    Enablers,
    Visibility,
    Conflicts,
    Preemption,
}

/// Cheap and fruitful questions come first, in case the budget runs out.
#[rustfmt::skip]
const ROUNDS: [(Effort, Topic); 21] = {
    use {Effort::*, Topic::*};
    [
        (Glance, Needs), (Glance, Enablers),
        (Solve, Alarms), (Solve, Masks), (Solve, Visibility), (Glance, Conflicts), (Solve, Enablers), (Solve, Conflicts),
        (Solve, Preemption),
        (Prove, Conflicts), (Prove, Alarms), (Prove, Masks), (Prove, Enablers), (Prove, Visibility), (Prove, Preemption),
        (Persist, Alarms), (Persist, Masks), (Persist, Enablers), (Persist, Visibility), (Persist, Conflicts),
        (Persist, Preemption),
    ]
};

/// What might still refute a question that has been asked in earnest.
#[derive(Clone, Copy)]
pub(super) enum Outlook {
    Facts,
    /// Taking on a larger circuit.
    Persistence,
    Hopeless,
}

impl Outlook {
    fn is_due(self, effort: Effort) -> bool {
        matches!((self, effort), (Self::Facts, Effort::Prove) | (Self::Persistence, Effort::Persist))
    }
}

/// The entry of [`ROUNDS`], the next row of its topic, and what is left of the last row.
#[derive(Default)]
pub(super) struct Agenda {
    round: usize,
    row: usize,
    pending: Vec<Question>,
}

impl Inquiry {
    pub(crate) fn progress(&self) -> f64 {
        self.agenda.round as f64 / ROUNDS.len() as f64
    }

    /// Whether the budget ran out before every question had been asked in earnest.
    pub fn was_cut_short(&self) -> bool {
        let is_early = ROUNDS.get(self.agenda.round).is_some_and(|&(effort, _)| effort <= Effort::Solve);
        is_early && self.prover.work() >= self.settings.budget
    }

    /// Whether all needs are known, without which there are no tables.
    pub(crate) fn is_ready(&self) -> bool {
        self.agenda.round > 0
    }

    /// Asks a question or lines some up, unless the inquiry is over.
    pub(crate) fn step(&mut self) -> bool {
        let Some(&(effort, topic)) = ROUNDS.get(self.agenda.round) else { return false };
        // Large questions seldom pay, so they get only what is left of a part of the budget.
        let budget = if effort == Effort::Persist { self.settings.budget / 3 } else { self.settings.budget };
        if self.is_ready() && self.prover.work() >= budget {
            return false;
        }
        self.prover.symbolic.circuit.charge(Work::Steps(2));
        if let Some(question) = self.agenda.pending.pop() {
            self.pose(question, effort);
        } else if let Some(questions) = self.open_questions(topic, self.agenda.row) {
            self.prover.symbolic.circuit.charge(Work::Lookups(questions.len()));
            let is_due = |question: &Question| self.outlooks.get(question).is_none_or(|it| it.is_due(effort));
            self.agenda.pending = questions.into_iter().rev().filter(is_due).collect();
            self.agenda.row += 1;
        } else {
            self.prover.symbolic.circuit.freeze();
            self.agenda = Agenda { round: self.agenda.round + 1, ..Agenda::default() };
        }
        true
    }

    /// The questions of one row that have not been refuted, or nothing past the last row.
    fn open_questions(&mut self, topic: Topic, row: usize) -> Option<Vec<Question>> {
        let is_transition = row < self.prover.transitions.len();
        let each = |row: &BitMatrix, question: &dyn Fn(usize) -> Question| row.ones(0).map(question).collect();
        Some(match topic {
            Topic::Needs => return self.find_needs(row).then(Vec::new),
            Topic::Alarms => self.alarms.get(row)?.live.then_some(Question::Raised(row)).into_iter().collect(),
            Topic::Masks => match self.alarms.get(row)?.live_failure() {
                Some(failure) => {
                    self.conditions.want(&failure.needs);
                    each(&failure.maskers, &|transition| Question::Masks { transition, alarm: row })
                }
                None => Vec::new(),
            },
            Topic::Enablers => match self.conditions.list.get(row)? {
                condition if condition.wanted => {
                    each(&condition.enablers, &|transition| Question::Enables { transition, condition: row })
                }
                _ => Vec::new(),
            },
            Topic::Visibility if is_transition => {
                let open = [(self.silences[row], Question::Silences(row)), (self.shows[row], Question::Shows(row))];
                open.into_iter().filter_map(|(is_open, question)| is_open.then_some(question)).collect()
            }
            Topic::Conflicts if is_transition => self
                .conflicts
                .ones(row)
                .filter(|&other| other > row)
                .map(|other| Question::Conflict(row, other))
                .collect(),
            Topic::Preemption if is_transition && self.settings.splits() => {
                let others = self.preemptable(row);
                let open = others.ones(0).filter(|&other| !self.conflicts.get(row, other));
                open.map(|other| Question::Preempts(row, other)).collect()
            }
            _ => return None,
        })
    }
}
