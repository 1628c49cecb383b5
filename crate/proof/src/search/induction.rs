//! Asks, at one size, whether a claim is kept by every rule if some others hold.

use std::rc::Rc;

use unweave_encoding::{Bit, Branches, CellSet, Satisfiability, Solver, SymbolicModel, Transition};
use unweave_model::{Enabledness, InstanceId, Instances};

use super::cube::Cube;
use super::vocabulary::Vocabulary;
use crate::checker::{background, parts};
use crate::{SOLVER_BUDGET, invariants};

/// What must be shown of every reachable state.
#[derive(Clone, Debug)]
pub(super) enum Claim {
    NoFault,
    /// One of the model's selected invariants.
    Invariant(usize),
    Lemma(Cube),
}

pub(super) enum Answer {
    /// It is kept, thanks to these hypotheses.
    Kept(Vec<usize>),
    /// With the cells that make this instance go wrong in this state, unless opaque code has a part.
    Broken {
        instance: InstanceId,
        state: Vec<u64>,
        cells: Option<CellSet>,
    },
    Unknown,
}

pub(super) struct Induction {
    pub size: u32,
    pub vocabulary: Rc<Vocabulary>,
    pub symbolic: SymbolicModel,
    background: Vec<Bit>,
    transitions: Vec<Transition>,
    /// Where each instance that has been encoded faults.
    faults: Vec<Bit>,
    /// Where each claim that has been encoded holds.
    claims: Vec<Bit>,
}

impl Induction {
    pub fn new(size: u32, vocabulary: Rc<Vocabulary>) -> Self {
        let mut symbolic = SymbolicModel::new(vocabulary.model.clone());
        let background = background(&mut symbolic);
        Self { size, vocabulary, symbolic, background, transitions: Vec::new(), faults: Vec::new(), claims: Vec::new() }
    }

    /// Encodes one more rule instance, unless all have been.
    pub fn prepare(&mut self) -> bool {
        let next = self.faults.len();
        let is_left = next < Instances::new(&self.vocabulary.model.rules).count();
        if is_left {
            let instance = self.symbolic.instance(InstanceId::new(next), Branches::Joined, Enabledness::Fires);
            self.faults.push(self.symbolic.circuit.any(instance.fails));
            self.transitions.extend(instance.transitions);
        }
        is_left
    }

    /// The parts of a claim. By symmetry, one choice of nodes may stand for all.
    fn parts(&mut self, claim: &Claim, by_symmetry: bool) -> Vec<Bit> {
        let vocabulary = &self.vocabulary;
        match claim {
            Claim::NoFault => Vec::new(),
            Claim::Invariant(index) => {
                let query = invariants(&vocabulary.model).nth(*index);
                query.map(|(_, query)| parts(&mut self.symbolic, &query.frame, &[], &query.value)).unwrap_or_default()
            }
            Claim::Lemma(cube) => {
                let choices =
                    vocabulary.assignments(&cube.sorts).into_iter().take(if by_symmetry { 1 } else { usize::MAX });
                choices.map(|nodes| !vocabulary.encode(cube, &nodes, &mut self.symbolic.circuit)).collect()
            }
        }
    }

    /// Whether every rule keeps the claim `goal` where the claims `hypotheses` hold.
    pub fn ask(&mut self, claims: &[Claim], goal: usize, hypotheses: &[usize], by_symmetry: bool) -> Answer {
        while let Some(claim) = claims.get(self.claims.len()) {
            let parts = self.parts(claim, false);
            self.claims.push(self.symbolic.circuit.all(parts));
        }
        let size = self.symbolic.circuit.size();
        let parts = self.parts(&claims[goal], by_symmetry);
        let circuit = &mut self.symbolic.circuit;
        let mut ways = Vec::new();
        if goal == 0 {
            ways.extend(self.faults.iter().enumerate().map(|(instance, &faults)| (InstanceId::new(instance), faults)));
        }
        let is_assumed = hypotheses.contains(&goal);
        for transition in self.transitions.iter().filter(|_| goal != 0) {
            for (&before, after) in parts.iter().zip(circuit.after(&transition.update, &transition.writes, &parts)) {
                if before != after || !is_assumed {
                    ways.push((transition.instance, circuit.and(transition.guard, !after)));
                }
            }
        }
        let answer = self.solve(&ways, hypotheses);
        self.symbolic.circuit.shrink(size);
        answer
    }

    fn solve(&mut self, ways: &[(InstanceId, Bit)], hypotheses: &[usize]) -> Answer {
        let circuit = &mut self.symbolic.circuit;
        let wrong = circuit.any(ways.iter().map(|&(_, way)| way));
        let mut solver = Solver::new(&self.symbolic.cells, circuit, SOLVER_BUDGET);
        self.background.iter().chain([&wrong]).for_each(|&fact| solver.require(circuit, fact));
        let assumptions: Vec<_> = hypotheses.iter().map(|&claim| self.claims[claim]).collect();
        match solver.solve(circuit, &assumptions) {
            Satisfiability::Unknown => Answer::Unknown,
            Satisfiability::Unsatisfiable => Answer::Kept(
                hypotheses.iter().copied().filter(|&claim| solver.is_in_core(self.claims[claim])).collect(),
            ),
            Satisfiability::Satisfiable => {
                let Some(&(instance, way)) = ways.iter().find(|&&(_, way)| solver.value(way)) else {
                    return Answer::Unknown;
                };
                let mut state = vec![0; self.vocabulary.model.words()];
                solver.read_state(&mut state);
                Answer::Broken { instance, state, cells: solver.justification(circuit, way) }
            }
        }
    }
}
