//! Finds transitions that are independent of all others, in a short proof.
//!
//! Such a transition commutes with whatever else is enabled, and never turns a bad state into a good one. So it is a
//! stubborn set by itself in every state. Unlike an [`Analysis`](crate::Analysis), this fills no tables, seeks no
//! facts and encodes only what a question needs. It gives up on a rule at the first question that is not refuted.
//!
//! The first question is whether the rule is *local*: each rule that touches what it writes is plainly disabled while
//! it is enabled, as the other steps of its own process are, or else changes nothing. Most rules fail that, which takes
//! no solver.

use std::cell::LazyCell;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use unweave_encoding::{Bit, Branches, CellSet, Condition, Footprint, SymbolicModel, Transition, Update, Work};
use unweave_model::{
    BitMatrix, Enabledness, IndependentRule, IndependentRules, InstanceId, Instances, Model, PropertyKind, QueryId,
    RuleId, Test, TypeId,
};

use crate::prover::{Effort, Prover, States};
use crate::relations::interchangeable;
use crate::sample::Sampler;

/// The work after which the rules that are left count as dependent.
const BUDGET: u64 = 450_000;
const MOST_INSTANCES: usize = 512;

/// The scalarsets in which rules and properties are symmetric. Most proofs end before they need to know.
pub type Symmetric = LazyCell<Vec<TypeId>, Box<dyn FnOnce() -> Vec<TypeId>>>;

/// A proof in progress.
pub struct IndependenceProof {
    prover: Prover,
    instances: Instances,
    symmetric: Symmetric,
    invariants: Vec<QueryId>,
    /// Where each invariant is broken or faults, once needed.
    broken: Option<Vec<Bit>>,
    /// The footprints of the first instances, as far as they were needed.
    footprints: Vec<Footprint>,
    /// The transition, if any, of each instance that had to be encoded whole.
    whole: FxHashMap<InstanceId, Option<usize>>,
    next_rule: usize,
    /// The transitions that are independent, each with its idle neighbours.
    independent: Vec<(usize, Vec<InstanceId>)>,
}

impl IndependenceProof {
    /// There is none for a large model, or for one with assumptions, covers or temporal properties.
    pub fn new(model: Rc<Model>, symmetric: Symmetric) -> Option<Self> {
        let instances = Instances::new(&model.rules);
        let invariant =
            |kind: &PropertyKind| if let PropertyKind::Invariant(query) = *kind { Some(query) } else { None };
        let selected = model.properties.iter().filter(|property| property.selected);
        let invariants = selected.map(|property| invariant(&property.kind)).collect::<Option<_>>()?;
        crate::limits::check_size(&model).ok()?;
        if !model.assumptions.is_empty() || instances.count() > MOST_INSTANCES {
            return None;
        }
        let sample = Sampler::new(&model, &[], 1).finish();
        Some(Self {
            prover: Prover::new(SymbolicModel::new(model), Vec::new(), sample, Vec::new()),
            instances,
            symmetric,
            invariants,
            broken: None,
            footprints: Vec::new(),
            whole: FxHashMap::default(),
            next_rule: 0,
            independent: Vec::new(),
        })
    }

    /// The work done so far.
    pub fn work(&self) -> u64 {
        self.prover.work()
    }

    /// Tries one more rule, and gives the independent ones once the proof is over.
    pub fn advance(&mut self) -> Option<IndependentRules> {
        if self.next_rule == self.prover.symbolic.model.rules.len() || self.work() >= BUDGET {
            return Some(self.rules());
        }
        self.try_rule(RuleId::new(self.next_rule));
        self.next_rule += 1;
        None
    }

    /// Tries the first instance, and the others in those branches in which that is independent.
    fn try_rule(&mut self, rule: RuleId) {
        let mut proved = Vec::new();
        for (ordinal, instance) in self.instances.of(rule).map(InstanceId).enumerate() {
            if self.work() >= BUDGET || ordinal > 0 && proved.is_empty() {
                return;
            }
            let Some(idle) = self.idle_neighbours(instance) else { continue };
            for branch in self.encode(instance, Branches::Split) {
                let decisions = self.prover.transitions[branch].decisions.clone();
                let is_independent = match ordinal {
                    0 => self.is_independent(branch),
                    _ => proved.contains(&decisions) && (self.has_one_orbit(rule) || self.is_independent(branch)),
                };
                if is_independent {
                    proved.extend((ordinal == 0).then_some(decisions));
                    self.independent.push((branch, idle.clone()));
                }
            }
        }
    }

