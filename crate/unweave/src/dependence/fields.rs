//! Names sets of cells by their fields, such as `cache[].state`. The elements of an array are not told apart.

use rustc_hash::FxHashMap;
use unweave_encoding::{CellSet, Cells};
use unweave_model::{Arrange, Model, Type};

pub(super) struct Fields {
    /// The path of each innermost field, in the order of the declarations.
    paths: Vec<String>,
    /// For each cell, the index of its path.
    of_cell: Vec<usize>,
}

impl Fields {
    pub fn new(model: &Model, cells: &Cells) -> Self {
        let mut paths = Vec::new();
        let mut indices = FxHashMap::default();
        let index = |path: String| {
            *indices.entry(path).or_insert_with_key(|path| {
                paths.push(path.clone());
                paths.len() - 1
            })
        };
        let of_cell = cells.all().iter().map(|cell| path_to(model, cell.offset)).map(index).collect();
        Self { paths, of_cell }
    }

    /// The fields that these cells lie in. A record stands for its fields if all of them are among those.
    pub fn names(&self, cells: &CellSet) -> Vec<String> {
        let mut touched: Vec<_> = cells.ones().map(|cell| self.of_cell[cell]).collect();
        touched.arrange();
        touched.dedup();
        let mut names = Vec::new();
        let mut rest = &touched[..];
        while let Some(&first) = rest.first() {
            let path = &self.paths[first];
            let mut records = path.match_indices('.').map(|(end, _)| &path[..=end]);
            let whole = records.find_map(|record| Some((record, self.size_if_whole(record, rest)?)));
            let (name, count) = whole.unwrap_or((path, 1));
            names.push(name.trim_end_matches(['.', '[', ']']).into());
            rest = &rest[count..];
        }
        names
    }

    /// How many paths start with `record`, if `touched` starts with all of them.
    fn size_if_whole(&self, record: &str, touched: &[usize]) -> Option<usize> {
        let first = touched[0];
        let is_inside = |index: usize| self.paths.get(index).is_some_and(|path| path.starts_with(record));
        let count = (first..).zip(touched).take_while(|&(index, &it)| index == it && is_inside(index)).count();
        (!is_inside(first.wrapping_sub(1)) && !is_inside(first + count)).then_some(count)
    }
}

/// A multiset counts as one field, since adding or removing an element moves all others.
fn path_to(model: &Model, offset: u32) -> String {
    let variables = model.state.all();
    let variable = &variables[variables.partition_point(|variable| variable.offset <= offset) - 1];
    let mut path = variable.name.clone();
    let mut ty = variable.ty;
    let mut within = offset - variable.offset;
    loop {
        match &model.types[ty] {
            Type::Array { .. } => {
                let elements = model.types.elements(ty);
                path += "[]";
                within %= elements.stride.max(1);
                ty = elements.ty;
            }
            Type::Record(fields) => {
                let holder = fields.iter().zip(model.types.parts(ty)).take_while(|(_, (start, _))| *start <= within);
                let Some((field, (start, inner))) = holder.last() else { return path };
                path = format!("{path}.{}", field.name);
                within -= start;
                ty = inner;
            }
            Type::Scalar(_) | Type::Multiset { .. } => return path,
        }
    }
}
