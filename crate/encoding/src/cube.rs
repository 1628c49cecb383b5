//! Combinations of a few cells' values, and their images under permutations of scalarsets.

use unweave_model::{Arrange, Model, TypeId};

use crate::cells::{Cells, in_scalarset};
use crate::circuit::{Bit, Circuit};

/// The most images of one cube that are kept track of.
const ORBIT_SIZE: usize = 1000;

/// A cell has one of some codes or, if `negated`, none of them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub cell: usize,
    pub codes: Vec<u64>,
    pub negated: bool,
}

/// A conjunction of literals, in the order of their cells. Its negation is a clause.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cube(pub Vec<Literal>);

impl Cube {
    /// The conjunction of literals in any order.
    pub fn new(mut literals: Vec<Literal>) -> Self {
        literals.iter_mut().for_each(|literal| literal.codes.arrange());
        literals.arrange();
        Self(literals)
    }

    /// Whether it holds in `state`.
    pub fn holds(&self, cells: &Cells, state: &[u64]) -> bool {
        self.0.iter().all(|literal| literal.codes.contains(&cells[literal.cell].code(state)) != literal.negated)
    }

    /// Where it holds.
    pub fn encode(&self, cells: &Cells, circuit: &mut Circuit) -> Bit {
        self.0.iter().fold(Bit::TRUE, |all, literal| {
            let cases: Vec<_> = literal.codes.iter().map(|&code| cells[literal.cell].has_code(circuit, code)).collect();
            let listed = circuit.any(cases);
            circuit.and(all, listed.negated_if(literal.negated))
        })
    }

    /// The cube with each scalarset value in it, be it an index or a content, replaced.
    fn renamed(&self, model: &Model, cells: &Cells, rename: &mut dyn FnMut(TypeId, i64) -> i64) -> Self {
        let literal = |literal: &Literal| {
            let cell = &cells[literal.cell];
            let offset = cell.coordinates.iter().fold(i64::from(cell.offset), |offset, index| {
                offset + (rename(index.scalarset, index.value) - index.value) * i64::from(index.stride)
            });
            let code = |&code: &u64| {
                let member =
                    cell.ty.and_then(|ty| in_scalarset(&model.types, ty, model.types.scalar(ty).decode(code)?));
                member.map_or(code, |(scalarset, value)| code.wrapping_add_signed(rename(scalarset, value) - value))
            };
            Literal { cell: cells.at(offset as u32), codes: literal.codes.iter().map(code).collect(), ..*literal }
        };
        Self::new(self.0.iter().map(literal).collect())
    }

    /// The values in it of the scalarsets that are `wanted`.
    pub fn mentions(&self, model: &Model, cells: &Cells, wanted: impl Fn(TypeId) -> bool) -> Vec<(TypeId, i64)> {
        let mut mentioned = Vec::new();
        self.renamed(model, cells, &mut |scalarset, value| {
            if wanted(scalarset) && !mentioned.contains(&(scalarset, value)) {
                mentioned.push((scalarset, value));
            }
            value
        });
        mentioned
    }

    /// Its images, in order, under all permutations of the scalarsets that `permutes`; unless they are too many.
    pub fn orbit(&self, model: &Model, cells: &Cells, permutes: impl Fn(TypeId) -> bool) -> Option<Vec<Self>> {
        let mentioned = self.mentions(model, cells, permutes);
        let mut choices = vec![Vec::new()];
        for &(scalarset, _) in &mentioned {
            let extend = |chosen: Vec<(TypeId, i64)>| {
                let values = (0..=model.types.scalar(scalarset).high).map(|value| (scalarset, value));
                values
                    .filter(|image| !chosen.contains(image))
                    .map(|image| [&chosen[..], &[image]].concat())
                    .collect::<Vec<_>>()
            };
            choices = choices.into_iter().flat_map(extend).take(ORBIT_SIZE + 1).collect();
            if choices.len() > ORBIT_SIZE {
                return None;
            }
        }
        let image = |chosen: Vec<(TypeId, i64)>| {
            self.renamed(model, cells, &mut |scalarset, value| {
                mentioned.iter().position(|&known| known == (scalarset, value)).map_or(value, |index| chosen[index].1)
            })
        };
        let mut orbit: Vec<_> = choices.into_iter().map(image).collect();
        orbit.arrange();
        orbit.dedup();
        Some(orbit)
    }
}