    /// Whether symmetry maps the rule's first instance to each of the others.
    fn has_one_orbit(&self, rule: RuleId) -> bool {
        let SymbolicModel { model, cells, .. } = &self.prover.symbolic;
        let rule = &model.rules[rule.index()];
        rule.parameters.len() == 1 && interchangeable(model, cells, &self.symmetric).contains(&rule.frame.bound[0].ty)
    }

    /// The indices of the instance's new transitions. An idle firing counts as disabled only among branches, as that
    /// takes the solver.
    fn encode(&mut self, instance: InstanceId, branches: Branches) -> Range<usize> {
        let enabledness = if branches == Branches::Split { Enabledness::Moves } else { Enabledness::Fires };
        let first = self.prover.transitions.len();
        self.prover.transitions.extend(self.prover.symbolic.instance(instance, branches, enabledness).transitions);
        self.prover.moves.resize(self.prover.transitions.len(), None);
        first..self.prover.transitions.len()
    }

    fn footprint(&mut self, instance: InstanceId) -> &Footprint {
        let SymbolicModel { model, cells, circuit, .. } = &mut self.prover.symbolic;
        while self.footprints.len() <= instance.index() {
            let (rule, ordinal) = self.instances.locate(InstanceId::new(self.footprints.len()));
            let rule = &model.rules[rule.index()];
            let footprint = Footprint::of_rule(model, cells, rule, &rule.arguments(ordinal));
            circuit.charge(Work::Steps(2 * footprint.references as usize));
            self.footprints.push(footprint);
        }
        &self.footprints[instance.index()]
    }

    /// Whether an instance is disabled wherever `given` holds, and no change to the `written` cells can end a fault in
    /// its guard there.
    fn is_ruled_out(&mut self, instance: InstanceId, given: &Given, written: &CellSet) -> bool {
        let symbolic = &mut self.prover.symbolic;
        let model = symbolic.model.clone();
        let (rule, ordinal) = self.instances.locate(instance);
        let rule = &model.rules[rule.index()];
        let arguments = rule.arguments(ordinal);
        let mut sees_change = false;
        for conjunct in &rule.guard {
            let Condition { holds, faults } = symbolic.condition(&rule.frame, &arguments, conjunct, Bit::TRUE);
            sees_change |= !symbolic.cells.support(&mut symbolic.circuit, &[holds, faults]).is_disjoint(written);
            if sees_change && !given.rules_out(symbolic, faults) {
                return false;
            } else if given.rules_out(symbolic, holds) {
                return true;
            }
        }
        false
    }

    /// Whether an instance never changes the state, and does not fault where `given` holds.
    fn only_idles(&mut self, instance: InstanceId, given: &Given) -> bool {
        self.footprint(instance).writes.is_clear() && {
            let symbolic = &mut self.prover.symbolic;
            let fails = symbolic.instance(instance, Branches::Joined, Enabledness::Fires).fails;
            fails.into_iter().all(|fails| given.rules_out(symbolic, fails))
        }
    }

    /// The idle instances that see what an instance writes, if it is local. It then hides no rule's fault either.
    fn idle_neighbours(&mut self, instance: InstanceId) -> Option<Vec<InstanceId>> {
        let symbolic = &mut self.prover.symbolic;
        let model = symbolic.model.clone();
        let (rule, ordinal) = self.instances.locate(instance);
        let rule = &model.rules[rule.index()];
        let [holds, faults] = symbolic.guard(rule, &rule.arguments(ordinal));
        let enabled = symbolic.circuit.and(holds, !faults);
        let given = Given::new(symbolic, enabled);
        let writes = self.footprint(instance).writes.clone();
        let mut idle = Vec::new();
        for other in (0..self.instances.count()).map(InstanceId::new).filter(|&other| other != instance) {
            let touched = self.footprint(other);
            let is_apart = touched.reads.is_disjoint(&writes) && touched.writes.is_disjoint(&writes);
            if is_apart || self.is_ruled_out(other, &given, &writes) {
                continue;
            }
            idle.push((self.work() < BUDGET && self.only_idles(other, &given)).then_some(other)?);
        }
        Some(idle)
    }

