//! Representatives by sorting, for states in which nothing relates two vertices.
//!
//! All that such a state says of a vertex is its *row*: its elements of arrays, and the first variable that points at
//! it. When a row fits into a word, that word is an exact signature, and sorting the words sorts the state. Equal rows
//! are interchangeable, so ties need no search.

use std::ops::Range;

use unweave_model::bits;

use crate::kernel::{Column, Tables};
use crate::shape::{Pointer, Shape};

/// Bits of one word of the state, and how far they are rotated to the left to reach their place in a row.
#[derive(Clone, Copy, Debug)]
pub struct Lane {
    pub word: usize,
    pub mask: u64,
    pub rotation: u32,
}

/// The rows of one scalarset.
#[derive(Debug)]
pub struct Table {
    pub vertices: Range<u32>,
    /// If anything can point at the scalarset, a row holds its vertex's index in this many lowest bits, and the number
    /// of the first pointer to it above them.
    pub index_bits: Option<u32>,
    /// For each vertex.
    pub lanes: Vec<Vec<Lane>>,
}

/// How to sort the states of one shape.
#[derive(Debug)]
pub struct Rows {
    pub tables: Vec<Table>,
    /// With shifts from the start of the state.
    pub pointers: Vec<Pointer>,
}

/// An array's column: `width` bits at `offset` for the first vertex, and `stride` further for each next one.
struct Field {
    offset: u32,
    width: u32,
    stride: u32,
}

impl Rows {
    /// The plan, if the shape allows one.
    pub fn new(shape: &Shape) -> Option<Self> {
        let relates = shape.moving_chunks().any(|chunk| !chunk.axes.is_empty() && chunk.arity() > 1);
        if relates || shape.facts.iter().any(|fact| fact.occupied.is_some()) {
            return None;
        }
        let mut pointers = Vec::new();
        for chunk in shape.moving_chunks() {
            pointers.extend(chunk.pointers.iter().map(|each| Pointer { shift: chunk.offset + each.shift, ..*each }));
        }
        let table = |vertices: &Range<u32>| {
            let is_pointed_at = shape.vertex_of.contains(&vertices.start);
            let index_bits = is_pointed_at.then(|| width_of(vertices.len() - 1));
            let reserved = index_bits.map_or(0, |index_bits| index_bits + width_of(pointers.len()));
            let fields: Vec<Field> = (shape.moving_chunks())
                .filter(|chunk| chunk.axes.first().is_some_and(|axis| axis.vertex == vertices.start))
                .map(|chunk| Field { offset: chunk.offset, width: chunk.width, stride: chunk.axes[0].stride })
                .collect();
            let places = arrange(&fields, reserved, true).or_else(|| arrange(&fields, reserved, false))?;
            let lanes = (0..vertices.len() as u32).map(|index| lanes(&fields, &places, index)).collect();
            Some(Table { vertices: vertices.clone(), index_bits, lanes })
        };
        Some(Self { tables: shape.scalarsets.iter().map(table).collect::<Option<_>>()?, pointers })
    }

    /// Replaces a state by its representative. This is the reference for the generated version.
    pub fn canonicalise(&self, shape: &Shape, tables: &mut Tables, rows: &mut Vec<u64>, state: &mut [u64]) {
        let code = |pointer: &Pointer, state: &[u64]| bits::read(state, pointer.shift as usize, pointer.width);
        let target = |pointer: &Pointer, code: u64| shape.vertex_of[pointer.table as usize + code as usize] as usize;
        let marks = tables.column(Column::Signature);
        marks.fill(0);
        for (number, pointer) in self.pointers.iter().enumerate().rev() {
            marks[target(pointer, code(pointer, state))] = number as u64 + 1;
        }
        for table in &self.tables {
            let first = table.vertices.start as usize;
            rows.clear();
            rows.extend(table.lanes.iter().enumerate().map(|(index, lanes)| {
                let mark = tables.get(Column::Signature, first + index);
                let start = table.index_bits.map_or(0, |index_bits| mark << index_bits | index as u64);
                lanes.iter().fold(start, |row, lane| row | (state[lane.word] & lane.mask).rotate_left(lane.rotation))
            }));
            rows.sort_unstable();
            for (position, (row, lanes)) in rows.iter().zip(&table.lanes).enumerate() {
                for lane in lanes {
                    state[lane.word] = state[lane.word] & !lane.mask | row.rotate_right(lane.rotation) & lane.mask;
                }
                if let Some(index_bits) = table.index_bits {
                    let index = row & bits::mask(index_bits);
                    tables.column(Column::Forward)[first + index as usize] = (position as u64).wrapping_sub(index);
                }
            }
        }
        for pointer in &self.pointers {
            let old = code(pointer, state);
            let new = old.wrapping_add(tables.get(Column::Forward, target(pointer, old)));
            bits::write(state, pointer.shift as usize, pointer.width, new);
        }
    }
}

fn width_of(largest: usize) -> u32 {
    usize::BITS - largest.leading_zeros()
}

/// A place in the row for each field. With `spread`, fields of one stride keep their distance where they can, so that
/// one rotation fetches them all.
fn arrange(fields: &[Field], reserved: u32, spread: bool) -> Option<Vec<u32>> {
    let mut taken = bits::mask(reserved);
    let mut places: Vec<u32> = Vec::new();
    for field in fields {
        let alike = fields.iter().zip(&places).filter(|(other, _)| spread && other.stride == field.stride);
        let aligned = alike.map(|(other, place)| (place + field.offset - other.offset) % 64);
        let covered = |place: u32| bits::mask(field.width).rotate_left(place);
        let place = aligned.chain(0..64).find(|&place| covered(place) & taken == 0)?;
        taken |= covered(place);
        places.push(place);
    }
    Some(places)
}

fn lanes(fields: &[Field], places: &[u32], index: u32) -> Vec<Lane> {
    let mut lanes: Vec<Lane> = Vec::new();
    for (field, place) in fields.iter().zip(places) {
        let offset = field.offset + index * field.stride;
        let word = offset as usize / 64;
        let rotation = place.wrapping_sub(offset) % 64;
        let both = u128::from(bits::mask(field.width)) << (offset % 64);
        for (word, mask) in [(word, both as u64), (word + 1, (both >> 64) as u64)] {
            match lanes.iter_mut().find(|lane| lane.word == word && lane.rotation == rotation) {
                Some(lane) => lane.mask |= mask,
                None if mask != 0 => lanes.push(Lane { word, mask, rotation }),
                None => {}
            }
        }
    }
    lanes
}
