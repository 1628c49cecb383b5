//! The passes that canonical labelling needs: signatures of vertices, their ranking, and permutation.
//!
//! The plain versions here are the reference for the generated ones, which must give the same bits.

use unweave_compile::host::Entry;
use unweave_model::bits;

use crate::generate::sorts_multisets;
use crate::shape::{Chunk, Fact, Multiset, Shape};

/// A table with a word for each vertex.
#[derive(Clone, Copy)]
pub enum Column {
    /// What tells the vertex from others so far.
    Colour,
    /// A hash of the facts that involve the vertex, with other vertices known only by colour.
    Signature,
    /// The signed distance to where the permutation takes the vertex.
    Forward,
    /// The signed distance to the vertex that the permutation brings here.
    Backward,
    /// Not a column: [`Shape::vertex_of`] follows them, for generated code.
    VertexOf,
}

/// The columns, in one block of memory that generated code shares.
pub struct Tables {
    pub words: Vec<u64>,
    vertices: usize,
}

impl Tables {
    pub fn new(shape: &Shape) -> Self {
        let mut words: Vec<u64> = (0..shape.vertices as u64).collect();
        words.resize(Column::VertexOf as usize * shape.vertices, 0);
        words.extend(shape.vertex_of.iter().map(|&vertex| u64::from(vertex)));
        Self { words, vertices: shape.vertices }
    }

    #[inline]
    pub fn column(&mut self, column: Column) -> &mut [u64] {
        &mut self.words[column as usize * self.vertices..][..self.vertices]
    }

    #[inline]
    pub fn get(&self, column: Column, vertex: usize) -> u64 {
        self.words[column as usize * self.vertices + vertex]
    }

    #[inline]
    pub fn signatures(&self) -> &[u64] {
        &self.words[Column::Signature as usize * self.vertices..][..self.vertices]
    }

    /// Makes the permutation take `vertex` to `position`.
    #[inline]
    pub fn send(&mut self, vertex: u32, position: u32) {
        let distance = u64::from(position).wrapping_sub(vertex.into());
        self.words[Column::Forward as usize * self.vertices + vertex as usize] = distance;
        self.words[Column::Backward as usize * self.vertices + position as usize] = distance.wrapping_neg();
    }
}

/// An odd constant with well-mixed bits.
pub const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;

#[inline]
pub fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 32).wrapping_mul(MIXER);
    value ^ value >> 32
}

/// An odd constant for each place that a vertex can have in a chunk.
#[inline]
pub fn role(place: usize) -> u64 {
    mix((place as u64 + 1).wrapping_mul(MIXER)) | 1
}

/// What a chunk's hash starts from.
#[inline]
pub fn salt(chunk: &Chunk) -> u64 {
    mix(chunk.family.wrapping_add(MIXER))
}

/// Ranking compares every pair of values, which has no branches to mispredict, but pays only up to this many.
pub const MOST_RANKED: usize = 24;
/// What ranking finds: the permutation moves some vertex, and two vertices of a scalarset have one signature.
pub const MOVED: u64 = 1;
pub const TIED: u64 = 2;

/// Runs the passes, as generated code if there is some.
pub struct Kernel {
    pub shape: Shape,
    pub tables: Tables,
    /// For signatures, for permutation, and for ranking.
    pub generated: Option<[Entry; 3]>,
    /// Whether the generated permutation also sorts the multisets.
    generated_sorts: bool,
}

impl Kernel {
    pub fn new(shape: Shape) -> Self {
        Self { tables: Tables::new(&shape), generated_sorts: sorts_multisets(&shape), shape, generated: None }
    }

    /// Fills [`Column::Signature`] from the state and [`Column::Colour`].
    #[inline]
    pub fn sign(&mut self, state: &[u64]) {
        match self.generated {
            Some([sign, ..]) => self.run(sign, state, &mut []),
            None => self.sign_plainly(state),
        }
    }

    /// Applies the permutation in the tables. `state` has a word of slack at its end.
    #[inline]
    pub fn permute(&mut self, state: &[u64], image: &mut [u64]) {
        assert!(image.len() >= self.shape.words);
        match self.generated {
            Some([_, permute, _]) => self.run(permute, state, image),
            None => self.permute_plainly(state, image),
        }
        if !self.generated_sorts {
            self.shape.multisets.iter().for_each(|multiset| sort(multiset, image));
        }
    }

    /// Makes the permutation sort each scalarset by signature, and ties by vertex. Gives [`MOVED`] and [`TIED`] where
    /// they apply. No scalarset has more than [`MOST_RANKED`] values.
    #[inline]
    pub fn rank(&mut self, state: &[u64]) -> u64 {
        let Some([.., rank]) = self.generated else { return self.rank_plainly() };
        let mut outcome = [0];
        self.run(rank, state, &mut outcome);
        outcome[0]
    }

