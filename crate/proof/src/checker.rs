//! Confirms that a model's invariants, lemmas included, are inductive at every size up to their cutoffs.
//!
//! A proof rests on this file, the fragment, the front end and the encoding. It takes nothing from the search for
//! lemmas but their text.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use unweave_encoding::{Bit, Branches, Satisfiability, Solver, SymbolicModel};
use unweave_model::{
    Domain, Enabledness, Expr, ExprKind, Frame, InstanceId, Instances, Interpreter, Model, Quantifier, Span,
};

use crate::fragment::Cutoffs;
use crate::{Family, Obstacle, SOLVER_BUDGET, invariants};

/// The largest cutoff that is tried.
const LARGEST_CUTOFF: u32 = 24;

/// Why the lemmas were not confirmed.
pub enum Refusal {
    /// At this size, a start state or a step is wrong, as far as the encoding can tell.
    NotInductive {
        size: u32,
    },
    Obstacle(Obstacle),
}

impl From<Obstacle> for Refusal {
    fn from(obstacle: Obstacle) -> Self {
        Self::Obstacle(obstacle)
    }
}

/// A check of some lemmas, which advances by one rule instance at a time.
pub struct Checker {
    family: Rc<dyn Family>,
    lemmas: Vec<String>,
    cutoffs: Cutoffs,
    cutoff: u32,
    size: u32,
    induction: Option<Induction>,
}

impl Checker {
    /// Computes the cutoffs. Each lemma is the text of a condition.
    pub fn new(family: Rc<dyn Family>, lemmas: Vec<String>) -> Result<Self, Obstacle> {
        let sized = family.sized(&lemmas).map_err(Obstacle::Outside)?;
        let cutoffs = Cutoffs::new(&sized.model, &sized.sizing).map_err(Obstacle::Outside)?;
        let (cutoff, rule) = cutoffs.largest();
        if cutoff > LARGEST_CUTOFF {
            return Err(Obstacle::LargeCutoff { rule, limit: LARGEST_CUTOFF });
        }
        let size = family.first_size();
        Ok(Self { family, lemmas, cutoffs, cutoff: cutoff.max(size), size, induction: None })
    }

    /// The largest size to check.
    pub fn cutoff(&self) -> u32 {
        self.cutoff
    }

    /// The size that is being checked.
    pub fn size(&self) -> u32 {
        self.size
    }

    /// Whether every size has been checked.
    pub fn has_confirmed(&self) -> bool {
        self.size > self.cutoff
    }

    /// Asks the next question, and gives the work that it took.
    pub fn step(&mut self) -> Result<u64, Refusal> {
        let size = self.size;
        let Some(induction) = &mut self.induction else {
            let model = self.family.at(size, &self.lemmas).ok_or(Obstacle::Untranslatable { size })?;
            if !starts_well(&model) {
                return Err(Refusal::NotInductive { size });
            }
            let induction = Induction::new(model, size, &self.cutoffs.is_assumed)?;
            return Ok(self.induction.insert(induction).symbolic.circuit.work());
        };
        if induction.next == induction.instances.count() {
            self.induction = None;
            self.size += 1;
            return Ok(1);
        }
        let before = induction.symbolic.circuit.work();
        // A cutoff below the first size is raised to it, since more nodes can always be kept.
        let is_first = size == self.family.first_size();
        induction.check_next(size, &|rule, invariant| is_first || size <= self.cutoffs.of(rule, invariant))?;
        Ok(induction.symbolic.circuit.work() - before)
    }
}

fn starts_well(model: &Rc<Model>) -> bool {
    let mut interpreter = Interpreter::new(model.clone());
    let Ok(starts) = interpreter.start_states() else { return false };
    (0..starts.len()).all(|index| matches!(interpreter.try_properties(starts.state(index)), Ok(None)))
}

/// The inductive step at one size.
struct Induction {
    symbolic: SymbolicModel,
    instances: Instances,
    hypotheses: FxHashSet<Bit>,
    /// The parts of each invariant.
    goals: Vec<Vec<Bit>>,
    /// The size of the circuit without any rule.
    base: usize,
    solver: Option<Solver>,
    next: usize,
}

