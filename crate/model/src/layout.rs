//! Walks over packed values: their normal form, their lowest value and their text.

use crate::{Model, ScalarKind, Type, TypeId, Types, bits};

/// One scalar of a value, with the path that leads to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    /// Such as `cache[Client_2].state`, or `net{0}.source` in a multiset's first slot.
    pub path: String,
    pub ty: TypeId,
    pub offset: u32,
    /// The "occupied" bit of the innermost multiset slot that the cell lies in.
    pub occupied: Option<u32>,
}

impl Types {
    /// The offset and the type of each field or element.
    pub fn parts(&self, id: TypeId) -> impl Iterator<Item = (u32, TypeId)> {
        let (count, elements) = match &self[id] {
            Type::Scalar(_) => (0, None),
            Type::Record(fields) => (fields.len() as u32, None),
            Type::Array { .. } | Type::Multiset { .. } => (self.elements(id).count, Some(self.elements(id))),
        };
        (0..count).map(move |part| elements.map_or_else(|| self.field(id, part), |each| (part * each.stride, each.ty)))
    }

    /// Brings every multiset in a value into normal form, inner ones first: free slots are all zeros, and slots
    /// descend as unsigned numbers, which puts the occupied ones in front.
    pub fn normalise(&self, id: TypeId, words: &mut [u64], at: usize) {
        if !self.holds_multiset(id) {
            return;
        }
        for (offset, part) in self.parts(id) {
            self.normalise(part, words, at + offset as usize);
        }
        if let Type::Multiset { .. } = self[id] {
            let slots = self.elements(id);
            let slot = |index: u32| at + (index * slots.stride) as usize;
            for next in 0..slots.count {
                if bits::read(words, slot(next + 1) - 1, 1) == 0 {
                    bits::zero(words, slot(next), slots.stride);
                }
                let mut index = next;
                while index > 0 && bits::compare(words, slot(index - 1), slot(index), slots.stride).is_lt() {
                    bits::swap(words, slot(index - 1), slot(index), slots.stride);
                    index -= 1;
                }
            }
        }
    }

    /// Gives every scalar in a value its lowest value, and empties every multiset.
    pub fn clear(&self, id: TypeId, words: &mut [u64], at: usize) {
        match &self[id] {
            Type::Scalar(scalar) => bits::write(words, at, scalar.bits(), scalar.encode(Some(scalar.low))),
            Type::Multiset { .. } => bits::zero(words, at, self.bits(id)),
            _ if self.bits(id) == 0 => {}
            _ => self.parts(id).for_each(|(offset, part)| self.clear(part, words, at + offset as usize)),
        }
    }

    /// A scalar as the user would write it. A scalarset's values are numbered from 1.
    pub fn show(&self, id: TypeId, value: Option<i64>) -> String {
        let Some(value) = value else { return "undefined".into() };
        match &self.scalar(id).kind {
            ScalarKind::Boolean => (value != 0).to_string(),
            ScalarKind::Integer | ScalarKind::Slot => value.to_string(),
            ScalarKind::Enum(names) => names.get(value as usize).cloned().unwrap_or_else(|| value.to_string()),
            ScalarKind::Scalarset => format!("{}_{}", self.name(id).unwrap_or("scalarset"), value + 1),
            ScalarKind::Union(_) => match self.members(id).into_iter().rfind(|&(_, first)| first <= value) {
                Some((member, first)) => self.show(member, Some(value - first)),
                None => value.to_string(),
            },
        }
    }

    /// The scalars of a value called `path` that lies at `offset`.
    pub fn cells(&self, path: &str, ty: TypeId, offset: u32) -> Vec<Cell> {
        let mut cells = Vec::new();
        self.collect_cells(Cell { path: path.into(), ty, offset, occupied: None }, &mut cells);
        cells
    }

    fn collect_cells(&self, whole: Cell, cells: &mut Vec<Cell>) {
        if self.as_scalar(whole.ty).is_some() {
            return cells.push(whole);
        }
        for (position, (offset, ty)) in self.parts(whole.ty).enumerate() {
            let mut part = Cell { path: whole.path.clone(), ty, offset: whole.offset + offset, ..whole };
            part.path += &match &self[whole.ty] {
                Type::Record(fields) => format!(".{}", fields[position].name),
                Type::Array { index, .. } => {
                    format!("[{}]", self.show(*index, Some(self.scalar(*index).low + position as i64)))
                }
                _ => {
                    part.occupied = Some(part.offset + self.bits(ty));
                    format!("{{{position}}}")
                }
            };
            self.collect_cells(part, cells);
        }
    }
}

impl Cell {
    /// The cell's value in `words`.
    pub fn value(&self, types: &Types, words: &[u64]) -> Option<i64> {
        let scalar = types.scalar(self.ty);
        scalar.decode(bits::read(words, self.offset as usize, scalar.bits()))
    }

    /// The cell's value as text, or nothing if it lies in a free slot.
    pub fn show(&self, types: &Types, words: &[u64]) -> Option<String> {
        let present = self.occupied.is_none_or(|bit| bits::read(words, bit as usize, 1) == 1);
        present.then(|| types.show(self.ty, self.value(types, words)))
    }
}

impl Model {
    /// Every scalar of the state, in the order of their offsets.
    pub fn cells(&self) -> Vec<Cell> {
        self.state.all().iter().flat_map(|each| self.types.cells(&each.name, each.ty, each.offset)).collect()
    }

    /// Brings the state's multisets into normal form.
    pub fn normalise(&self, state: &mut [u64]) {
        for variable in self.state.all() {
            self.types.normalise(variable.ty, state, variable.offset as usize);
        }
    }
}
