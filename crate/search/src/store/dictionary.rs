//! Numbers the values that one part of a state takes. All zeros is number 0.

use std::hint::black_box;

use wide::bytemuck::cast;
use wide::u32x4;

use super::keys::MOST_KEYS;
use crate::{Allowance, Budget, OutOfMemory, Records};

/// A longer value is cut into pieces of [`PIECE_WORDS`], so that a small change to it takes little memory.
const LONGEST_WHOLE: usize = 24;
const PIECE_WORDS: usize = 8;
const PAGE_WORDS: usize = 256;
/// A table with fewer slots is kept a quarter full, so that the first slot tried is nearly always the last.
const SPARSE_SLOTS: usize = 1 << 15;
/// So few values stay in the processor's cache.
const CACHED_VALUES: usize = 1024;

pub(super) enum Dictionary {
    Whole(Table),
    /// A value is known by the list of its pieces' numbers, two to a word. The last piece may overlap the one before.
    Pieces {
        pieces: Table,
        lists: Box<Dictionary>,
        list: Vec<u64>,
    },
}

/// About what a further value of this length takes.
pub(super) fn bytes_per_value(words: usize) -> usize {
    const SLOTS: usize = 12;
    match words {
        ..=LONGEST_WHOLE => words * 8 + SLOTS,
        _ => bytes_per_value(PIECE_WORDS) + bytes_per_value(words.div_ceil(2 * PIECE_WORDS)),
    }
}

/// Where each piece of a value starts.
fn piece_starts(words: usize) -> impl Iterator<Item = usize> {
    (0..words).step_by(PIECE_WORDS).map(move |start| start.min(words - PIECE_WORDS))
}

impl Dictionary {
    /// A dictionary for values of `words` words.
    pub fn new(words: usize, budget: &Budget) -> Result<Self, OutOfMemory> {
        if words <= LONGEST_WHOLE {
            return Table::new(words, budget).map(Self::Whole);
        }
        let list = vec![0; words.div_ceil(2 * PIECE_WORDS)];
        Ok(Self::Pieces {
            pieces: Table::new(PIECE_WORDS, budget)?,
            lists: Self::new(list.len(), budget)?.into(),
            list,
        })
    }

    /// The number of a value. One that is unknown is added if `adds`, and else has none.
    pub fn number(&mut self, value: &[u64], adds: bool) -> Result<Option<u32>, OutOfMemory> {
        match self {
            Self::Whole(table) => table.number(value, adds),
            Self::Pieces { pieces, lists, list } => {
                list.fill(0);
                for (index, start) in piece_starts(value.len()).enumerate() {
                    let Some(number) = pieces.number(&value[start..][..PIECE_WORDS], adds)? else { return Ok(None) };
                    list[index / 2] |= u64::from(number) << (index % 2 * 32);
                }
                lists.number(list, adds)
            }
        }
    }

    /// Numbers the values of `len` words that lie at these places in `words`, and adds those that are unknown.
    #[inline(never)]
    pub fn intern_all(
        &mut self,
        words: &[u64],
        len: usize,
        places: &[u32],
        numbers: &mut [u32],
    ) -> Result<(), OutOfMemory> {
        match self {
            // One word is the commonest length, and needs no loops.
            Self::Whole(table) if len == 1 => table.intern_all(words, 1, places, numbers),
            Self::Whole(table) => table.intern_all(words, len, places, numbers),
            Self::Pieces { .. } => places.iter().zip(numbers).try_for_each(|(&place, number)| {
                *number = self.number(&words[place as usize..][..len], true)?.expect("it was added");
                Ok(())
            }),
        }
    }

    /// Writes out the value with this number.
    #[inline(always)]
    pub fn recall(&mut self, number: u32, value: &mut [u64]) {
        match self {
            Self::Whole(table) => copy(table.values.get(number as usize), value),
            Self::Pieces { .. } => self.recall_pieces(number, value),
        }
    }

    #[inline(never)]
    fn recall_pieces(&mut self, number: u32, value: &mut [u64]) {
        let Self::Pieces { pieces, lists, list } = self else { return };
        lists.recall(number, list);
        for (index, start) in piece_starts(value.len()).enumerate() {
            let piece = (list[index / 2] >> (index % 2 * 32)) as u32;
            copy(pieces.values.get(piece as usize), &mut value[start..][..PIECE_WORDS]);
        }
    }

    /// Pulls values into the cache.
    #[inline(always)]
    pub fn warm(&self, numbers: impl Iterator<Item = u32>) {
        if let Self::Whole(table) = self {
            table.warm(numbers);
        }
    }
}

/// Values in the order of their arrival, and a hash table with linear probing that finds them.
pub(super) struct Table {
    values: Records,
    /// Each is a value's number plus 1, or 0. There are a power of two.
    slots: Box<[u32]>,
    allowance: Allowance,
}

