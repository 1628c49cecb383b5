//! Lists the elements that a rule instance may put into multisets.

use unweave_model::Rule;

use crate::circuit::Bit;
use crate::encoder::{Encoder, Insertion};
use crate::solver::{Satisfiability, Solver};
use crate::symbolic::SymbolicModel;
use crate::word::constant_bits;

/// The work that listing the elements of one instance may take.
const BUDGET: u64 = 2_000_000;

impl SymbolicModel {
    /// The offset of the multiset and the bits of the element, for all that a body may insert where `reached` holds
    /// and the `known` bits have their values. Only `wanted` multisets count, and their elements fit into a word.
    ///
    /// It gives nothing if the body is too hard, or inserts more than `most` elements.
    pub fn inserted(
        &mut self,
        (rule, arguments): (&Rule, &[i64]),
        reached: Bit,
        known: &[(u32, Bit)],
        wanted: &dyn Fn(u32) -> bool,
        most: usize,
    ) -> Option<Vec<(u32, u64)>> {
        let model = self.model.clone();
        let insertions = self.attempt(reached, |circuit, unrolling| {
            Encoder::new(&model, circuit).unrolling(unrolling).insertions(rule, arguments, known)
        })?;
        let circuit = &mut self.circuit;
        let mut solver = Solver::new(&self.cells, circuit, BUDGET);
        let mut state = vec![0; model.words()];
        let mut found = Vec::new();
        for Insertion { path, faults, multiset, element } in insertions {
            for (is_there, offset) in multiset.into_iter().filter(|&(_, offset)| wanted(offset as u32)) {
                let mut inserts_another = circuit.all([reached, path, !faults, is_there]);
                while inserts_another != Bit::FALSE {
                    match solver.solve(circuit, &[inserts_another]) {
                        Satisfiability::Unsatisfiable => break,
                        Satisfiability::Satisfiable if found.len() < most => solver.read_state(&mut state),
                        _ => return None,
                    }
                    let bits = circuit.evaluate(&element, &state);
                    let value = bits.into_iter().rfold(0, |value, bit| value << 1 | u64::from(bit));
                    found.push((offset as u32, value));
                    let is_listed = circuit.same(&element, &constant_bits(value.into(), element.len()));
                    inserts_another = circuit.and(inserts_another, !is_listed);
                }
            }
        }
        Some(found)
    }
}
