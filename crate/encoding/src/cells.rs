//! The state as a row of cells, which are the units of reading and writing.

use std::ops::Range;

use unweave_model::{Model, ScalarKind, Type, TypeId, Types, bits};

use crate::circuit::{Bit, CellSet, Circuit, Node, Update};
use crate::word::constant_bits;

/// A scalar of the state, or the bit that says whether a multiset's slot is occupied.
#[derive(Clone, Debug)]
pub struct Cell {
    pub offset: u32,
    pub width: u32,
    /// Nothing for an "occupied" bit.
    pub ty: Option<TypeId>,
    pub largest_code: u64,
    pub in_multiset: bool,
    /// The scalarset values among the indices on the way to it.
    pub coordinates: Vec<Coordinate>,
}

/// A scalarset value that serves as an index. The next value's element lies `stride` bits further on.
#[derive(Clone, Copy, Debug)]
pub struct Coordinate {
    pub scalarset: TypeId,
    pub value: i64,
    pub stride: u32,
}

/// The cells of a model's state, in the order of their offsets.
pub struct Cells {
    list: Vec<Cell>,
    of_bit: Vec<u32>,
    multisets: Vec<(u32, TypeId)>,
}

/// The scalarset that a value of a scalar type belongs to, if any, and the value there.
pub fn in_scalarset(types: &Types, ty: TypeId, value: i64) -> Option<(TypeId, i64)> {
    let (member, first) = types.members(ty).into_iter().rfind(|&(_, first)| first <= value)?;
    (types.scalar(member).kind == ScalarKind::Scalarset).then_some((member, value - first))
}

impl Cell {
    /// Its code in `state`.
    pub fn code(&self, state: &[u64]) -> u64 {
        bits::read(state, self.offset as usize, self.width)
    }

    /// Such as `cache[Client_2].state`, or `net{0}` for the bit that says whether that slot is occupied.
    pub fn path(&self, model: &Model) -> String {
        let variables = model.state.all();
        let variable = &variables[variables.partition_point(|variable| variable.offset <= self.offset) - 1];
        let cells = model.types.cells(&variable.name, variable.ty, variable.offset);
        let found = match self.ty {
            Some(_) => cells.iter().rfind(|cell| cell.offset == self.offset).map(|cell| &cell.path[..]),
            None => cells
                .iter()
                .find(|cell| cell.occupied == Some(self.offset))
                .and_then(|cell| cell.path.get(..=cell.path.rfind('}')?)),
        };
        found.unwrap_or(&variable.name).into()
    }

    /// Its bits, as inputs of a circuit.
    pub fn bits(&self) -> Vec<Bit> {
        (self.offset..self.offset + self.width).map(|offset| Bit::state(offset as usize)).collect()
    }

    /// Where it holds this code.
    pub fn has_code(&self, circuit: &mut Circuit, code: u64) -> Bit {
        circuit.same(&self.bits(), &constant_bits(code.into(), self.width as usize))
    }

    /// The update that gives it this code.
    pub fn set_to(&self, code: u64) -> Update {
        (self.offset..).zip(constant_bits(code.into(), self.width as usize)).collect()
    }

    /// Where its code is greater than this one, which fits into it.
    pub fn is_above(&self, circuit: &mut Circuit, code: u64) -> Bit {
        circuit.below(&constant_bits(code.into(), self.width as usize), &self.bits())
    }

    /// Where it holds a code of its type.
    pub fn well_typed(&self, circuit: &mut Circuit) -> Bit {
        !self.is_above(circuit, self.largest_code)
    }
}

impl Cells {
    /// The cells of `model`.
    pub fn new(model: &Model) -> Self {
        let mut cells = Self { list: Vec::new(), of_bit: Vec::new(), multisets: Vec::new() };
        for variable in model.state.all() {
            cells.collect(&model.types, variable.ty, variable.offset, &mut Vec::new());
        }
        cells
    }

    fn collect(&mut self, types: &Types, ty: TypeId, at: u32, coordinates: &mut Vec<Coordinate>) {
        match &types[ty] {
            _ if types.bits(ty) == 0 => {}
            Type::Scalar(scalar) => self.push(at, Some(ty), scalar.encode(Some(scalar.high)), coordinates),
            Type::Record(_) => {
                types.parts(ty).for_each(|(offset, part)| self.collect(types, part, at + offset, coordinates))
            }
            Type::Array { index, element } => {
                let depth = coordinates.len();
                let stride = types.bits(*element);
                for (position, (offset, part)) in (0..).zip(types.parts(ty)) {
                    let member = in_scalarset(types, *index, position);
                    coordinates.extend(member.map(|(scalarset, value)| Coordinate { scalarset, value, stride }));
                    self.collect(types, part, at + offset, coordinates);
                    coordinates.truncate(depth);
                }
            }
            Type::Multiset { .. } => {
                self.multisets.push((at, ty));
                for (offset, part) in types.parts(ty) {
                    self.collect(types, part, at + offset, coordinates);
                    self.push(at + offset + types.bits(part), None, 1, coordinates);
                }
                let inside = self.spanning(at, types.bits(ty));
                self.list[inside].iter_mut().for_each(|cell| cell.in_multiset = true);
            }
        }
    }

    fn push(&mut self, offset: u32, ty: Option<TypeId>, largest_code: u64, coordinates: &[Coordinate]) {
        let width = u64::BITS - largest_code.leading_zeros();
        self.of_bit.resize((offset + width) as usize, self.list.len() as u32);
        self.list.push(Cell { offset, width, ty, largest_code, in_multiset: false, coordinates: coordinates.to_vec() });
    }

    /// Every cell.
    pub fn all(&self) -> &[Cell] {
        &self.list
    }

    /// The offset and the type of every multiset.
    pub fn multisets(&self) -> &[(u32, TypeId)] {
        &self.multisets
    }

    /// The empty set.
    pub fn none(&self) -> CellSet {
        CellSet::with_capacity(self.list.len())
    }

    /// The index of the cell that a bit of the state lies in.
    pub fn at(&self, offset: u32) -> usize {
        self.of_bit[offset as usize] as usize
    }

    /// The cells of a span of bits.
    pub fn spanning(&self, offset: u32, width: u32) -> Range<usize> {
        if width == 0 { 0..0 } else { self.at(offset)..self.at(offset + width - 1) + 1 }
    }

    /// The cells of an update.
    pub fn written_by(&self, update: &[(u32, Bit)]) -> CellSet {
        let mut writes = self.none();
        writes.extend(update.iter().map(|&(offset, _)| self.at(offset)));
        writes
    }

    /// The cells that `roots` depend on.
    pub fn support(&self, circuit: &mut Circuit, roots: &[Bit]) -> CellSet {
        let mut support = self.none();
        for node in circuit.cone(roots) {
            match circuit.node(node as usize) {
                Node::State(offset) => support.insert(self.at(offset)),
                Node::Opaque(entry) => support.union_with(circuit.opaque_reads(entry)),
                Node::False | Node::And(..) => {}
            }
        }
        support
    }
}

impl std::ops::Index<usize> for Cells {
    type Output = Cell;

    fn index(&self, index: usize) -> &Cell {
        &self.list[index]
    }
}
