//! Groups the cells that differ only in their indices, and counts the work spent on each group.

use unweave_encoding::Cells;
use unweave_model::{Model, Type, TypeId, Types};

pub struct Declarations {
    /// For each cell, the first of its group.
    firsts: Vec<usize>,
    spent: Vec<u64>,
}

impl Declarations {
    pub fn new(model: &Model, cells: &Cells) -> Self {
        let mut firsts: Vec<_> = (0..cells.all().len()).collect();
        for variable in model.state.all() {
            walk(&model.types, variable.ty, variable.offset, variable.offset, &mut |at, first| {
                firsts[cells.at(at)] = cells.at(first);
            });
        }
        Self { spent: vec![0; firsts.len()], firsts }
    }

    /// The work spent on a cell's group.
    pub fn spent(&mut self, cell: u32) -> &mut u64 {
        &mut self.spent[self.firsts[cell as usize]]
    }

    /// The cells of its group.
    pub fn alike(&self, cell: u32) -> Vec<u32> {
        let first = self.firsts[cell as usize];
        (0..).zip(&self.firsts).filter(|(_, other)| **other == first).map(|(cell, _)| cell).collect()
    }
}

/// Gives `visit` the offset of each scalar outside multisets, and the offset that it has with the lowest indices.
fn walk(types: &Types, ty: TypeId, at: u32, first: u32, visit: &mut dyn FnMut(u32, u32)) {
    match types[ty] {
        _ if types.bits(ty) == 0 => {}
        Type::Scalar(_) => visit(at, first),
        Type::Multiset { .. } => {}
        Type::Array { .. } => types.parts(ty).for_each(|(offset, part)| walk(types, part, at + offset, first, visit)),
        Type::Record(_) => {
            types.parts(ty).for_each(|(offset, part)| walk(types, part, at + offset, first + offset, visit))
        }
    }
}
