//! Keys in the order of their arrival, without the bytes that they do not use.

use unweave_model::bits::mask;
use wide::bytemuck::{cast, cast_mut};
use wide::{u8x16, u32x4, u32x8};

use crate::hash::scramble;
use crate::{Allowance, OutOfMemory};

/// A list that grows in pages.
pub(super) trait KeyList {
    type Key: Copy;

    fn hash(key: Self::Key) -> u64;

    /// Compares without a branch.
    fn differ(left: Self::Key, right: Self::Key) -> bool;

    fn get(&self, number: u32) -> Self::Key;

    /// A byte of a key. Reading it pulls the key into the cache.
    fn touch(&self, number: u32) -> u8;

    /// Appends a key to the `len` that there are.
    fn push(&mut self, len: u32, key: Self::Key, allowance: &mut Allowance) -> Result<(), OutOfMemory>;

    /// What further keys will probably take.
    fn bytes_per_key(&self) -> usize;
}

/// Keys of `WORDS` words, which is 1 or 2, that use only their lowest bits.
pub(super) struct Narrow<const WORDS: usize> {
    key_bytes: usize,
    last_word_mask: u64,
    pages: Vec<Box<[u8]>>,
}

impl<const WORDS: usize> Narrow<WORDS> {
    const PAGE_KEYS: usize = 1 << 11;

    pub fn new(bits: u32) -> Self {
        let key_bytes = bits.div_ceil(8).max(1) as usize;
        Self { key_bytes, last_word_mask: mask((key_bytes - (WORDS - 1) * 8) as u32 * 8), pages: Vec::new() }
    }

    #[inline(always)]
    fn offset(&self, number: u32) -> usize {
        number as usize % Self::PAGE_KEYS * self.key_bytes
    }

    #[cold]
    fn add_page(&mut self, allowance: &mut Allowance) -> Result<(), OutOfMemory> {
        // The slack lets the last key be read and written in whole words.
        self.pages.push(allowance.zeros(Self::PAGE_KEYS * self.key_bytes + 8)?);
        Ok(())
    }
}

impl<const WORDS: usize> KeyList for Narrow<WORDS> {
    type Key = [u64; WORDS];

    #[inline(always)]
    fn hash(key: Self::Key) -> u64 {
        scramble(if WORDS == 1 { key[0] } else { key[0] ^ key[WORDS - 1].wrapping_mul(0xa076_1d64_78bd_642f) })
    }

    #[inline(always)]
    fn differ(left: Self::Key, right: Self::Key) -> bool {
        (left[0] ^ right[0]) | (left[WORDS - 1] ^ right[WORDS - 1]) != 0
    }

    #[inline(always)]
    fn get(&self, number: u32) -> Self::Key {
        let words = self.pages[number as usize / Self::PAGE_KEYS][self.offset(number)..][..WORDS * 8].as_chunks().0;
        let mut key = [u64::from_le_bytes(words[0]); WORDS];
        key[WORDS - 1] = u64::from_le_bytes(words[WORDS - 1]) & self.last_word_mask;
        key
    }

    #[inline(always)]
    fn touch(&self, number: u32) -> u8 {
        self.pages[number as usize / Self::PAGE_KEYS][self.offset(number)]
    }

    #[inline(always)]
    fn push(&mut self, len: u32, key: Self::Key, allowance: &mut Allowance) -> Result<(), OutOfMemory> {
        if (len as usize).is_multiple_of(Self::PAGE_KEYS) {
            self.add_page(allowance)?;
        }
        let offset = self.offset(len);
        let words = self.pages[len as usize / Self::PAGE_KEYS][offset..][..WORDS * 8].as_chunks_mut().0;
        words[0] = key[0].to_le_bytes();
        words[WORDS - 1] = key[WORDS - 1].to_le_bytes();
        Ok(())
    }

    fn bytes_per_key(&self) -> usize {
        self.key_bytes
    }
}

/// Keys of 32 bytes. A page that is full drops the bytes that are zero in all of its keys.
#[derive(Default)]
pub(super) struct Packed {
    pages: Vec<Page>,
}

const KEY_BYTES: usize = size_of::<u32x8>();
const HALF_BYTES: usize = KEY_BYTES / 2;

struct Page {
    /// Slack at the end lets the last key be read in whole halves.
    bytes: Box<[u8]>,
    stride: usize,
    /// Where a key's second half starts.
    middle: usize,
    /// For each byte of each half, its place among the bytes that are kept, or a place out of range if it is dropped.
    places: [u8x16; 2],
}

impl Page {
    const KEYS: usize = 1 << 10;

