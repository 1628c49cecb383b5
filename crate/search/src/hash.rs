//! Hashes of states. Wasm has no wide multiplication, so these use shifts and 64-bit products alone.

const ODD: [u64; 2] = [0x9e37_79b9_7f4a_7c15, 0xd6e8_feb8_6659_fd93];

/// A bijection in which every input bit affects every output bit.
#[inline]
pub(crate) fn scramble(mut word: u64) -> u64 {
    word = (word ^ word >> 32).wrapping_mul(ODD[0]);
    word = (word ^ word >> 29).wrapping_mul(ODD[1]);
    word ^ word >> 32
}

/// A hash that is good enough to stand in for the state in a lossy store.
#[inline]
pub fn hash_state(state: &[u64]) -> u64 {
    state.iter().fold(ODD[1], |hash, &word| scramble(hash ^ word))
}

/// Maps 32 random bits evenly to `0..size`.
#[inline]
pub(crate) fn scale(random: u32, size: usize) -> usize {
    ((u64::from(random) * size as u64) >> 32) as usize
}
