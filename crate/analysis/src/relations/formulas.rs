//! Each question as a circuit that holds in the states that answer "yes".

use unweave_encoding::{Bit, LARGE_CIRCUIT, Work};
use unweave_model::{Engine, Faulted, Firing};

use super::Relations;
use super::question::Question;
use super::target::Target;
use crate::prover::{Answer, Effort, Prover, States};

/// A conflict of more gates than this is split by cases, if the two transitions share a counter with few codes.
const WORTH_CASES: usize = 200;
const MOST_CASES: u64 = 65;

impl Relations {
    pub(super) fn answer(&mut self, question: Question, effort: Effort) -> Answer {
        let nodes = self.prover.symbolic.circuit.size();
        let answer = self.try_answer(question, effort).unwrap_or(Answer::Unknown);
        self.prover.symbolic.circuit.shrink(nodes);
        answer
    }

    /// Nothing if the question is too large for this effort.
    fn try_answer(&mut self, question: Question, effort: Effort) -> Option<Answer> {
        let fits = |size: usize| (size <= effort.largest_question()).then_some(());
        let (root, among) = match question {
            Question::Reachable(target) => {
                let Target { holds, size, trusted, .. } = self.targets[target];
                fits(size)?;
                (holds, if trusted { States::Reachable } else { States::PassingInvariants })
            }
            Question::Enables { transition, condition } => {
                let condition = &self.conditions.list[condition];
                fits(condition.size)?;
                (self.prover.falsifies(transition, &[!condition.holds]), States::PassingInvariants)
            }
            Question::CoEnabled(first, second) => (self.prover.both_enabled(first, second), States::PassingInvariants),
            Question::Conflict(first, second) => return Some(self.prover.conflict(first, second, effort)),
            Question::HidesFailure { transition, target } => {
                fits(self.targets[target].size)?;
                (self.prover.falsifies(transition, &[self.targets[target].holds]), States::Reachable)
            }
            Question::VisibleToSafety(transition) => {
                let targets = self.touched(&[transition], effort)?;
                (self.prover.falsifies(transition, &targets), States::Reachable)
            }
            Question::Preempts(first, second) => {
                let targets = self.touched(&[first, second], effort)?;
                (self.prover.preempts(first, second, &targets), States::PassingInvariants)
            }
            Question::VisibleToTemporal(transition) => {
                let both_ways: Vec<_> = self.watched.iter().flat_map(|&watched| [watched, !watched]).collect();
                (self.prover.falsifies(transition, &both_ways), States::PassingInvariants)
            }
        };
        // To rule out a bad state by facts is to verify the model, which is the search's job.
        let effort = if among == States::Reachable { effort.without_relational_facts() } else { effort };
        Some(self.prover.ask(root, among, effort))
    }

    /// The live targets, failures aside, that each of these transitions may change.
    fn touched(&mut self, transitions: &[usize], effort: Effort) -> Option<Vec<Bit>> {
        self.prover.symbolic.circuit.charge(Work::OverlapTests(self.targets.len()));
        let is_touched =
            |target: &&Target| transitions.iter().all(|&each| target.is_touched_by(&self.prover.transitions[each]));
        let targets = self.targets.iter().filter(is_touched);
        targets.map(|target| (target.size <= effort.largest_question()).then_some(target.holds)).collect()
    }
}

impl Prover {
    fn both_enabled(&mut self, first: usize, second: usize) -> Bit {
        let first = &self.transitions[first];
        let second = &self.transitions[second];
        if first.excludes(second) { Bit::FALSE } else { self.symbolic.circuit.and(first.enabled, second.enabled) }
    }

    /// Where the transition makes one of the conditions false.
    pub(crate) fn falsifies(&mut self, transition: usize, conditions: &[Bit]) -> Bit {
        let after = self.after(transition, conditions);
        let circuit = &mut self.symbolic.circuit;
        let falls: Vec<_> = conditions.iter().zip(after).map(|(&before, after)| circuit.and(before, !after)).collect();
        let any = circuit.any(falls);
        circuit.and(self.transitions[transition].enabled, any)
    }

    fn preempts(&mut self, first: usize, second: usize, before: &[Bit]) -> Bit {
        let both = self.both_enabled(first, second);
        let before = if both == Bit::FALSE { &[] } else { before };
        let after_first = self.after(first, before);
        let after_second = self.after(second, before);
        let after_both = self.after(first, &after_second);
        let circuit = &mut self.symbolic.circuit;
        let missed = |at: usize| circuit.all([!before[at], !after_first[at], after_second[at], !after_both[at]]);
        let missed: Vec<_> = (0..before.len()).map(missed).collect();
        let any = circuit.any(missed);
        circuit.and(both, any)
    }

    pub(crate) fn conflict(&mut self, first: usize, second: usize, effort: Effort) -> Answer {
        let both = self.both_enabled(first, second);
        let [one, other] = [first, second].map(|transition| &self.transitions[transition]);
        let size = 2 * (one.size + other.size);
        let counter = self.shared_counter(first, second);
        let largest = if counter.is_some() { LARGE_CIRCUIT } else { effort.largest_question() };
        if both != Bit::FALSE && !one.is_opaque && !other.is_opaque && size <= largest {
            let disagree = self.disagree(first, second);
            let mut root = self.symbolic.circuit.and(both, disagree);
            if let Some(counter) = counter.filter(|_| size > WORTH_CASES && effort > Effort::Simulation) {
                root = self.by_cases(root, counter);
            }
            return self.ask(root, States::PassingInvariants, effort);
        }
        match self.concrete_conflict(first, second) {
            Some(state) => Answer::Seen(state),
            // They may still turn out never to be enabled together.
            None => Some(self.ask(both, States::PassingInvariants, effort))
                .filter(Answer::is_never)
                .unwrap_or(Answer::Unknown),
        }
    }

