//! A budgeted sequence of equally long records, which serves as a queue, a stack or an array.

use crate::{Allowance, Budget, OutOfMemory};

const PAGE_WORDS: usize = 2048;

/// Records of words, in pages, so that growing never copies.
#[derive(Debug)]
pub struct Records {
    words: usize,
    page_shift: u32,
    pages: Vec<Box<[u64]>>,
    len: usize,
    retired_pages: usize,
    allowance: Allowance,
}

impl Records {
    /// No records yet. Each will have `words` words.
    pub fn new(words: usize, budget: &Budget) -> Self {
        Self::with_pages_of(PAGE_WORDS, words, budget)
    }

    /// Like [`Self::new`], with pages of about `page_words` words.
    pub(crate) fn with_pages_of(page_words: usize, words: usize, budget: &Budget) -> Self {
        let page_shift = (page_words / words).max(1).ilog2();
        Self { words, page_shift, pages: Vec::new(), len: 0, retired_pages: 0, allowance: budget.allowance() }
    }

    /// The number of records, with the retired ones.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Adds a record of zeros, and gives it to be filled.
    #[inline]
    pub fn push(&mut self) -> Result<&mut [u64], OutOfMemory> {
        if self.len >> self.page_shift == self.pages.len() {
            self.pages.push(self.allowance.zeros(self.words << self.page_shift)?);
        }
        self.len += 1;
        Ok(self.get_mut(self.len - 1))
    }

    /// Removes the last record.
    #[inline]
    pub fn pop(&mut self) {
        self.len -= 1;
        self.get_mut(self.len).fill(0);
        // One spare page keeps a stack that hovers at a page's edge from allocating at every step.
        if self.pages.len() > (self.len >> self.page_shift) + 2
            && let Some(page) = self.pages.pop()
        {
            self.allowance.free(page);
        }
    }

    /// Frees the pages before record `index`, as a queue does. Later records keep their indices.
    #[inline]
    pub fn retire_before(&mut self, index: usize) {
        while self.retired_pages < index >> self.page_shift {
            self.allowance.free(std::mem::take(&mut self.pages[self.retired_pages]));
            self.retired_pages += 1;
        }
    }

    /// One record.
    #[inline(always)]
    pub fn get(&self, index: usize) -> &[u64] {
        &self.pages[index >> self.page_shift][self.offset(index)..][..self.words]
    }

    /// One record, to be changed.
    #[inline]
    pub fn get_mut(&mut self, index: usize) -> &mut [u64] {
        let offset = self.offset(index);
        &mut self.pages[index >> self.page_shift][offset..][..self.words]
    }

    #[inline(always)]
    fn offset(&self, index: usize) -> usize {
        (index & ((1 << self.page_shift) - 1)) * self.words
    }
}

/// A budgeted sequence of bits.
#[derive(Debug)]
pub(crate) struct BitLog {
    full: Records,
    tail: u64,
    tail_len: u32,
}

impl BitLog {
    pub fn new(budget: &Budget) -> Self {
        Self { full: Records::new(1, budget), tail: 0, tail_len: 0 }
    }

    pub fn len(&self) -> u64 {
        self.full.len() as u64 * 64 + u64::from(self.tail_len)
    }

    /// Appends a value of 1 to 63 bits.
    #[inline]
    pub fn push(&mut self, value: u64, width: u32) -> Result<(), OutOfMemory> {
        let tail = self.tail | value << self.tail_len;
        if self.tail_len + width < 64 {
            self.tail = tail;
            self.tail_len += width;
        } else {
            self.full.push()?[0] = tail;
            self.tail = value >> (64 - self.tail_len);
            self.tail_len = self.tail_len + width - 64;
        }
        Ok(())
    }

    /// The bits from `at` to the end of their word.
    #[inline]
    pub fn bits_from(&self, at: u64) -> u64 {
        let word = (at / 64) as usize;
        (if word < self.full.len() { self.full.get(word)[0] } else { self.tail }) >> (at % 64)
    }
}