impl Table {
    fn new(words: usize, budget: &Budget) -> Result<Self, OutOfMemory> {
        let values = Records::with_pages_of(PAGE_WORDS, words, budget);
        let mut table = Self { values, slots: Box::default(), allowance: budget.allowance() };
        table.values.push()?;
        table.rebuild(64)?;
        Ok(table)
    }

    #[inline(always)]
    fn home(&self, value: &[u64]) -> usize {
        hash(value) as usize & (self.slots.len() - 1)
    }

    /// Only the last loop branches on what it loads, so the cache misses of the others overlap.
    #[inline(always)]
    fn intern_all(
        &mut self,
        words: &[u64],
        len: usize,
        places: &[u32],
        numbers: &mut [u32],
    ) -> Result<(), OutOfMemory> {
        let value = |place: u32| &words[place as usize..][..len];
        for (&place, number) in places.iter().zip(&mut *numbers) {
            *number = self.slots[self.home(value(place))].saturating_sub(1);
        }
        self.warm(numbers.iter().copied());
        for (&place, number) in places.iter().zip(numbers) {
            if differ(self.values.get(*number as usize), value(place)) {
                *number = self.number(value(place), true)?.expect("it was added");
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn warm(&self, numbers: impl Iterator<Item = u32>) {
        if self.values.len() > CACHED_VALUES {
            let values = numbers.map(|number| self.values.get(number as usize));
            black_box(values.fold(0, |touched, value| touched ^ value[0] ^ value[value.len() - 1]));
        }
    }

    /// The slot that holds a value's number, or else the free one in which that belongs.
    #[inline(always)]
    fn slot(&self, value: &[u64]) -> usize {
        let mut slot = self.home(value);
        while self.slots[slot] != 0 && differ(self.values.get(self.slots[slot] as usize - 1), value) {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
    }

    #[inline(never)]
    fn number(&mut self, value: &[u64], adds: bool) -> Result<Option<u32>, OutOfMemory> {
        let slot = self.slot(value);
        let number = self.slots[slot].checked_sub(1);
        if number.is_some() || !adds {
            return Ok(number);
        }
        let len = self.values.len();
        if len * if self.slots.len() < SPARSE_SLOTS { 4 } else { 2 } >= self.slots.len() {
            self.rebuild(self.slots.len() * 2)?;
            return self.number(value, adds);
        }
        copy(value, self.values.push()?);
        self.slots[slot] = len as u32 + 1;
        Ok(Some(len as u32))
    }

    #[cold]
    fn rebuild(&mut self, slots: usize) -> Result<(), OutOfMemory> {
        if slots > MOST_KEYS {
            return Err(OutOfMemory);
        }
        let old = std::mem::replace(&mut self.slots, self.allowance.zeros(slots)?);
        self.allowance.free(old);
        (0..self.values.len()).for_each(|number| self.reenter(number));
        Ok(())
    }

    /// A call of its own, as engines switch to optimised code only between calls.
    #[inline(never)]
    fn reenter(&mut self, number: usize) {
        let mut slot = self.home(self.values.get(number));
        while self.slots[slot] != 0 {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        self.slots[slot] = number as u32 + 1;
    }
}

/// The last two words of a value, and the pairs before its last word. Together they hold all, if it has two or more.
#[inline(always)]
fn pairs(value: &[u64]) -> Option<(u32x4, impl Iterator<Item = u32x4>)> {
    let last = cast(*value.last_chunk::<2>()?);
    Some((last, value[..value.len() - 1].as_chunks::<2>().0.iter().map(|&pair| cast(pair))))
}

#[inline(always)]
fn hash(value: &[u64]) -> u32 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let word = pairs(value).map_or(value[0], |(last, others)| {
        let lanes = others.fold(last, |lanes, pair| (lanes ^ lanes >> 15) * u32x4::splat(ODD as u32) + pair);
        let [low, high]: [u64; 2] = cast(lanes);
        (low ^ low >> 32).wrapping_mul(ODD) ^ high
    });
    let product = (word ^ word >> 32).wrapping_mul(ODD);
    (product >> 32) as u32 ^ (product >> 47) as u32
}

/// Compares values of one length.
#[inline(always)]
fn differ(left: &[u64], right: &[u64]) -> bool {
    let Some((left, right)) = pairs(&left[..right.len()]).zip(pairs(right)) else { return left[0] != right[0] };
    let differences = left.1.zip(right.1).fold(left.0 ^ right.0, |all, (left, right)| all | left ^ right);
    differences != u32x4::default()
}

/// `copy_from_slice` is a call into the engine, which a few words do not repay.
#[inline(always)]
fn copy(from: &[u64], to: &mut [u64]) {
    let Some(last) = from.len().checked_sub(2) else { return to[0] = from[0] };
    for start in (0..from.len()).step_by(2).map(|start| start.min(last)) {
        to[start..].as_chunks_mut::<2>().0[0] = from[start..].as_chunks().0[0];
    }
}