    /// Where the two do not commute, given that both are enabled.
    fn disagree(&mut self, first: usize, second: usize) -> Bit {
        let circuit = &mut self.symbolic.circuit;
        let [mut one, mut other] = [(first, second), (second, first)].map(|(earlier, later)| {
            let earlier = &self.transitions[earlier];
            let later = &self.transitions[later];
            let before = [vec![circuit.any(later.fails)], circuit.conjuncts(later.enabled)].concat();
            let then = circuit.after(&earlier.update, &earlier.writes, &before);
            let changed = before.iter().zip(&then).skip(1).filter(|(before, then)| before != then);
            let stays_enabled = circuit.all(changed.map(|(_, &then)| then));
            (stays_enabled, then[0], circuit.compose(&earlier.update, &earlier.writes, &later.update))
        });
        // A network's size is the sum of its counters, so it agrees if they do.
        let is_size = |offset| self.sizes.iter().any(|&(size, _)| size == self.symbolic.cells.at(offset));
        [&mut one.2, &mut other.2].into_iter().for_each(|update| update.retain(|&(offset, _)| !is_size(offset)));
        let same = circuit.same_state(&one.2, &other.2);
        let commute = circuit.all([one.0, other.0, same]);
        // If each makes the other fail, the failure is found in either order.
        let both_fail = circuit.and(one.1, other.1);
        circuit.and(!commute, !both_fail)
    }

    /// A small cell that both test and both write, such as the length of a queue.
    fn shared_counter(&self, first: usize, second: usize) -> Option<usize> {
        let first = &self.transitions[first];
        let second = &self.transitions[second];
        let is_counter = |&cell: &usize| {
            first.guard_reads[cell]
                && second.guard_reads[cell]
                && (2..MOST_CASES).contains(&self.symbolic.cells[cell].largest_code)
        };
        first.writes.intersection(&second.writes).find(is_counter)
    }

    /// The same function, built for each code of a cell. With a queue's length known, a send and a receive make the
    /// very same gates in both orders, and the question folds away.
    fn by_cases(&mut self, root: Bit, cell: usize) -> Bit {
        let cells = &self.symbolic.cells;
        let circuit = &mut self.symbolic.circuit;
        let cases = (0..=cells[cell].largest_code).map(|code| {
            let case = circuit.after(&cells[cell].set_to(code), &cells.none(), &[root])[0];
            let applies = cells[cell].has_code(circuit, code);
            circuit.and(applies, case)
        });
        let cases: Vec<_> = cases.collect();
        let split = circuit.any(cases);
        if circuit.cone_size(&[split]) < circuit.cone_size(&[root]) { split } else { root }
    }

    /// A sampled state in which the two conflict, by the interpreter. That is cheaper where their circuits are large.
    fn concrete_conflict(&mut self, first: usize, second: usize) -> Option<Vec<u64>> {
        let [one, other] = [first, second].map(|transition| &self.transitions[transition]);
        let instances = [one.instance, other.instance];
        let never_co_enabled = one.excludes(other);
        let shared = if never_co_enabled { 0 } else { self.moves_in(first) & self.moves_in(second) };
        (0..u128::BITS).filter(|&probe| shared >> probe & 1 == 1).take(8).find_map(|probe| {
            let state = self.sample.probe(probe).to_vec();
            self.symbolic.circuit.charge(Work::Firings(8));
            let [one, other] = [[0, 1], [1, 0]].map(|[earlier, later]| {
                let mut middle = state.clone();
                let mut end = state.clone();
                self.interpreter.fire(instances[earlier], &state, &mut middle)?;
                Ok::<_, Faulted>((self.interpreter.fire(instances[later], &middle, &mut end)?, end))
            });
            (one != other || one.is_ok_and(|(firing, _)| firing != Firing::Moved)).then_some(state)
        })
    }

    /// The sample's probes in which a transition moves.
    fn moves_in(&mut self, index: usize) -> u128 {
        *self.moves[index].get_or_insert_with(|| {
            let transition = &self.transitions[index];
            let mut next = vec![0; self.symbolic.model.words()];
            self.symbolic.circuit.charge(Work::Firings(u128::BITS as usize));
            let moves = |&probe: &u32| {
                let state = self.sample.probe(probe);
                transition.selector.iter().all(|test| test.holds(state))
                    && self.interpreter.fire(transition.instance, state, &mut next) == Ok(Firing::Moved)
            };
            let probes = (0..u128::BITS).take_while(|_| self.sample.starts > 0);
            probes.filter(moves).fold(0, |probes, probe| probes | 1 << probe)
        })
    }

    /// Simplifies the transitions that had to allow for a failure which turns out to be impossible.
    pub(super) fn rule_out_failure(&mut self, impossible: Bit) {
        for transition in self.transitions.iter_mut().filter(|transition| transition.fails.contains(&impossible)) {
            transition.fails = transition.fails.map(|fails| if fails == impossible { Bit::FALSE } else { fails });
            transition.enabled =
                self.symbolic.circuit.all([transition.guard, !transition.fails[0], !transition.fails[1]]);
        }
    }
}
