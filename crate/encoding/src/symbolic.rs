//! A model with the circuit that its code is added to.

use std::rc::Rc;

use unweave_model::{Expr, Frame, Instances, Model, QueryId, RuleId};

use crate::cells::Cells;
use crate::circuit::{Bit, Circuit, LARGE_CIRCUIT};
use crate::encoder::{Encoder, Exceptions, TooHard, UNROLLINGS};
use crate::footprint::Footprint;
use crate::solver::{Satisfiability, Solver};

/// The budget for showing that a loop was unrolled to its end.
const UNROLLING_BUDGET: u64 = 200_000;

/// A condition, and where evaluating it faults.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    /// Meaningless where it faults.
    pub holds: Bit,
    pub faults: Bit,
}

/// A model with a circuit to which its code is added. Code that cannot be encoded becomes opaque, so nothing fails.
pub struct SymbolicModel {
    pub model: Rc<Model>,
    pub cells: Rc<Cells>,
    pub circuit: Circuit,
    /// While this is set, code is left opaque without a try, which takes next to no work.
    pub leaves_opaque: bool,
    /// The last rule whose body could not be encoded. Its other instances are not tried.
    pub(crate) too_hard: Option<RuleId>,
    pub(crate) instances: Instances,
    pub(crate) assumptions: Vec<Condition>,
}

impl SymbolicModel {
    /// Encodes the model's assumptions, and nothing else yet.
    pub fn new(model: Rc<Model>) -> Self {
        let cells = Rc::new(Cells::new(&model));
        let circuit = Circuit::new(model.state.bits());
        let mut symbolic = Self {
            model: model.clone(),
            cells,
            circuit,
            leaves_opaque: false,
            too_hard: None,
            instances: Instances::new(&model.rules),
            assumptions: Vec::new(),
        };
        symbolic.assumptions = model.assumptions.iter().map(|&query| symbolic.query(query)).collect();
        symbolic
    }

    /// The model's assumptions, which every state of a search passes.
    pub fn assumptions(&self) -> &[Condition] {
        &self.assumptions
    }

    /// Conditions that hold wherever multisets are in normal form: free slots are all zeros, and slots descend.
    /// They cover the first 64 slots of each.
    pub fn multiset_normal_form(&mut self) -> Vec<Bit> {
        let mut conditions = Vec::new();
        for &(at, ty) in self.cells.multisets() {
            let slots = self.model.types.elements(ty);
            let bits: Vec<_> = (at..at + slots.count * slots.stride).map(|at| Bit::state(at as usize)).collect();
            let slots: Vec<_> = bits.chunks(slots.stride as usize).take(64).collect();
            for (index, slot) in slots.iter().enumerate() {
                let occupied = slot[slot.len() - 1];
                conditions.extend(slot.iter().map(|&bit| self.circuit.or(!bit, occupied)));
                if let Some(front) = index.checked_sub(1).map(|index| slots[index]) {
                    conditions.push(self.circuit.or(!occupied, front[front.len() - 1]));
                    conditions.push(!self.circuit.below(front, slot));
                }
            }
        }
        conditions
    }

    /// One of the model's queries, such as an invariant.
    pub fn query(&mut self, query: QueryId) -> Condition {
        let model = self.model.clone();
        self.condition(&model.queries[query.index()].frame, &[], &model.queries[query.index()].value, Bit::TRUE)
    }

    /// A condition, which matters only where `reached` holds.
    pub fn condition(&mut self, frame: &Frame, arguments: &[i64], expr: &Expr, reached: Bit) -> Condition {
        let model = self.model.clone();
        let encoded = self.attempt(reached, |circuit, unrolling| {
            let truth = Encoder::new(&model, circuit).unrolling(unrolling).condition(frame, arguments, expr)?;
            Ok((Condition { holds: truth.holds, faults: truth.exceptions.faults }, truth.exceptions))
        });
        encoded.unwrap_or_else(|| {
            let footprint = Footprint::of_expr(&model, &self.cells, frame, arguments, expr);
            let bits = self.circuit.opaque(&footprint.reads, 2);
            Condition { holds: bits[0], faults: bits[1] }
        })
    }

    /// What `encode` gives at the least unrolling with which it is exact wherever `reached` holds.
    pub(crate) fn attempt<T>(
        &mut self,
        reached: Bit,
        encode: impl Fn(&mut Circuit, u32) -> Result<(T, Exceptions), TooHard>,
    ) -> Option<T> {
        if self.leaves_opaque {
            return None;
        }
        let size = self.circuit.size();
        for unrolling in UNROLLINGS {
            let Ok((encoded, exceptions)) = encode(&mut self.circuit, unrolling) else { break };
            let unfinished = self.circuit.and(reached, exceptions.unfinished);
            if self.is_impossible(unfinished) {
                return Some(encoded);
            }
            self.circuit.shrink(size);
        }
        self.circuit.shrink(size);
        None
    }

    pub(crate) fn is_impossible(&mut self, bit: Bit) -> bool {
        bit == Bit::FALSE
            || self.circuit.cone_size(&[bit]) <= LARGE_CIRCUIT && {
                let mut solver = Solver::new(&self.cells, &mut self.circuit, UNROLLING_BUDGET);
                solver.require(&mut self.circuit, bit);
                solver.solve(&mut self.circuit, &[]) == Satisfiability::Unsatisfiable
            }
    }
}
