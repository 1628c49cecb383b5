//! Asks varisat about a circuit, within a budget.
//!
//! varisat cannot be interrupted, but it stops when its proof cannot be written. The size of the proof is therefore
//! the budget, and it is the same on every machine.

use std::cell::Cell;
use std::io;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use varisat::{ExtendFormula, Lit, ProofFormat};

use crate::cells::{CellSet, Cells};
use crate::circuit::{Bit, Circuit, Node};

/// What these cost, in the unit of [`Circuit::work`].
const SOLVER_WORK: u64 = 600;
const GATE_WORK: u64 = 36;
const PROOF_BYTE_WORK: u64 = 2;

/// varisat writes its proof through a buffer, which may still hold what loading wrote.
const BUFFER_BYTES: u64 = 8192;

/// The bytes of proof that may still be written.
struct Meter(Rc<Cell<u64>>);

impl io::Write for Meter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let left = self.0.get().checked_sub(bytes.len() as u64);
        self.0.set(left.unwrap_or(0));
        left.map(|_| bytes.len()).ok_or(io::ErrorKind::QuotaExceeded.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// One question. It holds only the gates that the question needs, since an answer costs time for every variable.
pub struct Solver<'a> {
    solver: varisat::Solver<'static>,
    cells: &'a Cells,
    literals: FxHashMap<u32, Lit>,
    /// The cells that the question mentions. Each is held to the codes of its type.
    pub support: CellSet,
    budget: u64,
    bytes_left: Rc<Cell<u64>>,
    model: Vec<Lit>,
}

impl<'a> Solver<'a> {
    /// A solver that gives up after about this much work.
    pub fn new(cells: &'a Cells, circuit: &mut Circuit, budget: u64) -> Self {
        circuit.work += SOLVER_WORK;
        let mut solver = varisat::Solver::new();
        let bytes_left = Rc::new(Cell::new(0));
        // Of the formats, only this one allows assumptions and further clauses after an answer.
        solver.write_proof(Meter(bytes_left.clone()), ProofFormat::Varisat);
        Self {
            solver,
            cells,
            literals: FxHashMap::default(),
            support: cells.none(),
            budget,
            bytes_left,
            model: Vec::new(),
        }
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
            circuit.work += GATE_WORK;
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

    /// Whether some state meets the requirements and the assumptions; nothing if the budget ran out.
    pub fn solve(&mut self, circuit: &mut Circuit, assumptions: &[Bit]) -> Option<bool> {
        let literals: Vec<_> = assumptions.iter().map(|&bit| self.load(circuit, bit)).collect();
        // In a larger formula, more propagation lies behind each byte.
        let byte_work = PROOF_BYTE_WORK + self.literals.len() as u64 / 500;
        self.bytes_left.set(self.budget / byte_work + BUFFER_BYTES);
        let before = self.bytes_left.get();
        self.solver.assume(&literals);
        let answer = if self.budget == 0 { None } else { self.solver.solve().ok() };
        let spent = (before - self.bytes_left.get()) * byte_work + self.literals.len() as u64 * 4;
        circuit.work += spent;
        self.budget = self.budget.saturating_sub(spent);
        if answer == Some(true) {
            self.model = self.solver.model()?;
        }
        answer
    }

    /// After the answer no, whether it rests on this assumption.
    pub fn needed(&self, assumption: Bit) -> bool {
        self.solver.failed_core().is_some_and(|core| core.contains(&self.literal(assumption)))
    }

    fn truth(&self, bit: Bit) -> bool {
        let found = self.literals.get(&(bit.node() as u32)).and_then(|literal| self.model.get(literal.index()));
        found.is_some_and(|literal| literal.is_positive()) != bit.is_negated()
    }

    /// After the answer yes, gives the mentioned cells of `state` the values that were found.
    pub fn fill(&self, state: &mut [u64]) {
        for cell in self.support.ones().map(|cell| &self.cells[cell]) {
            for offset in (cell.offset..cell.offset + cell.width).map(|offset| offset as usize) {
                unweave_model::bits::write(state, offset, 1, self.truth(Bit::state(offset)).into());
            }
        }
    }

    /// After the answer yes, cells whose values are enough to make `root` true; nothing if opaque code has a part.
    pub fn reasons(&self, circuit: &Circuit, root: Bit) -> Option<CellSet> {
        let mut reasons = self.cells.none();
        let mut met = FxHashSet::default();
        let mut stack = vec![root];
        while let Some(bit) = stack.pop() {
            if !met.insert(bit.node()) {
                continue;
            }
            match circuit.node(bit.node()) {
                Node::False => {}
                Node::Opaque(_) => return None,
                Node::State(offset) => reasons.insert(self.cells.at(offset)),
                Node::And(left, right) => match (self.truth(left), self.truth(right)) {
                    (true, true) => stack.extend([left, right]),
                    (true, false) => stack.push(right),
                    (false, false) if met.contains(&right.node()) => {}
                    (false, _) => stack.push(left),
                },
            }
        }
        Some(reasons)
    }
}
