//! Works through the schedule, one question at a time.

use unweave_encoding::Work;
use unweave_model::BitMatrix;

use super::Relations;
use super::question::Question;
use super::schedule::{Position, ROUNDS, Retry, Topic};
use crate::prover::Effort;

impl Relations {
    pub(crate) fn progress(&self) -> f64 {
        self.position.round as f64 / ROUNDS.len() as f64
    }

    /// Whether the budget ran out before every question had been put to SAT.
    pub fn was_cut_short(&self) -> bool {
        let is_early = ROUNDS.get(self.position.round).is_some_and(|&(effort, _)| effort <= Effort::Sat);
        is_early && self.prover.work() >= self.settings.budget
    }

    /// Whether all needs are known, without which there are no tables.
    pub(crate) fn is_ready(&self) -> bool {
        self.position.round > 0
    }

    /// Asks a question or lines some up, unless all rounds are over.
    pub(crate) fn step(&mut self) -> bool {
        let Some(&(effort, topic)) = ROUNDS.get(self.position.round) else { return false };
        // Large questions seldom pay, so they get only what is left of a part of the budget.
        let budget = if effort == Effort::LargeCircuits { self.settings.budget / 3 } else { self.settings.budget };
        if self.is_ready() && self.prover.work() >= budget {
            return false;
        }
        self.prover.symbolic.circuit.charge(Work::Steps(2));
        if let Some(question) = self.position.pending.pop() {
            self.ask(question, effort);
        } else if let Some(questions) = self.open_questions(topic, self.position.row) {
            self.prover.symbolic.circuit.charge(Work::Lookups(questions.len()));
            let is_due =
                |question: &Question| self.retries.get(question).is_none_or(|&retry| retry == Retry::With(effort));
            self.position.pending = questions.into_iter().rev().filter(is_due).collect();
            if let [Question::Enables { condition, .. }, _, ..] = self.position.pending[..]
                && effort > Effort::Simulation
                && !self.prover.symmetric.is_empty()
            {
                self.conditions.seek_subject(&mut self.prover, condition);
            }
            self.position.row += 1;
        } else {
            self.prover.symbolic.circuit.freeze();
            self.position = Position { round: self.position.round + 1, ..Position::default() };
        }
        true
    }

    /// The questions of one row that have not been refuted, or nothing past the last row.
    fn open_questions(&mut self, topic: Topic, row: usize) -> Option<Vec<Question>> {
        let is_transition = row < self.prover.transitions.len();
        let each = |row: &BitMatrix, question: &dyn Fn(usize) -> Question| row.ones(0).map(question).collect();
        Some(match topic {
            Topic::Needs => return self.find_needs(row).then(Vec::new),
            Topic::Bounds => return self.bounds.as_mut()?.step(&mut self.prover).then(Vec::new),
            Topic::Targets => self.targets.get(row)?.live.then_some(Question::Reachable(row)).into_iter().collect(),
            Topic::HiddenFailures => match self.targets.get(row)?.live_failure() {
                Some(failure) => {
                    self.conditions.want(&failure.needs);
                    each(&failure.hiders, &|transition| Question::HidesFailure { transition, target: row })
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
                let open = [
                    (self.visible_to_safety[row], Question::VisibleToSafety(row)),
                    (self.visible_to_temporal[row], Question::VisibleToTemporal(row)),
                ];
                open.into_iter().filter_map(|(is_open, question)| is_open.then_some(question)).collect()
            }
            Topic::Conflicts if is_transition => self
                .conflicts
                .ones(row)
                .filter(|&other| other > row)
                .map(|other| Question::Conflict(row, other))
                .collect(),
            Topic::Preemption if is_transition && self.settings.asks_preemption() => {
                let others = self.preemptable(row);
                let open = others.ones(0).filter(|&other| !self.conflicts.get(row, other));
                open.map(|other| Question::Preempts(row, other)).collect()
            }
            _ => return None,
        })
    }
}
