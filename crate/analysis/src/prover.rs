//! Answers "can this hold in a reachable state?", cheapest means first: folding, the sample, SAT, and new facts.

use rustc_hash::FxHashMap;
use unweave_encoding::{
    Bit, CellSet, Cube, LARGE_CIRCUIT, SMALL_CIRCUIT, Satisfiability, Solver, SymbolicModel, Transition, Work,
};
use unweave_model::{Batch, BitMatrix, Interpreter, TypeId};

use crate::sample::Sample;

/// The work that varisat may spend on one question.
const QUESTION_BUDGET: u64 = 400_000;

/// The same for a question with the sum of a network's counters, which takes in many facts one after the other.
const SUM_BUDGET: u64 = 3_000_000;

/// How hard a question is tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// Constant folding and the sample.
    Simulation,
    /// SAT, and new facts about single cells.
    Sat,
    /// SAT, and new facts that relate cells.
    RelationalFacts,
    /// Like [`Self::Sat`], for large circuits.
    LargeCircuits,
}

impl Effort {
    /// The same, but without seeking facts that relate cells.
    pub fn without_relational_facts(self) -> Self {
        if self == Self::RelationalFacts { Self::Sat } else { self }
    }

    /// The most gates that are looked into.
    pub fn largest_question(self) -> usize {
        if self == Self::LargeCircuits { LARGE_CIRCUIT } else { SMALL_CIRCUIT }
    }
}

/// Which states a question ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum States {
    /// Those that a search can get to, which includes the first bad one on each path.
    Reachable,
    /// Those that also pass the invariants and guesses that the search checks.
    PassingInvariants,
}

/// Whether something can hold in a reachable state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// It cannot. The proof rests on these facts, and perhaps on a guess or a checked invariant.
    Never { facts: Vec<usize>, assumes_invariants: bool },
    /// It does in this state, which a concrete run reached.
    Seen(Vec<u64>),
    /// It does in this state, which may be unreachable. The values of these cells are to blame.
    Possible(Vec<u64>, CellSet),
    /// A budget ran out, or the code could not be encoded.
    Unknown,
}

impl Answer {
    /// Whether it cannot hold.
    pub fn is_never(&self) -> bool {
        matches!(self, Self::Never { .. })
    }

    /// It cannot, and no fact is needed to see that.
    pub const TRIVIALLY_NEVER: Self = Self::Never { facts: Vec::new(), assumes_invariants: false };
}

/// A condition that holds in the states in question, with the cells that it reads.
struct Constraint {
    holds: Bit,
    support: CellSet,
    among: States,
}

/// An encoded model, with all that is known about its reachable states.
pub struct Prover {
    pub symbolic: SymbolicModel,
    pub transitions: Vec<Transition>,
    pub(crate) sample: Sample,
    pub(crate) interpreter: Interpreter,
    /// For each transition, once needed, the sample's probes in which it moves.
    pub(crate) moves: Vec<Option<u128>>,
    /// For each cell, the transitions that may write it.
    pub(crate) writers: BitMatrix,
    /// The scalarsets in which every instance behaves as its images do.
    pub(crate) symmetric: Vec<TypeId>,
    /// Cubes that never hold, each with the index of the first of its orbit.
    pub facts: Vec<(Cube, usize)>,
    /// The facts, by their first cell.
    pub(crate) facts_at: Vec<Vec<usize>>,
    /// Cubes that are no facts, or were not proved with this effort.
    pub(crate) rejected: FxHashMap<Cube, Effort>,
    /// The work that is left for seeking facts.
    pub(crate) learning_budget: u64,
    /// For the cell that holds the size of a network, what relates it to the counters in every reachable state.
    pub(crate) sizes: Vec<(usize, Bit)>,
    constraints: Vec<Constraint>,
}

impl Prover {
    pub(crate) fn new(
        symbolic: SymbolicModel,
        transitions: Vec<Transition>,
        sample: Sample,
        symmetric: Vec<TypeId>,
    ) -> Self {
        let cells = symbolic.cells.all().len();
        let mut writers = BitMatrix::new(cells, transitions.len());
        for (index, transition) in transitions.iter().enumerate() {
            transition.writes.ones().for_each(|cell| writers.set(cell, index, true));
        }
        let facts = Vec::new();
        let facts_at = vec![Vec::new(); cells];
        let rejected = FxHashMap::default();
        let constraints = Vec::new();
        let interpreter = Interpreter::new(symbolic.model.clone());
        let moves = vec![None; transitions.len()];
        let mut prover = Self {
            interpreter,
            moves,
            symbolic,
            transitions,
            sample,
            writers,
            symmetric,
            facts,
            facts_at,
            rejected,
            learning_budget: 0,
            sizes: Vec::new(),
            constraints,
        };
        for assumption in prover.symbolic.assumptions().to_vec() {
            prover.constrain(assumption.holds, States::Reachable);
        }
        for condition in prover.symbolic.multiset_normal_form() {
            prover.constrain(condition, States::Reachable);
        }
        prover
    }

    /// Notes a condition that holds among these states.
    pub(crate) fn constrain(&mut self, condition: Bit, among: States) {
        let SymbolicModel { cells, circuit, .. } = &mut self.symbolic;
        for holds in circuit.conjuncts(condition) {
            self.constraints.push(Constraint { holds, support: cells.support(circuit, &[holds]), among });
        }
    }