impl Induction {
    fn new(model: Rc<Model>, size: u32, is_assumed: &[bool]) -> Result<Self, Obstacle> {
        let mut symbolic = SymbolicModel::new(model.clone());
        let mut hypotheses = FxHashSet::from_iter(background(&mut symbolic));
        let mut goals = Vec::new();
        for (index, (span, query)) in invariants(&model).enumerate() {
            let parts = parts(&mut symbolic, &query.frame, &[], &query.value);
            if parts.iter().any(|&part| symbolic.circuit.is_opaque(part)) {
                return Err(Obstacle::TooHard { size, code: Some(span) });
            }
            hypotheses.extend(parts.iter().filter(|_| is_assumed[index]));
            goals.push(parts);
        }
        let base = symbolic.circuit.size();
        Ok(Self { symbolic, instances: Instances::new(&model.rules), hypotheses, goals, base, solver: None, next: 0 })
    }

    fn check_next(&mut self, size: u32, is_asked: &dyn Fn(Span, Option<usize>) -> bool) -> Result<(), Refusal> {
        let id = InstanceId::new(self.next);
        self.next += 1;
        let model = self.symbolic.model.clone();
        let rule = model.rules[self.instances.locate(id).0.index()].span;
        let asked = self.goals.iter().enumerate().filter(|&(index, _)| is_asked(rule, Some(index)));
        let goals: Vec<_> = asked.flat_map(|(_, parts)| parts).copied().collect();
        if goals.is_empty() && !is_asked(rule, None) {
            return Ok(());
        }
        // Each answer costs time for every gate that the solver has seen.
        if self.symbolic.circuit.size() > 2 * self.base + 2000 {
            self.solver = None;
            self.symbolic.circuit.shrink(self.base);
        }
        let instance = self.symbolic.instance(id, Branches::Joined, Enabledness::Fires);
        let circuit = &mut self.symbolic.circuit;
        let mut wrong = circuit.any(instance.fails);
        for transition in &instance.transitions {
            let after = circuit.after(&transition.update, &transition.writes, &goals);
            let all_hold = circuit.all(after.into_iter().filter(|part| !self.hypotheses.contains(part)));
            let breaks = circuit.and(transition.enabled, !all_hold);
            wrong = circuit.or(wrong, breaks);
        }
        let solver = self.solver.get_or_insert_with(|| {
            let mut solver = Solver::new(&self.symbolic.cells, circuit, SOLVER_BUDGET);
            self.hypotheses.iter().for_each(|&hypothesis| solver.require(circuit, hypothesis));
            solver
        });
        solver.set_budget(SOLVER_BUDGET);
        match solver.solve(circuit, &[wrong]) {
            Satisfiability::Unsatisfiable => Ok(()),
            Satisfiability::Unknown => Err(Obstacle::TooHard { size, code: Some(rule) }.into()),
            Satisfiability::Satisfiable => Err(Refusal::NotInductive { size }),
        }
    }
}

/// What holds of every state that a search keeps: the model's assumptions, and the normal form of multisets.
pub(crate) fn background(symbolic: &mut SymbolicModel) -> Vec<Bit> {
    let mut facts = symbolic.multiset_normal_form();
    facts.extend(symbolic.assumptions().iter().flat_map(|assumption| [assumption.holds, !assumption.faults]));
    facts
}

/// Bits that all hold exactly where a condition holds without a fault: one for each conjunct and leading `forall`.
pub(crate) fn parts(symbolic: &mut SymbolicModel, frame: &Frame, bound: &[i64], condition: &Expr) -> Vec<Bit> {
    match &condition.kind {
        ExprKind::All(conjuncts) => {
            return conjuncts.iter().flat_map(|each| parts(symbolic, frame, bound, each)).collect();
        }
        ExprKind::Quantified(Quantifier::ForAll, counter, body) => {
            if let Domain::Type(ty) = counter.domain
                && let scalar = symbolic.model.types.scalar(ty).clone()
                && scalar.count() <= 64
                && bound.len() <= counter.variable.index()
                && bound.iter().filter(|&&value| value != UNSET).count() < 3
            {
                let mut bound = bound.to_vec();
                bound.resize(counter.variable.index(), UNSET);
                let instance = |value| parts(symbolic, frame, &[&bound[..], &[value]].concat(), body);
                return (scalar.low..=scalar.high).flat_map(instance).collect();
            }
        }
        _ => {}
    }
    let encoded = symbolic.condition(frame, bound, condition, Bit::TRUE);
    vec![symbolic.circuit.and(encoded.holds, !encoded.faults)]
}

/// Stands for a bound variable that is out of scope.
const UNSET: i64 = i64::MAX;
