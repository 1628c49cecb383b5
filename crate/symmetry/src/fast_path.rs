//! The usual case of labelling, without its bookkeeping: one round of signatures leaves no ties but those of twins.
//!
//! Whether a state is such a case does not depend on the names of its vertices, and its representative is the one that
//! the full search would give.

use std::ops::Range;

use crate::kernel::{Column, Kernel, MOST_RANKED, MOVED, TIED};
use crate::signature_cache::SignatureCache;

/// Compares the words that both have, without a branch or a call into the engine.
#[inline]
pub fn differ(left: &[u64], right: &[u64]) -> bool {
    left.iter().zip(right).fold(0, |differences, (left, right)| differences | left ^ right) != 0
}

pub struct FastPath {
    scalarsets: Vec<Range<u32>>,
    /// The vertex that goes to each position.
    order: Vec<u32>,
    image: Vec<u64>,
    cache: SignatureCache,
}

impl FastPath {
    pub fn new(kernel: &Kernel) -> Option<Self> {
        let shape = &kernel.shape;
        shape.scalarsets.iter().all(|values| values.len() <= MOST_RANKED).then(|| Self {
            scalarsets: shape.scalarsets.clone(),
            order: vec![0; shape.movable()],
            image: vec![0; shape.words],
            cache: SignatureCache::new(shape),
        })
    }

    /// Turns `result` from a copy of the state into its representative, or says that it cannot. The kernel's colours
    /// must tell only the scalarsets apart.
    #[inline]
    pub fn canonicalise(&mut self, kernel: &mut Kernel, state: &[u64], result: &mut [u64]) -> bool {
        self.cache.sign(kernel, state);
        let outcome = kernel.rank(state);
        if outcome & MOVED != 0 {
            kernel.permute(state, result);
        }
        outcome & TIED == 0 || self.ties_are_twins(kernel, state, result)
    }

    fn ties_are_twins(&mut self, kernel: &mut Kernel, state: &[u64], result: &[u64]) -> bool {
        let Self { scalarsets, order, image, .. } = self;
        for (position, vertex) in order.iter_mut().enumerate() {
            *vertex = kernel.tables.get(Column::Backward, position).wrapping_add(position as u64) as u32;
        }
        for values in scalarsets.iter() {
            let mut start = values.start as usize;
            while start < values.end as usize {
                let signature = |vertex: &u32| kernel.tables.signatures()[*vertex as usize];
                let rest = &order[start..values.end as usize];
                let size = rest.iter().take_while(|vertex| signature(vertex) == signature(&rest[0])).count();
                // A swap and a rotation generate every permutation of the cell.
                for length in [2, size].into_iter().take(size - 1) {
                    for offset in 1..length {
                        order.swap(start + offset - 1, start + offset);
                    }
                    (start..start + length).for_each(|position| kernel.tables.send(order[position], position as u32));
                    kernel.permute(state, image);
                    if differ(image, result) {
                        return false;
                    }
                }
                start += size;
            }
        }
        true
    }
}
