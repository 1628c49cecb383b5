//! Representatives under the rotations of one ring.
//!
//! A vertex's signature does not depend on its name, so a rotation of the state rotates the row of signatures. Only the
//! rotations that make that row least are tried, and the least image among them is the representative.

use crate::kernel::{Column, Kernel};

pub struct Rotator {
    pub kernel: Kernel,
    /// The state, and a word of slack.
    state: Vec<u64>,
    image: Vec<u64>,
    /// The ring's signatures, twice in a row.
    signatures: Vec<u64>,
}

impl Rotator {
    /// For a kernel with one scalarset, which is the ring.
    pub fn new(mut kernel: Kernel) -> Self {
        let ring = kernel.shape.scalarsets[0].clone();
        kernel.tables.column(Column::Colour)[ring.start as usize..ring.end as usize].fill(ring.start.into());
        let words = kernel.shape.words;
        Self { kernel, state: vec![0; words + 1], image: vec![0; words], signatures: Vec::new() }
    }

    /// Replaces a state by its representative.
    pub fn canonicalise(&mut self, state: &mut [u64]) {
        let ring = self.kernel.shape.scalarsets[0].clone();
        self.state[..state.len()].copy_from_slice(state);
        self.kernel.sign(&self.state);
        self.signatures.clear();
        self.signatures.extend_from_slice(&self.kernel.tables.signatures()[ring.start as usize..ring.end as usize]);
        self.signatures.extend_from_within(..);
        let rows = || self.signatures.windows(ring.len()).take(ring.len());
        let least = rows().min();
        let firsts = ring.clone().zip(rows()).filter(|&(_, row)| Some(row) == least);
        for (tried, (first, _)) in firsts.enumerate() {
            for (position, vertex) in ring.clone().zip((first..ring.end).chain(ring.start..first)) {
                self.kernel.tables.send(vertex, position);
            }
            self.kernel.permute(&self.state, &mut self.image);
            if tried == 0 || *self.image < *state {
                state.copy_from_slice(&self.image);
            }
        }
    }
}
