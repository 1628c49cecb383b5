//! Keys in the order of their arrival, without the bytes that they do not use.

use unweave_model::bits::mask;
use wide::bytemuck::{cast, cast_mut};
use wide::{u8x16, u32x4};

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

/// The numbers in a key of [`Packed`].
pub(super) const LANES: usize = 16;

/// A key of [`Packed`].
pub(super) type Row = [u32; LANES];

/// Keys of 64 bytes. A page that is full drops the bytes that are zero in all of its keys.
#[derive(Default)]
pub(super) struct Packed {
    pages: Vec<Page>,
}

const KEY_BYTES: usize = size_of::<Row>();
const QUARTER_BYTES: usize = KEY_BYTES / 4;
/// Slack at the end of a page lets any quarter be read and written whole.
const SLACK: usize = KEY_BYTES + QUARTER_BYTES;

struct Page {
    bytes: Box<[u8]>,
    stride: u8,
    /// Where each quarter of a key starts, or 0 if none of its bytes is kept.
    starts: [u8; 4],
    /// The last byte that is read for a key.
    reach: u8,
    /// For each byte of each quarter, its place among the bytes that are kept, or a place out of range if it is dropped.
    places: [u8x16; 4],
}

impl Page {
    const KEYS: usize = 1 << 10;

    /// A page for keys that are zero wherever `used` is.
    fn new(used: Row, allowance: &mut Allowance) -> Result<Self, OutOfMemory> {
        let mut places: [[u8; QUARTER_BYTES]; 4] = cast(used);
        let mut starts = [0; 4];
        let mut stride = 0;
        let mut reach = 0;
        for (quarter, start) in places.iter_mut().zip(&mut starts) {
            let mut kept = 0;
            for byte in quarter {
                let is_used = *byte != 0;
                *byte = if is_used { kept } else { u8::MAX };
                kept += u8::from(is_used);
            }
            if kept > 0 {
                *start = stride;
                reach = stride + QUARTER_BYTES as u8 - 1;
            }
            stride += kept;
        }
        let bytes = allowance.zeros(Self::KEYS * usize::from(stride) + SLACK)?;
        Ok(Self { bytes, stride, starts, reach, places: cast(places) })
    }

    #[inline(always)]
    fn bytes_from(&self, index: usize) -> &[u8; SLACK] {
        self.bytes[index * usize::from(self.stride)..].first_chunk().expect("a page has slack")
    }

    #[inline(always)]
    fn get(&self, index: usize) -> Row {
        let bytes = self.bytes_from(index);
        let quarter = |quarter: usize| {
            let kept = bytes[usize::from(self.starts[quarter]) % KEY_BYTES..].first_chunk().expect("a page has slack");
            u8x16::from_array(*kept).shuffle_zeroing(self.places[quarter])
        };
        cast([quarter(0), quarter(1), quarter(2), quarter(3)])
    }

    /// The keys of a page that keeps every byte, in fewer bytes.
    fn packed(&self, allowance: &mut Allowance) -> Result<Self, OutOfMemory> {
        let keys = &self.bytes.as_chunks::<KEY_BYTES>().0[..Self::KEYS];
        let mut used = [u8x16::default(); 4];
        for &key in keys {
            used.iter_mut().zip(cast::<_, [u8x16; 4]>(key)).for_each(|(used, quarter)| *used |= quarter);
        }
        let mut page = Self::new(cast(used), allowance)?;
        let mut sources = [u8x16::default(); 4];
        let mut lengths = [0; 4];
        for (quarter, places) in page.places.iter().enumerate() {
            for (source, _) in (0..).zip(places.to_array()).filter(|&(_, place)| place != u8::MAX) {
                cast_mut::<_, [u8; QUARTER_BYTES]>(&mut sources[quarter])[lengths[quarter]] = source;
                lengths[quarter] += 1;
            }
        }
        // What is written past the end of a quarter is overwritten by the next.
        let mut end = 0;
        for &key in keys {
            for (index, quarter) in cast::<_, [u8x16; 4]>(key).into_iter().enumerate() {
                let kept = quarter.shuffle_zeroing(sources[index]).to_array();
                page.bytes[end..][..QUARTER_BYTES].copy_from_slice(&kept);
                end += lengths[index];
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
            None => self.pages.push(Page::new([u32::MAX; LANES], allowance)?),
        }
        Ok(())
    }
}

impl KeyList for Packed {
    type Key = Row;

    #[inline(always)]
    fn hash(key: Row) -> u64 {
        // A product's high bits reach no others, so the rotations keep those of different words from cancelling.
        let words: [u64; 8] = cast(key);
        scramble(
            words[0].wrapping_mul(0xa076_1d64_78bd_642f)
                ^ words[1].wrapping_mul(0xe703_7ed1_a0b4_28db).rotate_left(8)
                ^ words[2].wrapping_mul(0x8ebc_6af0_9c88_c6e3).rotate_left(16)
                ^ words[3].wrapping_mul(0x5899_65cc_7537_4cc3).rotate_left(24)
                ^ words[4].wrapping_mul(0x1d8e_4e27_c47d_124f).rotate_left(32)
                ^ words[5].wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(40)
                ^ words[6].wrapping_mul(0x94d0_49bb_1331_11eb).rotate_left(48)
                ^ words[7].wrapping_mul(0xc2b2_ae3d_27d4_eb4f).rotate_left(56),
        )
    }

    #[inline(always)]
    fn differ(left: Row, right: Row) -> bool {
        let left: [u32x4; 4] = cast(left);
        let right: [u32x4; 4] = cast(right);
        let differences = (left[0] ^ right[0]) | (left[1] ^ right[1]) | (left[2] ^ right[2]) | (left[3] ^ right[3]);
        differences.simd_eq(u32x4::default()).to_bitmask() != 0b1111
    }

    #[inline(always)]
    fn get(&self, number: u32) -> Row {
        self.pages[number as usize / Page::KEYS].get(number as usize % Page::KEYS)
    }

    #[inline(always)]
    fn touch(&self, number: u32) -> u8 {
        let page = &self.pages[number as usize / Page::KEYS];
        let bytes = page.bytes_from(number as usize % Page::KEYS);
        bytes[0] ^ bytes[usize::from(page.reach) % KEY_BYTES]
    }

    #[inline(always)]
    fn push(&mut self, len: u32, key: Row, allowance: &mut Allowance) -> Result<(), OutOfMemory> {
        let index = len as usize % Page::KEYS;
        if index == 0 {
            self.open_page(allowance)?;
        }
        self.pages[len as usize / Page::KEYS].bytes.as_chunks_mut::<KEY_BYTES>().0[index] = cast(key);
        Ok(())
    }

    fn bytes_per_key(&self) -> usize {
        self.pages.iter().nth_back(1).map_or(QUARTER_BYTES, |packed| packed.stride.into())
    }
}
