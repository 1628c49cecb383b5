//! Remembers what each stretch of a wide state adds to the first round of signatures.
//!
//! A signature is a sum over facts, and in the first round the colours are always the same. So what the facts of a
//! stretch add depends on its bits alone, and most stretches take few values. The sums are exactly those of
//! [`Kernel::sign`], so no representative changes when stretches are split or the cache is given up.

use std::ops::Range;

use wide::bytemuck::{cast, cast_slice};
use wide::u64x2;

use crate::kernel::{Column, Kernel, MIXER, add_signatures};
use crate::shape::{Chunk, Fact, Shape};

/// A tag holds a stretch's bits, and above them a number from 1 that tells it from the others.
type Tag = [u64; 2];

const STRETCH_BITS: u32 = 120;
const MOST_NUMBERS: usize = (1 << (128 - STRETCH_BITS)) - 1;
/// With its tag, a line fills one of the processor's cache.
const LINE_VERTICES: usize = 6;
const LINES: usize = 1 << 12;
/// Without the cache, each vertex of each chunk costs one unit. A lookup and a miss cost about this many.
const LOOKUP_COST: usize = 4;
const MISS_COST: usize = 200;
/// About one in this many slots of a multiset is occupied. The others cost nothing without the cache.
const SLOTS_PER_ELEMENT: usize = 4;
/// The states after which misses are judged.
const TRIAL: usize = 1 << 13;

/// What a stretch adds to some vertices.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Line {
    shares: [u64; LINE_VERTICES],
    tag: Tag,
}

/// A sum of shares. As separate vectors it stays in registers.
type Sum = (u64x2, u64x2, u64x2);

#[inline(always)]
fn plus(sum: Sum, line: &Line) -> Sum {
    let shares: [u64x2; 3] = cast(line.shares);
    (sum.0 + shares[0], sum.1 + shares[1], sum.2 + shares[2])
}

#[inline(always)]
fn slot([low, high]: Tag) -> usize {
    ((low.wrapping_mul(MIXER).rotate_left(29) ^ high).wrapping_mul(MIXER) >> (64 - LINES.ilog2())) as usize
}

/// Facts that lie close together.
struct Stretch {
    /// They lie in the sixteen bytes from this one on, under the mask.
    byte: usize,
    mask: Tag,
    /// The part of its tags above the bits.
    mark: u64,
    facts: Range<usize>,
    /// In the current trial.
    misses: usize,
}

impl Stretch {
    /// The state has a word of slack.
    #[inline(always)]
    fn tag(&self, state: &[u64]) -> Tag {
        let bytes: &[u8; 16] = cast_slice(state)[self.byte..].first_chunk().expect("a stretch lies within its state");
        let [low, high]: Tag = cast(*bytes);
        [low & self.mask[0], high & self.mask[1] | self.mark]
    }
}

/// The first bit of the sixteen bytes that are read for a stretch that starts with this fact.
fn window(shape: &Shape, fact: &Fact) -> u32 {
    (extent(fact).start / 8 * 8).min((shape.words as u32 - 1) * 64)
}

fn extent(fact: &Fact) -> Range<u32> {
    let last = &fact.chunks[fact.chunks.len() - 1];
    fact.chunks[0].offset..last.offset + last.width
}

fn plain_cost(fact: &Fact) -> usize {
    let vertices: usize = fact.chunks.iter().map(Chunk::arity).sum();
    if fact.occupied.is_some() { vertices.div_ceil(SLOTS_PER_ELEMENT) } else { vertices }
}

/// The lines for some of the vertices that can move.
struct Table {
    vertices: Vec<u32>,
    lines: Box<[Line; LINES]>,
}

#[derive(Default)]
pub struct SignatureCache {
    stretches: Vec<Stretch>,
    numbers_used: usize,
    /// None once the cache is given up.
    tables: Vec<Table>,
    signatures: Vec<u64>,
    plain_cost: usize,
    /// In the current trial.
    states: usize,
}

