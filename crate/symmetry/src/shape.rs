//! Flattens a state's type into the pieces that permutations move or change.
//!
//! Each value of a permuted scalarset is a *vertex*. A state is then a set of facts about vertices: a piece of the state
//! involves those that index it (its *axes*) and those that it holds (its *pointers*).

use std::ops::Range;

use rustc_hash::FxHashMap;
use unweave_model::{Model, Type, TypeId, Types, bits};

/// The most values that the permuted scalarsets may have together, and that a union of them may have.
pub const MOST_VALUES: u64 = 1024;

/// The widest chunk. One unaligned load reads it, wherever it starts.
const CHUNK_BITS: u32 = 56;

/// Those of the scalarsets that can be permuted within [`MOST_VALUES`].
pub fn permutable(types: &Types, scalarsets: &[TypeId]) -> Vec<TypeId> {
    let mut room = MOST_VALUES;
    let mut fits = |set: &TypeId| {
        let holds_it = |id: &TypeId| types.as_scalar(*id).is_some() && types.members(*id).iter().any(|m| m.0 == *set);
        // Free slots must stay all zeros, so code 0 must not be a value that moves.
        let is_tame = |id: TypeId| types.scalar(id).count() <= MOST_VALUES && types.scalar(id).undefinable;
        let left = room.checked_sub(types.scalar(*set).count()).filter(|_| types.ids().filter(holds_it).all(is_tame));
        room = left.unwrap_or(room);
        left.is_some()
    };
    scalarsets.iter().copied().filter(|set| fits(set)).collect()
}

/// An index that is a vertex. Moving the vertex up by one moves the chunk by `stride` bits.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub vertex: u32,
    pub stride: u32,
}

/// A scalar in a chunk whose code may stand for a vertex.
#[derive(Clone, Copy, Debug)]
pub struct Pointer {
    pub shift: u32,
    pub width: u32,
    /// Its vertex is `Shape::vertex_of[table + code]`.
    pub table: u32,
    /// If its type is a scalarset, its vertex is also this plus its code.
    pub direct: Option<u32>,
}

/// Adjacent bits that move together.
#[derive(Clone, Debug)]
pub struct Chunk {
    pub offset: u32,
    pub width: u32,
    /// Equal for the chunks that a permutation, or a new order of slots, can map to each other.
    pub family: u64,
    pub axes: Vec<Axis>,
    pub pointers: Vec<Pointer>,
}

impl Chunk {
    /// The bits that belong to no pointer.
    pub fn data_mask(&self) -> u64 {
        let without = |mask: u64, pointer: &Pointer| mask & !(bits::mask(pointer.width) << pointer.shift);
        self.pointers.iter().fold(bits::mask(self.width), without)
    }

    /// The number of vertices that it involves.
    pub fn arity(&self) -> usize {
        self.axes.len() + self.pointers.len()
    }
}

/// Chunks that are hashed together: all of a multiset's slot, or else a single one.
#[derive(Clone, Debug)]
pub struct Fact {
    /// The bit that says whether the slot is occupied.
    pub occupied: Option<u32>,
    /// Whether it is the next slot after the previous fact, and so is free if that is.
    pub continues_multiset: bool,
    pub chunks: Vec<Chunk>,
}

/// A multiset whose slots must be sorted again after a permutation.
#[derive(Clone, Copy, Debug)]
pub struct Multiset {
    pub offset: u32,
    pub stride: u32,
    pub slots: u32,
}

/// How permutations act on the states of one model.
#[derive(Clone, Debug)]
pub struct Shape {
    pub words: usize,
    /// The vertices of each scalarset. A fixed vertex for "undefined" comes before each range.
    pub scalarsets: Vec<Range<u32>>,
    /// All vertices. Those after the last scalarset are fixed, and stand for a union's other values.
    pub vertices: usize,
    pub vertex_of: Vec<u32>,
    pub facts: Vec<Fact>,
    /// Inner ones first.
    pub multisets: Vec<Multiset>,
}

