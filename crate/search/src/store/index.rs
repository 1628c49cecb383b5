//! A hash table from hashes to numbers, in 32 bits for each entry.
//!
//! A slot has its top bit set, then as many bits of the hash as the number leaves free. Eight slots make a bucket,
//! which is compared at once and fills from the front. A full bucket spills into the next.

use std::hint::black_box;

use unweave_model::bits::mask;
use wide::u32x8;

use crate::Allowance;
use crate::hash::scale;

const LANES: usize = 8;
const PAGE_BUCKETS: usize = 1 << 10;
pub(super) const PAGE_SLOTS: usize = PAGE_BUCKETS * LANES;
const USED: u32 = 1 << 31;

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Bucket([u32; LANES]);

impl Bucket {
    /// The first free lane, or `LANES`.
    #[inline(always)]
    fn used(&self) -> usize {
        u32x8::from_array(self.0).to_bitmask().trailing_ones() as usize
    }
}

/// A free slot.
#[derive(Clone, Copy)]
pub(super) struct Vacancy {
    bucket: usize,
    lane: usize,
}

/// It must have a page, and never fill up.
#[derive(Default)]
pub(super) struct Index {
    pages: Vec<Box<[Bucket; PAGE_BUCKETS]>>,
    number_mask: u32,
}

impl Index {
    pub fn pages(&self) -> usize {
        self.pages.len()
    }

    /// Grows towards `pages` pages. If it grew at all, it is empty again and says so.
    pub fn restart_with(&mut self, pages: usize, allowance: &mut Allowance) -> bool {
        let old = self.pages.len();
        while self.pages.len() < pages
            && let Ok(Ok(page)) = allowance.zeros(PAGE_BUCKETS).map(TryInto::try_into)
        {
            self.pages.push(page);
        }
        if self.pages.len() > old {
            self.pages[..old].iter_mut().for_each(|page| page.fill(Bucket::default()));
            self.number_mask = mask((self.pages.len() * PAGE_SLOTS).next_power_of_two().ilog2()) as u32;
        }
        self.pages.len() > old
    }

    /// The number under this hash that `is_wanted` accepts, or else where it belongs.
    #[inline(always)]
    pub fn find(&self, hash: u64, is_wanted: impl Fn(u32) -> bool) -> Result<u32, Vacancy> {
        let mut position = self.home(hash);
        loop {
            let bucket = self.bucket(position);
            let mut lanes = self.matches(bucket, hash);
            while lanes != 0 {
                let number = bucket.0[lanes.trailing_zeros() as usize % LANES] & self.number_mask;
                if is_wanted(number) {
                    return Ok(number);
                }
                lanes &= lanes - 1;
            }
            let lane = bucket.used();
            if lane < LANES {
                return Err(Vacancy { bucket: position, lane });
            }
            position = self.after(position);
        }
    }

    /// The first number that [`Self::find`] would try, or else 0. It does not branch.
    #[inline(always)]
    pub fn likeliest(&self, hash: u64) -> u32 {
        let bucket = self.bucket(self.home(hash));
        let lanes = self.matches(bucket, hash);
        bucket.0[lanes.trailing_zeros() as usize % LANES] & if lanes == 0 { 0 } else { self.number_mask }
    }

    /// Adds a number that is not there.
    #[inline(always)]
    pub fn add(&mut self, hash: u64, number: u32) {
        let mut bucket = self.home(hash);
        while self.bucket(bucket).used() == LANES {
            bucket = self.after(bucket);
        }
        self.occupy(Vacancy { bucket, lane: self.bucket(bucket).used() }, hash, number);
    }

    #[inline(always)]
    pub fn occupy(&mut self, Vacancy { bucket, lane }: Vacancy, hash: u64, number: u32) {
        self.pages[bucket / PAGE_BUCKETS][bucket % PAGE_BUCKETS].0[lane % LANES] = self.tag(hash) | number;
    }

    /// Pulls the hashes' buckets into the cache. Wasm has no prefetch, but independent loads overlap just as well.
    #[inline(always)]
    pub fn warm(&self, hashes: &[(u64, u32)]) {
        black_box(hashes.iter().fold(0, |touched, &(hash, _)| touched ^ self.bucket(self.home(hash)).0[0]));
    }

    /// After [`Self::warm`], pulls in the buckets into which the full ones among those spill.
    #[inline(always)]
    pub fn warm_spills(&self, hashes: &[(u64, u32)]) {
        let last = self.pages.len() * PAGE_BUCKETS - 1;
        let touch = |touched, &(hash, _): &(u64, u32)| {
            let home = self.home(hash);
            let is_full = self.bucket(home).0[LANES - 1] / USED;
            touched ^ self.bucket(last.min(home + is_full as usize)).0[0]
        };
        black_box(hashes.iter().fold(0, touch));
    }

    #[inline(always)]
    fn tag(&self, hash: u64) -> u32 {
        (hash as u32 | USED) & !self.number_mask
    }

    #[inline(always)]
    fn matches(&self, bucket: &Bucket, hash: u64) -> u32 {
        (u32x8::from_array(bucket.0) & u32x8::splat(!self.number_mask))
            .simd_eq(u32x8::splat(self.tag(hash)))
            .to_bitmask()
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        scale((hash >> 32) as u32, self.pages.len() * PAGE_BUCKETS)
    }

    #[inline(always)]
    fn after(&self, position: usize) -> usize {
        if position + 1 == self.pages.len() * PAGE_BUCKETS { 0 } else { position + 1 }
    }

    #[inline(always)]
    fn bucket(&self, position: usize) -> &Bucket {
        &self.pages[position / PAGE_BUCKETS][position % PAGE_BUCKETS]
    }
}