impl SignatureCache {
    /// A cache, which is given up from the start unless it may pay for this shape.
    pub fn new(shape: &Shape) -> Self {
        let facts = &shape.facts;
        let mut cache = Self { plain_cost: facts.iter().map(plain_cost).sum(), ..Self::default() };
        let mut first = 0;
        while let Some(fact) = facts.get(first) {
            let end = window(shape, fact) + STRETCH_BITS;
            let count = facts[first..].iter().take_while(|fact| extent(fact).end <= end).count();
            if !shape.is_wide() || count == 0 || cache.numbers_used == MOST_NUMBERS {
                return Self::default();
            }
            cache.add_stretch(shape, first..first + count);
            first += count;
        }
        let movable: Vec<u32> = shape.scalarsets.iter().cloned().flatten().collect();
        if cache.stretches.len() * movable.len().div_ceil(LINE_VERTICES) * LOOKUP_COST < cache.plain_cost {
            cache.signatures = vec![0; shape.vertices];
            for vertices in movable.chunks(LINE_VERTICES) {
                let Ok(lines) = vec![Line::default(); LINES].try_into() else { unreachable!("it has this length") };
                cache.tables.push(Table { vertices: vertices.to_vec(), lines });
            }
        }
        cache
    }

    fn add_stretch(&mut self, shape: &Shape, facts: Range<usize>) {
        let offset = window(shape, &shape.facts[facts.start]);
        let bits = |fact: &Fact| ((1_u128 << extent(fact).len()) - 1) << (extent(fact).start - offset);
        let mask = shape.facts[facts.clone()].iter().fold(0, |mask, fact| mask | bits(fact));
        self.numbers_used += 1;
        self.stretches.push(Stretch {
            byte: offset as usize / 8,
            mask: [mask as u64, (mask >> 64) as u64],
            mark: (self.numbers_used as u64) << (STRETCH_BITS - 64),
            facts,
            misses: 0,
        });
    }

    /// Does what [`Kernel::sign`] does, at least for the vertices that can move. The colours must be the same in every
    /// call.
    #[inline]
    pub fn sign(&mut self, kernel: &mut Kernel, state: &[u64]) {
        if self.tables.is_empty() { kernel.sign(state) } else { self.look_up(kernel, state) }
    }

    #[inline(never)]
    fn look_up(&mut self, kernel: &mut Kernel, state: &[u64]) {
        for table in 0..self.tables.len() {
            let lines = &*self.tables[table].lines;
            let mut sums = Sum::default();
            let mut missed = 0;
            // Without a branch, the loads of all lines overlap.
            for stretch in &self.stretches {
                let tag = stretch.tag(state);
                let line = &lines[slot(tag)];
                missed |= (line.tag[0] ^ tag[0]) | (line.tag[1] ^ tag[1]);
                sums = plus(sums, line);
            }
            if missed != 0 {
                sums = self.sum_with_misses(kernel, state, table);
            }
            let sums: [u64; LINE_VERTICES] = cast([sums.0, sums.1, sums.2]);
            let signatures = kernel.tables.column(Column::Signature);
            for (lane, &vertex) in self.tables[table].vertices.iter().enumerate() {
                signatures[vertex as usize] = sums[lane];
            }
        }
        self.states += 1;
        if self.states == TRIAL {
            self.judge(&kernel.shape);
        }
    }

    #[inline(never)]
    fn sum_with_misses(&mut self, kernel: &mut Kernel, state: &[u64], table: usize) -> Sum {
        let Table { vertices, lines } = &mut self.tables[table];
        let mut sums = Sum::default();
        for stretch in &mut self.stretches {
            let tag = stretch.tag(state);
            let line = &mut lines[slot(tag)];
            if line.tag != tag {
                stretch.misses += 1;
                self.signatures.fill(0);
                let facts = &kernel.shape.facts[stretch.facts.clone()];
                add_signatures(&kernel.shape, facts, state, kernel.tables.column(Column::Colour), &mut self.signatures);
                for (lane, &vertex) in vertices.iter().enumerate() {
                    line.shares[lane] = self.signatures[vertex as usize];
                }
                line.tag = tag;
            }
            sums = plus(sums, line);
        }
        sums
    }

    /// Splits the stretches that miss often, as their halves take fewer values. Gives up if that is not enough.
    #[cold]
    fn judge(&mut self, shape: &Shape) {
        let lookup_cost = self.tables.len() * LOOKUP_COST;
        let mut cost = 0;
        self.states = 0;
        for stretch in std::mem::take(&mut self.stretches) {
            let miss_cost = stretch.misses * MISS_COST / TRIAL;
            let facts = stretch.facts.clone();
            if miss_cost > lookup_cost && facts.len() > 1 && self.numbers_used + 2 <= MOST_NUMBERS {
                let middle = facts.start.midpoint(facts.end);
                self.add_stretch(shape, facts.start..middle);
                self.add_stretch(shape, middle..facts.end);
                cost += 2 * lookup_cost;
            } else {
                self.stretches.push(Stretch { misses: 0, ..stretch });
                cost += lookup_cost + miss_cost;
            }
        }
        if cost > self.plain_cost {
            *self = Self::default();
        }
    }
}
