//! Asks varisat about a circuit, within a budget.
//!
//! varisat cannot be interrupted, but it stops when its proof cannot be written. The size of the proof is therefore
//! the budget, and it is the same on every machine.

use std::cell::Cell;
use std::io;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use varisat::{ExtendFormula, Lit, ProofFormat};

use crate::cells::Cells;
use crate::circuit::{Bit, CellSet, Circuit, Node};
use crate::work::{Work, proof_byte_units};

/// varisat writes its proof through a buffer, which may still hold what loading wrote.
const BUFFER_BYTES: u64 = 8192;

/// The bytes of proof that may still be written.
struct ProofLimit(Rc<Cell<u64>>);

impl io::Write for ProofLimit {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let left = self.0.get().checked_sub(bytes.len() as u64);
        self.0.set(left.unwrap_or(0));
        left.map(|_| bytes.len()).ok_or(io::ErrorKind::QuotaExceeded.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether some state satisfies a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Satisfiability {
    Satisfiable,
    Unsatisfiable,
    /// The budget ran out. The solver is of no further use.
    Unknown,
}

/// An incremental SAT solver for the bits of one circuit, over the well-typed states.
///
/// It holds only the gates that it was asked about, since an answer costs time for every variable. It knows nothing of
/// the model's assumptions or of the normal form of multisets unless they are [required](Self::require).
pub struct Solver {
    solver: varisat::Solver<'static>,
    cells: Rc<Cells>,
    literals: FxHashMap<u32, Lit>,
    support: CellSet,
    budget: u64,
    bytes_left: Rc<Cell<u64>>,
    model: Vec<Lit>,
}

impl Solver {
    /// A solver that gives up once all its answers together have taken about `budget` work.
    pub fn new(cells: &Rc<Cells>, circuit: &mut Circuit, budget: u64) -> Self {
        circuit.charge(Work::NewSolver);
        let mut solver = varisat::Solver::new();
        let bytes_left = Rc::new(Cell::new(0));
        // Of the formats, only this one allows assumptions and further clauses after an answer.
        solver.write_proof(ProofLimit(bytes_left.clone()), ProofFormat::Varisat);
        Self {
            solver,
            cells: cells.clone(),
            literals: FxHashMap::default(),
            support: cells.none(),
            budget,
            bytes_left,
            model: Vec::new(),
        }
    }

    /// Gives the answers from now on a budget of their own.
    pub fn set_budget(&mut self, budget: u64) {
        self.budget = budget;
    }

    /// The cells that the formula mentions so far. Each is held to the codes of its type.
    pub fn support(&self) -> &CellSet {
        &self.support
    }

    fn literal(&self, bit: Bit) -> Lit {
        self.literals[&(bit.node() as u32)] ^ bit.is_negated()
    }

    fn load(&mut self, circuit: &mut Circuit, root: Bit) -> Lit {
        // Loading writes to the proof too, but it cannot run away.
        self.bytes_left.set(u64::MAX);
        let mut mentioned = Vec::new();
        for node in circuit.cone(&[root]) {
            if self.literals.contains_key(&node) {
                continue;
            }
            circuit.charge(Work::NodeLoaded);
            let output = self.solver.new_lit();
            self.literals.insert(node, output);
            match circuit.node(node as usize) {
                Node::False => self.solver.add_clause(&[!output]),
                Node::State(offset) if !self.support.put(self.cells.at(offset)) => {
                    mentioned.push(self.cells.at(offset))
                }
                Node::State(_) | Node::Opaque(_) => {}
                Node::And(left, right) => {
                    let left = self.literal(left);
                    let right = self.literal(right);
                    self.solver.add_clause(&[!output, left]);
                    self.solver.add_clause(&[!output, right]);
                    self.solver.add_clause(&[output, !left, !right]);
                }
            }
        }
        for cell in mentioned {
            let well_typed = self.cells[cell].well_typed(circuit);
            self.require(circuit, well_typed);
        }
        self.literal(root)
    }

    /// Considers only states where `bit` holds.
    pub fn require(&mut self, circuit: &mut Circuit, bit: Bit) {
        if bit != Bit::TRUE {
            let literal = self.load(circuit, bit);
            self.solver.add_clause(&[literal]);
        }
    }

    /// Whether some state meets the requirements and the assumptions, which count for this call only.
    pub fn solve(&mut self, circuit: &mut Circuit, assumptions: &[Bit]) -> Satisfiability {
        let literals: Vec<_> = assumptions.iter().map(|&bit| self.load(circuit, bit)).collect();
        let variables = self.literals.len();
        self.bytes_left.set(self.budget / proof_byte_units(variables) + BUFFER_BYTES);
        let before = self.bytes_left.get();
        self.solver.assume(&literals);
        let answer = if self.budget == 0 { None } else { self.solver.solve().ok() };
        let spent = Work::Solving { variables, proof_bytes: before - self.bytes_left.get() };
        circuit.charge(spent);
        self.budget = self.budget.saturating_sub(spent.units());
        if answer == Some(false) {
            return Satisfiability::Unsatisfiable;
        }
        let Some(model) = answer.and_then(|_| self.solver.model()) else { return Satisfiability::Unknown };
        self.model = model;
        Satisfiability::Satisfiable
    }

    /// After "unsatisfiable", whether that rests on this one of the assumptions.
    pub fn is_in_core(&self, assumption: Bit) -> bool {
        self.solver.failed_core().is_some_and(|core| core.contains(&self.literal(assumption)))
    }

    /// After "satisfiable", the value that was found for a bit. A node that the formula lacks counts as false.
    pub fn value(&self, bit: Bit) -> bool {
        let found = self.literals.get(&(bit.node() as u32)).and_then(|literal| self.model.get(literal.index()));
        found.is_some_and(|literal| literal.is_positive()) != bit.is_negated()
    }

    /// After "satisfiable", gives the mentioned cells of `state` the values that were found.
    pub fn read_state(&self, state: &mut [u64]) {
        for cell in self.support.ones().map(|cell| &self.cells[cell]) {
            for offset in (cell.offset..cell.offset + cell.width).map(|offset| offset as usize) {
                unweave_model::bits::write(state, offset, 1, self.value(Bit::state(offset)).into());
            }
        }
    }

    /// After "satisfiable", cells whose values are enough to make `root` true; nothing if opaque code has a part.
    pub fn justification(&self, circuit: &Circuit, root: Bit) -> Option<CellSet> {
        let mut cells = self.cells.none();
        let mut met = FxHashSet::default();
        let mut stack = vec![root];
        while let Some(bit) = stack.pop() {
            if !met.insert(bit.node()) {
                continue;
            }
            match circuit.node(bit.node()) {
                Node::False => {}
                Node::Opaque(_) => return None,
                Node::State(offset) => cells.insert(self.cells.at(offset)),
                Node::And(left, right) => match (self.value(left), self.value(right)) {
                    (true, true) => stack.extend([left, right]),
                    (true, false) => stack.push(right),
                    (false, false) if met.contains(&right.node()) => {}
                    (false, _) => stack.push(left),
                },
            }
        }
        Some(cells)
    }
}
