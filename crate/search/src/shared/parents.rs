//! The parent of each state in a partition, in less than a byte.
//!
//! States that arrive together come from neighbouring parents, so only the differences are written down. They take
//! four bits at a time, of which the highest says that more follow.

use super::message::Parent;
use crate::records::BitLog;
use crate::{Budget, OutOfMemory, Records};

/// After this many states the differences start again from zero, so that reading one parent is quick.
const BLOCK: u32 = 1024;
const MORE: u64 = 8;
/// In place of a worker's number.
const HANDED_OVER: u64 = 1 << 16;

pub(super) struct Parents {
    differences: BitLog,
    /// Where each block begins.
    blocks: Records,
    len: u32,
    previous: u64,
}

impl Parents {
    pub fn new(budget: &Budget) -> Self {
        Self { differences: BitLog::new(budget), blocks: Records::new(1, budget), len: 0, previous: 0 }
    }

    #[inline]
    pub fn push(&mut self, parent: Parent) -> Result<(), OutOfMemory> {
        if self.len.is_multiple_of(BLOCK) {
            self.blocks.push()?[0] = self.differences.len();
            self.previous = 0;
        }
        self.len += 1;
        let code = match parent {
            Parent::Stored { worker, number } => (worker as u64) << 32 | u64::from(number),
            Parent::HandedOver(number) => HANDED_OVER << 32 | u64::from(number),
        };
        let difference = code.wrapping_sub(std::mem::replace(&mut self.previous, code)) as i64;
        let mut zigzag = (difference << 1 ^ difference >> 63) as u64;
        while zigzag >= MORE {
            self.differences.push(zigzag % MORE + MORE, 4)?;
            zigzag /= MORE;
        }
        self.differences.push(zigzag, 4)
    }

    /// The parent that was pushed after `index` others.
    pub fn get(&self, index: u32) -> Parent {
        let mut position = self.blocks.get((index / BLOCK) as usize)[0];
        let mut code = 0u64;
        for _ in 0..=index % BLOCK {
            let mut zigzag = 0;
            for shift in (0..).step_by(3) {
                let digit = self.differences.bits_from(position) % 16;
                position += 4;
                zigzag |= (digit % MORE) << shift;
                if digit < MORE {
                    break;
                }
            }
            code = code.wrapping_add(zigzag >> 1 ^ (zigzag & 1).wrapping_neg());
        }
        match code >> 32 {
            HANDED_OVER => Parent::HandedOver(code as u32),
            worker => Parent::Stored { worker: worker as usize, number: code as u32 },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hash::scramble;

    #[test]
    fn gives_back_near_and_far_parents_across_blocks() {
        let parent = |index: u32| match scramble((index / 7).into()) {
            random if random % 5 == 0 => Parent::HandedOver(random as u32),
            random => Parent::Stored { worker: random as usize % 64, number: (random >> 33) as u32 + index % 7 },
        };
        let mut parents = Parents::new(&Budget::new(1 << 20));
        (0..3 * BLOCK).for_each(|index| parents.push(parent(index)).unwrap());
        (0..3 * BLOCK).for_each(|index| assert_eq!(parents.get(index), parent(index)));
    }
}
