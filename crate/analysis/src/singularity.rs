//! Proves that a set of rules is *singular*, which Algorithm 2 of the reversible rules paper needs.
//!
//! Whatever can happen after two of them, `r1` then `r2`, can happen after just one, with the other following to the
//! same state. "Whatever" is each other rule's firing, each fault and each broken invariant. A progenitor need not be
//! reachable, so the proof uses no facts about reachable states.
//!
//! To check for deadlock, the algorithm also needs to know the *persistent* rules: those that go on moving, or else
//! fault, whichever reversible rule fires.

use std::rc::Rc;

use unweave_encoding::{Bit, Branches, CellSet, SymbolicModel, Transition, Update, Work};
use unweave_model::{BitMatrix, DeadVariable, Enabledness, InstanceId, Instances, Model, PropertyKind, ScalarKind};

use crate::prover::{Answer, Prover, States};
use crate::sample::Sampler;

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
    /// For each rule, whether it has been persistent so far.
    is_persistent: Vec<bool>,
    /// The transitions that are still to be tried for persistence.
    untried: Vec<usize>,
    budget: u64,
}

impl Singularity {
    /// There is no proof for models that are too large, or whose assumptions a progenitor may break.
    pub fn applies_to(model: &Model) -> bool {
        crate::limits::check_size(model).is_ok() && model.assumptions.is_empty()
    }

    /// A proof for the marked rules, which is given up after `budget` work.
    pub fn new(model: Rc<Model>, is_reversible: Vec<bool>, budget: u64) -> Option<Self> {
        if !Self::applies_to(&model) {
            return None;
        }
        let sample = Sampler::new(&model, &[], 1).finish();
        let prover = Prover::new(SymbolicModel::new(model.clone()), Vec::new(), sample, Vec::new());
        let instances = Instances::new(&model.rules);
        let mut proof = Self {
            prover,
            instances,
            is_persistent: is_reversible.iter().map(|is| !is).collect(),
            is_reversible,
            encoded: 0,
            reversible: Vec::new(),
            events: Vec::new(),
            pair: 0,
            untried: Vec::new(),
            budget,
        };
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
            if self.encoded == self.instances.count() && self.events.is_empty() {
                let Some(transition) = self.untried.pop() else { return Some(true) };
                let rule = self.prover.transitions[transition].rule.index();
                self.is_persistent[rule] = self.is_persistent[rule] && self.persists(transition);
            } else if self.prover.work() > self.budget {
                return Some(false);
            } else if self.encoded < self.instances.count() {
                self.encode_next();
            } else if self.pair == self.reversible.len().pow(2) {
                self.events.pop();
                self.pair = 0;
            } else if !self.prove_next() {
                return Some(false);
            }
        }
        None
    }

    /// The work done so far.
    pub fn work(&self) -> u64 {
        self.prover.work()
    }

    /// For each rule, whether it is persistent, once the proof has gone through.
    pub fn persistent_rules(&self) -> &[bool] {
        &self.is_persistent
    }

    /// Those of them whose every move changes a variable other than these. Any other move could be one that only gives
    /// a reset variable the value that it had, which a deadlocked state allows.
    pub fn persistent_rules_despite(&mut self, reset: &[DeadVariable]) -> Vec<bool> {
        let mut is_persistent = self.is_persistent.clone();
        let is_reset = |bit: u32| reset.iter().any(|it| (it.offset..it.offset + it.width).contains(&bit));
        for index in 0..self.prover.transitions.len() {
            let Prover { symbolic, transitions, .. } = &mut self.prover;
            let Transition { rule, enabled, update, .. } = &transitions[index];
            let rule = rule.index();
            if is_persistent[rule] {
                let lasting: Update = update.iter().filter(|&&(bit, _)| !is_reset(bit)).copied().collect();
                let unchanged = symbolic.circuit.same_state(&lasting, &[]);
                let only_restores = symbolic.circuit.and(*enabled, unchanged);
                is_persistent[rule] = self.prover.solve(only_restores, States::Reachable).is_never();
            }
        }
        is_persistent
    }

    /// For each reversible instance, the instances that it does not touch, once the proof has gone through.
    pub fn commuting(&self) -> BitMatrix {
        let transitions = &self.prover.transitions;
        let mut commuting = BitMatrix::new(self.instances.count(), self.instances.count());
        for reversible in self.reversible.iter().map(|&index| &transitions[index]) {
            for other in transitions {
                commuting.set(reversible.instance.index(), other.instance.index(), !touch(reversible, other));
            }
        }
        commuting
    }

    /// Whether after each reversible firing a transition, or one of its twins, still moves or faults.
    fn persists(&mut self, index: usize) -> bool {
        (0..self.reversible.len()).all(|position| {
            let reversible = self.reversible[position];
            if self.prover.transitions[reversible].writes.is_disjoint(&self.prover.transitions[index].reads) {
                return true;
            } else if self.prover.work() > self.budget {
                return false;
            }
            let size = self.prover.symbolic.circuit.size();
            let twins = self.twins(index).into_iter().map(|twin| &self.prover.transitions[twin]);
            let ways: Vec<_> = twins.flat_map(|twin| [twin.enabled, twin.fails[0], twin.fails[1]]).collect();
            let ways = self.prover.after(reversible, &ways);
            let Prover { symbolic, transitions, .. } = &mut self.prover;
            let goes_on = symbolic.circuit.any(ways);
            let stops = symbolic.circuit.all([transitions[index].enabled, transitions[reversible].enabled, !goes_on]);
            let answer = self.prover.solve(stops, States::Reachable);
            self.prover.symbolic.circuit.shrink(size);
            answer.is_never()
        })
    }

    fn add_bad_condition(&mut self, bad: Bit) {
        if bad == Bit::FALSE {
            return;
        }
        let SymbolicModel { cells, circuit, .. } = &mut self.prover.symbolic;
        self.events.push(Event::Bad(bad, cells.support(circuit, &[bad])));
    }

    fn encode_next(&mut self) {
        let id = InstanceId::new(self.encoded);
        let (rule, _) = self.instances.locate(id);
        let instance = self.prover.symbolic.instance(id, Branches::Joined, Enabledness::Moves);
        instance.fails.into_iter().chain(instance.hits).for_each(|bad| self.add_bad_condition(bad));
        for transition in instance.transitions {
            let index = self.prover.transitions.len();
            if self.is_reversible[rule.index()] {
                self.reversible.push(index);
            } else {
                self.events.push(Event::Firing(index));
                self.untried.push(index);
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