    /// A page for keys that are zero wherever `used` is.
    fn new(used: u32x8, allowance: &mut Allowance) -> Result<Self, OutOfMemory> {
        let mut places: [[u8; HALF_BYTES]; 2] = cast(used);
        let mut kept = [0; 2];
        for (half, kept) in places.iter_mut().zip(&mut kept) {
            for byte in half {
                let is_used = *byte != 0;
                *byte = if is_used { *kept as u8 } else { u8::MAX };
                *kept += usize::from(is_used);
            }
        }
        let stride = kept[0] + kept[1];
        let bytes = allowance.zeros(Self::KEYS * stride + KEY_BYTES)?;
        Ok(Self { bytes, stride, middle: kept[0], places: cast(places) })
    }

    #[inline(always)]
    fn get(&self, index: usize) -> u32x8 {
        let bytes = &self.bytes[index * self.stride..][..KEY_BYTES];
        let half = |start: usize| u8x16::from_array(*bytes[start..].first_chunk().expect("a half lies within its key"));
        cast([half(0).shuffle_zeroing(self.places[0]), half(self.middle).shuffle_zeroing(self.places[1])])
    }

    /// The same keys in fewer bytes.
    fn packed(&self, allowance: &mut Allowance) -> Result<Self, OutOfMemory> {
        let mut used = u32x8::default();
        for index in 0..Self::KEYS {
            used |= self.get(index);
        }
        let mut page = Self::new(used, allowance)?;
        let mut sources = [u8x16::default(); 2];
        for (sources, places) in sources.iter_mut().zip(page.places) {
            for (source, place) in (0..).zip(places.to_array()).filter(|&(_, place)| place != u8::MAX) {
                cast_mut::<_, [u8; HALF_BYTES]>(sources)[usize::from(place)] = source;
            }
        }
        // What is written past the end of a half is overwritten by the next.
        for index in 0..Self::KEYS {
            let halves: [u8x16; 2] = cast(self.get(index));
            for (half, start) in [(0, 0), (1, page.middle)] {
                let kept = halves[half].shuffle_zeroing(sources[half]).to_array();
                page.bytes[index * page.stride + start..][..HALF_BYTES].copy_from_slice(&kept);
            }
        }
        Ok(page)
    }
}

impl Packed {
    /// Makes the last page, which keeps every byte, ready for further keys.
    #[cold]
    fn open_page(&mut self, allowance: &mut Allowance) -> Result<(), OutOfMemory> {
        match self.pages.last() {
            Some(full) => self.pages.insert(self.pages.len() - 1, full.packed(allowance)?),
            None => self.pages.push(Page::new(u32x8::splat(u32::MAX), allowance)?),
        }
        Ok(())
    }
}

impl KeyList for Packed {
    type Key = u32x8;

    #[inline(always)]
    fn hash(key: u32x8) -> u64 {
        // A product's high bits reach no others, so the rotations keep those of different words from cancelling.
        let words: [u64; 4] = cast(key);
        scramble(
            words[0].wrapping_mul(0xa076_1d64_78bd_642f)
                ^ words[1].wrapping_mul(0xe703_7ed1_a0b4_28db).rotate_left(16)
                ^ words[2].wrapping_mul(0x8ebc_6af0_9c88_c6e3).rotate_left(32)
                ^ words[3].wrapping_mul(0x5899_65cc_7537_4cc3).rotate_left(48),
        )
    }

    #[inline(always)]
    fn differ(left: u32x8, right: u32x8) -> bool {
        let [low, high]: [u32x4; 2] = cast(left.simd_eq(right));
        (low & high).to_bitmask() != 0b1111
    }

    #[inline(always)]
    fn get(&self, number: u32) -> u32x8 {
        self.pages[number as usize / Page::KEYS].get(number as usize % Page::KEYS)
    }

    #[inline(always)]
    fn touch(&self, number: u32) -> u8 {
        let page = &self.pages[number as usize / Page::KEYS];
        page.bytes[number as usize % Page::KEYS * page.stride]
    }

    #[inline(always)]
    fn push(&mut self, len: u32, key: u32x8, allowance: &mut Allowance) -> Result<(), OutOfMemory> {
        let index = len as usize % Page::KEYS;
        if index == 0 {
            self.open_page(allowance)?;
        }
        self.pages[len as usize / Page::KEYS].bytes.as_chunks_mut::<KEY_BYTES>().0[index] = cast(key);
        Ok(())
    }

    fn bytes_per_key(&self) -> usize {
        self.pages.iter().nth_back(1).map_or(HALF_BYTES, |packed| packed.stride)
    }
}