impl Shape {
    /// The action of the permutations of `scalarsets`, which must be [`permutable`].
    pub fn new(model: &Model, scalarsets: &[TypeId]) -> Self {
        let mut ranges: Vec<Range<u32>> = Vec::new();
        for &scalarset in scalarsets {
            let first = ranges.last().map_or(0, |range| range.end) + 1;
            ranges.push(first..first + model.types.scalar(scalarset).count() as u32);
        }
        let mut shape = Self {
            words: model.words(),
            vertices: 0,
            scalarsets: ranges,
            vertex_of: Vec::new(),
            facts: Vec::new(),
            multisets: Vec::new(),
        };
        shape.vertices = shape.movable();
        let mut builder = Builder {
            types: &model.types,
            scalarsets,
            moves: moving_types(&model.types, scalarsets),
            tables: FxHashMap::default(),
            axes: Vec::new(),
            open: None,
            slot: None,
            shape,
        };
        for variable in model.state.all() {
            builder.add(variable.ty, variable.offset, variable.offset);
        }
        builder.close();
        builder.shape
    }

    /// The number of vertices up to the last that can move.
    pub fn movable(&self) -> usize {
        self.scalarsets.last().map_or(0, |range| range.end as usize)
    }

    /// Whether states are so long that a rule leaves most of one alone.
    pub fn is_wide(&self) -> bool {
        self.words > 3
    }

    /// The chunks that a permutation can move or change.
    pub fn moving_chunks(&self) -> impl Iterator<Item = &Chunk> {
        self.facts.iter().flat_map(|fact| &fact.chunks).filter(|chunk| chunk.arity() > 0)
    }

    /// The vertex of a pointer in a chunk that holds `contents`.
    #[inline]
    pub fn target(&self, pointer: &Pointer, contents: u64) -> usize {
        self.vertex_of[pointer.table as usize + (contents >> pointer.shift & bits::mask(pointer.width)) as usize]
            as usize
    }
}

/// For each type, whether a permutation can change its values.
fn moving_types(types: &Types, scalarsets: &[TypeId]) -> Vec<bool> {
    let mut moves: Vec<bool> = Vec::new();
    for id in types.ids() {
        moves.push(match &types[id] {
            Type::Scalar(_) => types.members(id).iter().any(|(member, _)| scalarsets.contains(member)),
            Type::Array { index, element } => moves[index.index()] || moves[element.index()],
            Type::Record(fields) => fields.iter().any(|field| moves[field.ty.index()]),
            Type::Multiset { element, .. } => moves[element.index()],
        });
    }
    moves
}

struct Builder<'a> {
    types: &'a Types,
    scalarsets: &'a [TypeId],
    moves: Vec<bool>,
    tables: FxHashMap<TypeId, u32>,
    axes: Vec<Axis>,
    open: Option<Chunk>,
    /// The chunks of the outermost slot in progress.
    slot: Option<Vec<Chunk>>,
    shape: Shape,
}