    /// The reachable states that a short concrete run met.
    pub fn sampled_states(&self) -> &Batch {
        self.sample.states()
    }

    pub(crate) fn work(&self) -> u64 {
        self.symbolic.circuit.work()
    }

    /// The transitions that may write one of these cells.
    pub(crate) fn writers_of(&self, cells: impl Iterator<Item = usize>) -> BitMatrix {
        let mut writers = BitMatrix::new(1, self.transitions.len());
        cells.for_each(|cell| writers.unite(0, self.writers.row(cell)));
        writers
    }

    /// What `roots` are after a transition, where that is enabled.
    pub(crate) fn after(&mut self, transition: usize, roots: &[Bit]) -> Vec<Bit> {
        let transition = &self.transitions[transition];
        self.symbolic.circuit.after(&transition.update, &transition.writes, roots)
    }

    /// Whether `root` can hold in a reachable state.
    pub(crate) fn ask(&mut self, root: Bit, among: States, effort: Effort) -> Answer {
        if self.is_contradictory(root) {
            return Answer::TRIVIALLY_NEVER;
        }
        let size = self.symbolic.circuit.cone_size(&[root]);
        if size > effort.largest_question() {
            return Answer::Unknown;
        }
        if let Some(state) = self.sample.simulator.find(&mut self.symbolic.circuit, root) {
            return Answer::Seen(state.to_vec());
        }
        if effort == Effort::Simulation {
            return Answer::Unknown;
        }
        loop {
            let answer = self.solve(root, among);
            let with_sizes = match self.solve_with_sizes(root, among, &answer) {
                never @ Answer::Never { .. } => return never,
                other => other,
            };
            let teaches = |witness: &Answer| match witness {
                Answer::Possible(state, reasons) => self.learn_against(state, reasons, effort),
                _ => false,
            };
            if ![&answer, &with_sizes].into_iter().any(teaches) {
                return answer;
            }
        }
    }

    /// Asks again if the size of a network is to blame for an answer. Sums are too large to go into every question.
    fn solve_with_sizes(&mut self, root: Bit, among: States, answer: &Answer) -> Answer {
        let Answer::Possible(_, reasons) = answer else { return Answer::Unknown };
        let sums = self.sizes.iter().filter(|&&(size, _)| reasons[size]).map(|&(_, sum)| sum);
        let narrowed = self.symbolic.circuit.all([root].into_iter().chain(sums));
        if narrowed == root { Answer::Unknown } else { self.solve_within(narrowed, among, SUM_BUDGET) }
    }

    fn is_contradictory(&mut self, root: Bit) -> bool {
        root == Bit::FALSE || self.symbolic.circuit.conjuncts(root).windows(2).any(|pair| pair[0] == !pair[1])
    }

    /// Asks varisat. Facts are added only as its answers break them, since few matter to any one question.
    pub(crate) fn solve(&mut self, root: Bit, among: States) -> Answer {
        self.solve_within(root, among, QUESTION_BUDGET)
    }

    fn solve_within(&mut self, root: Bit, among: States, budget: u64) -> Answer {
        if self.is_contradictory(root) {
            return Answer::TRIVIALLY_NEVER;
        }
        let SymbolicModel { cells, circuit, model, .. } = &mut self.symbolic;
        let mut solver = Solver::new(cells, circuit, budget);
        solver.require(circuit, root);
        circuit.charge(Work::Visits(self.constraints.len()));
        let mut trusted = Bit::TRUE;
        for constraint in self
            .constraints
            .iter()
            .filter(|constraint| constraint.support.is_subset(solver.support()))
            .collect::<Vec<_>>()
        {
            match constraint.among {
                States::Reachable => solver.require(circuit, constraint.holds),
                States::PassingInvariants if among == States::PassingInvariants => {
                    trusted = circuit.and(trusted, constraint.holds)
                }
                States::PassingInvariants => {}
            }
        }
        let mut facts = Vec::new();
        let mut assumptions = vec![trusted];
        let mut state = self.sample.states().states().next().map_or_else(|| vec![0; model.words()], <[u64]>::to_vec);
        loop {
            match solver.solve(circuit, &assumptions) {
                Satisfiability::Unknown => return Answer::Unknown,
                Satisfiability::Satisfiable => solver.read_state(&mut state),
                Satisfiability::Unsatisfiable => {
                    let used = facts.into_iter().zip(&assumptions[1..]).filter(|&(_, &bit)| solver.is_in_core(bit));
                    let assumes_invariants = trusted != Bit::TRUE && solver.is_in_core(trusted);
                    return Answer::Never { facts: used.map(|(fact, _)| fact).collect(), assumes_invariants };
                }
            }
            let known = facts.len();
            for &fact in solver.support().ones().flat_map(|cell| &self.facts_at[cell]) {
                let cube = &self.facts[fact].0;
                circuit.charge(Work::Visits(1));
                if cube.0.iter().all(|literal| solver.support()[literal.cell]) && cube.holds(cells, &state) {
                    facts.push(fact);
                    assumptions.push(!cube.encode(cells, circuit));
                }
            }
            if facts.len() == known {
                return solver
                    .justification(circuit, root)
                    .map_or(Answer::Unknown, |reasons| Answer::Possible(state, reasons));
            }
        }
    }
}