    fn rank_plainly(&mut self) -> u64 {
        let Self { shape, tables, .. } = self;
        let mut outcome = 0;
        for values in &shape.scalarsets {
            for vertex in values.clone() {
                let key = |vertex: u32| (tables.signatures()[vertex as usize], vertex);
                let mut position = values.start;
                for other in values.clone().filter(|&other| key(other) < key(vertex)) {
                    position += 1;
                    outcome |= TIED * u64::from(key(other).0 == key(vertex).0);
                }
                outcome |= MOVED * u64::from(position != vertex);
                tables.send(vertex, position);
            }
        }
        outcome
    }

    #[inline]
    #[allow(unsafe_code)]
    fn run(&mut self, entry: Entry, state: &[u64], image: &mut [u64]) {
        assert!(state.len() > self.shape.words);
        // SAFETY: the code was generated for this shape. It reads the state and its word of slack, writes only the
        // tables and the image, whose lengths are checked, and indexes the tables by the codes of a valid state.
        unsafe { entry(state.as_ptr() as usize, image.as_mut_ptr() as usize, self.tables.words.as_mut_ptr() as usize) };
    }

    fn sign_plainly(&mut self, state: &[u64]) {
        let Self { shape, tables, .. } = self;
        let (colours, rest) = tables.words.split_at_mut(shape.vertices);
        let signatures = &mut rest[..shape.vertices];
        signatures.fill(0);
        add_signatures(shape, &shape.facts, state, colours, signatures);
    }

    /// [`Self::permute`], short of sorting the multisets if generated code would not sort them.
    pub fn permute_plainly(&self, state: &[u64], image: &mut [u64]) {
        let Self { shape, tables, .. } = self;
        image[..shape.words].copy_from_slice(&state[..shape.words]);
        for chunk in shape.moving_chunks() {
            let source = chunk.axes.iter().fold(u64::from(chunk.offset), |source, axis| {
                source.wrapping_add(tables.get(Column::Backward, axis.vertex as usize).wrapping_mul(axis.stride.into()))
            });
            let old = bits::read(state, source as usize, chunk.width);
            let new = chunk.pointers.iter().fold(old, |new, pointer| {
                new.wrapping_add(tables.get(Column::Forward, shape.target(pointer, old)) << pointer.shift)
            });
            bits::write(image, chunk.offset as usize, chunk.width, new);
        }
        if self.generated_sorts {
            shape.multisets.iter().for_each(|multiset| sort(multiset, image));
        }
    }
}

/// Adds what these facts say of each vertex to its signature.
pub fn add_signatures(shape: &Shape, facts: &[Fact], state: &[u64], colours: &[u64], signatures: &mut [u64]) {
    let contents = |chunk: &Chunk| bits::read(state, chunk.offset as usize, chunk.width);
    let hash = |chunk: &Chunk| {
        let mut sum = (contents(chunk) & chunk.data_mask()).wrapping_mul(MIXER).wrapping_add(salt(chunk));
        for_vertices(shape, chunk, contents(chunk), |place, vertex| {
            sum = sum.wrapping_add(colours[vertex].wrapping_mul(role(place)));
        });
        mix(sum)
    };
    for fact in facts {
        if fact.occupied.is_some_and(|bit| bits::read(state, bit as usize, 1) == 0) {
            continue;
        }
        let whole = fact.chunks.iter().map(hash).fold(0, u64::wrapping_add);
        for chunk in &fact.chunks {
            let share = if fact.chunks.len() == 1 { whole } else { mix(whole.wrapping_add(hash(chunk))) };
            for_vertices(shape, chunk, contents(chunk), |place, vertex| {
                signatures[vertex] = signatures[vertex].wrapping_add(share.wrapping_mul(role(place)));
            });
        }
    }
}

/// Calls `each` with the place and the vertex of a chunk's axes, and then of its pointers.
#[inline(always)]
fn for_vertices(shape: &Shape, chunk: &Chunk, contents: u64, mut each: impl FnMut(usize, usize)) {
    for place in 0..chunk.arity() {
        match chunk.axes.get(place) {
            Some(axis) => each(place, axis.vertex as usize),
            None => each(place, shape.target(&chunk.pointers[place - chunk.axes.len()], contents)),
        }
    }
}

/// Restores a multiset's normal form. Its occupied slots are still in front.
#[inline]
fn sort(multiset: &Multiset, state: &mut [u64]) {
    let slot = |index: u32| (multiset.offset + index * multiset.stride) as usize;
    for next in 1..multiset.slots {
        if bits::read(state, slot(next + 1) - 1, 1) == 0 {
            return;
        }
        let mut index = next;
        if multiset.stride <= 64 {
            let element = bits::read(state, slot(next), multiset.stride);
            while index > 0
                && let before = bits::read(state, slot(index - 1), multiset.stride)
                && before < element
            {
                bits::write(state, slot(index), multiset.stride, before);
                bits::write(state, slot(index - 1), multiset.stride, element);
                index -= 1;
            }
            continue;
        }
        while index > 0 && bits::compare(state, slot(index - 1), slot(index), multiset.stride).is_lt() {
            bits::swap(state, slot(index - 1), slot(index), multiset.stride);
            index -= 1;
        }
    }
}
