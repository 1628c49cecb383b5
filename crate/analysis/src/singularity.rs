//! Proves that a set of rules is *singular*, which Algorithm 2 of the reversible rules paper needs.
//!
//! Whatever can happen after two of them, `r1` then `r2`, can happen after just one, with the other following to the
//! same state. "Whatever" is each other rule's firing, each fault and each broken invariant. A progenitor need not be
//! reachable, so the proof uses no facts about reachable states.

use std::rc::Rc;

use unweave_encoding::{Bit, Branches, CellSet, SymbolicModel, Transition, Update, Work};
use unweave_model::{Enabledness, InstanceId, Instances, Model, PropertyKind, ScalarKind};

use crate::prover::{Answer, Prover, States};
use crate::sample::Sampler;

/// The proof is given up after this much work.
const BUDGET: u64 = 30_000_000;

/// Something that must not depend on two reversible firings at once.
enum Event {
    Bad(Bit, CellSet),
    Firing(usize),
}

/// Some transitions fired in a row, as one.
#[derive(Clone)]
struct Sequence {
    enabled: Bit,
    update: Update,
    writes: CellSet,
}

/// A proof in progress.
pub struct Singularity {
    prover: Prover,
    instances: Instances,
    /// For each rule.
    is_reversible: Vec<bool>,
    encoded: usize,
    reversible: Vec<usize>,
    events: Vec<Event>,
    /// The next pair of reversible transitions, for the last event.
    pair: usize,
}

impl Singularity {
    /// A proof for the marked rules. There is none for models that are too large, or whose assumptions a progenitor
    /// may break.
    pub fn new(model: Rc<Model>, is_reversible: Vec<bool>) -> Option<Self> {
        if crate::limits::check_size(&model).is_err() || !model.assumptions.is_empty() {
            return None;
        }
        let sample = Sampler::new(&model, 1).finish();
        let prover = Prover::new(SymbolicModel::new(model.clone()), Vec::new(), sample, Vec::new());
        let instances = Instances::new(&model.rules);
        let mut proof =
            Self { prover, instances, is_reversible, encoded: 0, reversible: Vec::new(), events: Vec::new(), pair: 0 };
        for property in model.properties.iter().filter(|property| property.selected) {
            if let PropertyKind::Invariant(query) = property.kind {
                let invariant = proof.prover.symbolic.query(query);
                let bad = proof.prover.symbolic.circuit.or(invariant.faults, !invariant.holds);
                proof.add_bad_condition(bad);
            }
        }
        Some(proof)
    }

    /// Does about this much work, and once the proof is over says whether it went through.
    pub fn advance(&mut self, work: u64) -> Option<bool> {
        let deadline = self.prover.work().saturating_add(work.max(1));
        while self.prover.work() < deadline {
            self.prover.symbolic.circuit.charge(Work::Steps(1));
            if self.prover.work() > BUDGET {
                return Some(false);
            } else if self.encoded < self.instances.count() {
                self.encode_next();
            } else if self.events.is_empty() {
                return Some(true);
            } else if self.pair == self.reversible.len().pow(2) {
                self.events.pop();
                self.pair = 0;
            } else if !self.prove_next() {
                return Some(false);
            }
        }
        None
    }

    fn add_bad_condition(&mut self, bad: Bit) {
        let SymbolicModel { cells, circuit, .. } = &mut self.prover.symbolic;
        self.events.push(Event::Bad(bad, cells.support(circuit, &[bad])));
    }

    fn encode_next(&mut self) {
        let id = InstanceId::new(self.encoded);
        let (rule, _) = self.instances.locate(id);
        let instance = self.prover.symbolic.instance(id, Branches::Joined, Enabledness::Moves);
        instance.fails.into_iter().chain(instance.hits).for_each(|bad| self.add_bad_condition(bad));
        for transition in instance.transitions {
            match self.is_reversible[rule.index()] {
                true => self.reversible.push(self.prover.transitions.len()),
                false => self.events.push(Event::Firing(self.prover.transitions.len())),
            }
            self.prover.transitions.push(transition);
        }
        self.encoded += 1;
    }

