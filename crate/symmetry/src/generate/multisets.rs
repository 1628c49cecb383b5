//! Generates the sorting of an image's multisets, by networks.

use unweave_compile::sorting_network;
use unweave_model::bits;
use wasm_encoder::BlockType;

use super::{Code, IMAGE, word};
use crate::shape::{Multiset, Shape};

const MOST_SLOTS: u32 = 16;
const MOST_MULTISETS: usize = 32;

/// Whether the multisets are so few and so small that generated code sorts them.
pub fn sorts_multisets(shape: &Shape) -> bool {
    let is_small = |multiset: &Multiset| multiset.stride <= 64 && multiset.slots <= MOST_SLOTS;
    shape.multisets.len() <= MOST_MULTISETS && shape.multisets.iter().all(is_small)
}

impl Code<'_> {
    /// Restores the normal form of the image. Its occupied slots are still in front, and the others are zeros.
    pub(super) fn sort_multisets(&mut self) {
        let elements = self.words(MOST_SLOTS as usize);
        for multiset in &self.shape.multisets {
            self.op().block(BlockType::Empty);
            // With its second slot free, it is in order.
            self.field(multiset.offset + 2 * multiset.stride - 1, 1, Self::fetch_image);
            self.op().i64_eqz().br_if(0);
            self.sort(multiset, &elements[..multiset.slots as usize]);
            self.op().end();
        }
    }

    fn fetch_image(&mut self, index: usize) {
        self.op().local_get(IMAGE).i64_load(word(index));
    }

    fn sort(&mut self, &Multiset { offset, stride, slots }: &Multiset, elements: &[u32]) {
        let places = || (0..slots).map(|slot| offset + slot * stride).zip(elements.iter().copied());
        for (start, element) in places() {
            self.field(start, stride, Self::fetch_image);
            self.op().local_set(element);
        }
        for (front, back) in sorting_network(elements.len()) {
            let front = elements[front];
            let back = elements[back];
            for (first, second) in [(front, back), (back, front)] {
                self.op().local_get(first).local_get(second).local_get(front).local_get(back).i64_gt_u().select();
            }
            self.op().local_set(back).local_set(front);
        }
        let mut others = vec![u64::MAX; self.shape.words];
        bits::zero(&mut others, offset as usize, slots * stride);
        for index in offset / 64..(offset + slots * stride).div_ceil(64) {
            let first = index * 64;
            self.op().local_get(IMAGE);
            self.fetch_image(index as usize);
            self.keep(others[index as usize]);
            for (start, element) in places().filter(|&(start, _)| start < first + 64 && first < start + stride) {
                let mut op = self.op();
                op.local_get(element).i64_const(start.abs_diff(first).into());
                _ = if start < first { op.i64_shr_u() } else { op.i64_shl() };
                op.i64_or();
            }
            self.op().i64_store(word(index as usize));
        }
    }
}