impl Builder<'_> {
    /// Adds a value at `offset`. It would lie at `home` if every axis and slot on the way were the first.
    fn add(&mut self, ty: TypeId, offset: u32, home: u32) {
        let types = self.types;
        if !self.moves[ty.index()] || types.bits(ty) == 0 {
            for start in (0..types.bits(ty)).step_by(CHUNK_BITS as usize) {
                self.extend(offset + start, home + start, CHUNK_BITS.min(types.bits(ty) - start));
            }
            return;
        }
        match &types[ty] {
            Type::Scalar(scalar) => {
                let width = scalar.bits();
                let table = self.table(ty);
                let direct = self.first_vertex(ty).map(|first| first - 1);
                let chunk = self.extend(offset, home, width);
                chunk.pointers.push(Pointer { shift: offset - chunk.offset, width, table, direct });
            }
            // Only an index that moves is sure to have the values of its members: a retyped subrange keeps its bounds.
            &Type::Array { index, element } if self.moves[index.index()] => {
                let stride = types.bits(element);
                for (member, first) in types.members(index) {
                    let start = first as u32 * stride;
                    let first_vertex = self.first_vertex(member);
                    for position in 0..types.scalar(member).count() as u32 {
                        let at = start + position * stride;
                        let Some(first_vertex) = first_vertex else {
                            self.add(element, offset + at, home + at);
                            continue;
                        };
                        self.close();
                        self.axes.push(Axis { vertex: first_vertex + position, stride });
                        self.add(element, offset + at, home + start);
                        self.close();
                        self.axes.pop();
                    }
                }
            }
            Type::Record(_) | Type::Array { .. } => {
                types.parts(ty).for_each(|(at, part)| self.add(part, offset + at, home + at))
            }
            Type::Multiset { .. } => self.add_multiset(ty, offset, home),
        }
    }

    fn add_multiset(&mut self, ty: TypeId, offset: u32, home: u32) {
        let slots = self.types.elements(ty);
        let is_outermost = self.slot.is_none();
        for start in (0..slots.count).map(|slot| offset + slot * slots.stride) {
            let occupied = start + slots.stride - 1;
            self.close();
            self.slot.get_or_insert_default();
            self.add(slots.ty, start, home);
            self.extend(occupied, home + slots.stride - 1, 1);
            self.close();
            if let Some(chunks) = self.slot.take_if(|_| is_outermost) {
                self.shape.facts.push(Fact { occupied: Some(occupied), continues_multiset: start > offset, chunks });
            }
        }
        if slots.count > 1 {
            self.shape.multisets.push(Multiset { offset, stride: slots.stride, slots: slots.count });
        }
    }

    /// Appends bits to the open chunk, or starts the next one with them.
    fn extend(&mut self, offset: u32, home: u32, width: u32) -> &mut Chunk {
        if self.open.as_ref().is_some_and(|chunk| chunk.width + width > CHUNK_BITS) {
            self.close();
        }
        let axes = &self.axes;
        let chunk = self.open.get_or_insert_with(|| {
            // Permutations keep a matrix's diagonal apart from the rest.
            let repeats = |(depth, axis): (usize, &Axis)| {
                u64::from(axes[..depth].iter().any(|outer| outer.vertex == axis.vertex)) << (32 + depth % 32)
            };
            let family = axes.iter().enumerate().map(repeats).fold(home.into(), |family: u64, bit| family | bit);
            Chunk { offset, width: 0, family, axes: axes.clone(), pointers: Vec::new() }
        });
        chunk.width += width;
        chunk
    }

    fn close(&mut self) {
        match (self.open.take(), &mut self.slot) {
            (Some(chunk), Some(slot)) => slot.push(chunk),
            (Some(chunk), None) if chunk.arity() > 0 => {
                self.shape.facts.push(Fact { occupied: None, continues_multiset: false, chunks: vec![chunk] })
            }
            _ => {}
        }
    }

    fn first_vertex(&self, ty: TypeId) -> Option<u32> {
        self.scalarsets.iter().position(|&set| set == ty).map(|index| self.shape.scalarsets[index].start)
    }

    /// Where the vertices of a type's codes start in [`Shape::vertex_of`].
    fn table(&mut self, ty: TypeId) -> u32 {
        if let Some(&table) = self.tables.get(&ty) {
            return table;
        }
        let table = self.shape.vertex_of.len() as u32;
        self.shape.vertex_of.push(self.first_vertex(ty).map_or(0, |first| first - 1));
        for (member, first) in self.types.members(ty) {
            let start = self.first_vertex(member).unwrap_or(self.shape.movable() as u32 + first as u32);
            let end = start + self.types.scalar(member).count() as u32;
            self.shape.vertex_of.extend(start..end);
            self.shape.vertices = self.shape.vertices.max(end as usize);
        }
        self.tables.insert(ty, table);
        table
    }
}