    /// For a branch of a local instance.
    fn is_independent(&mut self, branch: usize) -> bool {
        let Transition { instance, is_opaque, reads, writes, enabled, .. } = self.prover.transitions[branch].clone();
        let given = Given::new(&mut self.prover.symbolic, enabled);
        let mut others = (0..self.instances.count()).map(InstanceId::new).filter(|&other| other != instance);
        !is_opaque
            && others.all(|other| {
                self.footprint(other).writes.is_disjoint(&reads)
                    || self.is_ruled_out(other, &given, &writes)
                    || self.commutes_with(branch, other)
            })
            && self.mends_no_invariant(branch)
    }

    fn commutes_with(&mut self, branch: usize, other: InstanceId) -> bool {
        if !self.whole.contains_key(&other) {
            let whole = self.encode(other, Branches::Joined).next();
            self.whole.insert(other, whole);
        }
        self.whole[&other].is_none_or(|it| self.refutes(|prover| prover.conflict(branch, it, Effort::Sat).is_never()))
    }

    fn mends_no_invariant(&mut self, branch: usize) -> bool {
        let symbolic = &mut self.prover.symbolic;
        let where_broken = |&query: &QueryId| {
            let invariant = symbolic.query(query);
            symbolic.circuit.or(invariant.faults, !invariant.holds)
        };
        let broken = self.broken.get_or_insert_with(|| self.invariants.iter().map(where_broken).collect()).clone();
        self.refutes(|prover| {
            let mends = prover.falsifies(branch, &broken);
            prover.solve(mends, States::Reachable).is_never()
        })
    }

    /// Asks a question, unless the budget is spent, and forgets the gates that it took.
    fn refutes(&mut self, is_refuted: impl FnOnce(&mut Prover) -> bool) -> bool {
        let size = self.prover.symbolic.circuit.size();
        let is_refuted = self.work() < BUDGET && is_refuted(&mut self.prover);
        self.prover.symbolic.circuit.shrink(size);
        is_refuted
    }

    fn rules(&self) -> IndependentRules {
        let independent = &self.independent[..self.independent.len().min(IndependentRules::MOST)];
        let mut woken = BitMatrix::new(self.instances.count(), independent.len());
        let mut rules = Vec::new();
        for (column, (index, idle)) in independent.iter().enumerate() {
            let transition = &self.prover.transitions[*index];
            for (row, footprint) in self.footprints.iter().enumerate() {
                woken.set(row, column, !footprint.writes.is_disjoint(&transition.guard_reads));
            }
            rules.push(IndependentRule { instance: transition.instance, tests: tests(transition), idle: idle.clone() });
        }
        IndependentRules { rules, woken }
    }
}

/// A condition, taken apart so that what plainly contradicts it can be seen with no solver.
struct Given {
    conjuncts: Vec<Bit>,
    fixed: Update,
}

impl Given {
    fn new(symbolic: &mut SymbolicModel, condition: Bit) -> Self {
        Self { conjuncts: symbolic.circuit.conjuncts(condition), fixed: symbolic.fixed_bits(condition) }
    }

    fn rules_out(&self, symbolic: &mut SymbolicModel, condition: Bit) -> bool {
        let SymbolicModel { cells, circuit, .. } = symbolic;
        circuit.conjuncts(!condition).iter().all(|part| self.conjuncts.contains(part))
            || circuit.after(&self.fixed, &cells.none(), &[condition]) == [Bit::FALSE]
    }
}

/// The selector, after a test of the bits that the guard fixes, which most states fail.
fn tests(transition: &Transition) -> Vec<Test> {
    let mut tests = Vec::new();
    for byte in transition.fixed.chunk_by(|one, other| one.0 / 8 == other.0 / 8) {
        let agrees = |code: &usize| byte.iter().all(|&(at, value)| (code >> (at % 8) & 1 == 1) == (value == Bit::TRUE));
        let mut table = [0; 4];
        (0..256).filter(agrees).for_each(|code| table[code / 64] |= 1 << (code % 64));
        tests.push(Test::Field { offset: byte[0].0 / 8 * 8, width: 8, table });
    }
    tests.extend(transition.selector.iter().cloned());
    tests
}
