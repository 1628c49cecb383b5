//! A budgeted, growing array of 32-bit numbers.

use unweave_search::{Budget, OutOfMemory, Records};

pub struct List {
    pairs: Records,
    len: usize,
}

impl List {
    pub fn new(budget: &Budget) -> Self {
        Self { pairs: Records::new(1, budget), len: 0 }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn get(&self, index: usize) -> u32 {
        (self.pairs.get(index / 2)[0] >> (index % 2 * 32)) as u32
    }

    #[inline]
    pub fn push(&mut self, value: u32) -> Result<(), OutOfMemory> {
        if self.len.is_multiple_of(2) {
            self.pairs.push()?[0] = value.into();
        } else {
            let pair = &mut self.pairs.get_mut(self.len / 2)[0];
            *pair = pack(*pair as u32, value);
        }
        self.len += 1;
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        self.len = self.len.checked_sub(1)?;
        let value = self.get(self.len);
        if self.len.is_multiple_of(2) {
            self.pairs.pop();
        }
        Some(value)
    }
}

/// Two numbers in one word.
#[inline]
pub fn pack(low: u32, high: u32) -> u64 {
    u64::from(low) | u64::from(high) << 32
}

#[inline]
pub fn unpack(word: u64) -> (u32, u32) {
    (word as u32, (word >> 32) as u32)
}