    fn prove_next(&mut self) -> bool {
        let count = self.reversible.len();
        let pair = [self.reversible[self.pair / count], self.reversible[self.pair % count]];
        self.pair += 1;
        let size = self.prover.symbolic.circuit.size();
        let transitions = &self.prover.transitions;
        let [first, second] = pair.map(|index| &transitions[index]);
        let bears_on = |transition: &Transition| match &self.events[self.events.len() - 1] {
            Event::Bad(_, support) => !transition.writes.is_disjoint(support),
            Event::Firing(other) => touch(transition, &transitions[*other]),
        };
        if !bears_on(second) || !bears_on(first) && !touch(first, second) {
            return true;
        }
        let exception = match self.events[self.events.len() - 1] {
            Event::Bad(bad, _) => self.bad_condition_needs_both(pair, bad),
            Event::Firing(other) => self.firing_needs_both(pair, other),
        };
        let answer = self.prover.solve(exception, States::Reachable);
        self.prover.symbolic.circuit.shrink(size);
        matches!(answer, Answer::Never { .. })
    }

    fn bad_condition_needs_both(&mut self, [first, second]: [usize; 2], bad: Bit) -> Bit {
        let [both, by_first, by_second] = [&[first, second][..], &[first], &[second]].map(|firings| {
            let Sequence { enabled, update, writes } = self.sequence(firings);
            let after = self.prover.symbolic.circuit.after(&update, &writes, &[bad])[0];
            self.prover.symbolic.circuit.and(enabled, after)
        });
        self.prover.symbolic.circuit.all([both, !by_first, !by_second])
    }

    fn firing_needs_both(&mut self, [first, second]: [usize; 2], other: usize) -> Bit {
        let given = self.sequence(&[first, second, other]);
        let mut exception = given.enabled;
        for twin in self.twins(other) {
            for order in [[first, twin, second], [second, twin, first]] {
                let reordered = self.sequence(&order);
                let circuit = &mut self.prover.symbolic.circuit;
                let agrees = circuit.same_state(&given.update, &reordered.update);
                let serves = circuit.and(reordered.enabled, agrees);
                exception = circuit.and(exception, !serves);
            }
        }
        exception
    }

    /// The transitions that differ from this one at most in a multiset's slot, which other firings shift.
    fn twins(&self, index: usize) -> Vec<usize> {
        let model = &self.prover.symbolic.model;
        let transitions = &self.prover.transitions;
        let Transition { rule, arguments, .. } = &transitions[index];
        let parameters = &model.rules[rule.index()].frame.bound;
        let agrees = |other: &Transition, at: usize| {
            other.arguments[at] == arguments[at] || model.types.scalar(parameters[at].ty).kind == ScalarKind::Slot
        };
        let is_twin = |other: &Transition| other.rule == *rule && (0..arguments.len()).all(|at| agrees(other, at));
        (0..transitions.len()).filter(|&other| is_twin(&transitions[other])).collect()
    }

    fn sequence(&mut self, firings: &[usize]) -> Sequence {
        let Prover { symbolic, transitions, .. } = &mut self.prover;
        let mut sequence = Sequence { enabled: Bit::TRUE, update: Update::new(), writes: symbolic.cells.none() };
        for next in firings.iter().map(|&index| &transitions[index]) {
            let enabled = symbolic.circuit.after(&sequence.update, &sequence.writes, &[next.enabled])[0];
            sequence.enabled = symbolic.circuit.and(sequence.enabled, enabled);
            sequence.update = symbolic.circuit.compose(&sequence.update, &sequence.writes, &next.update);
            sequence.writes.union_with(&next.writes);
        }
        sequence
    }
}

/// Whether one writes what the other reads or writes.
fn touch(one: &Transition, other: &Transition) -> bool {
    !(one.writes.is_disjoint(&other.reads)
        && one.writes.is_disjoint(&other.writes)
        && other.writes.is_disjoint(&one.reads))
}
