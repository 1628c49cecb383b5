//! Reads and writes bit fields in slices of words, lowest bit first.

/// A word with the lowest `width` bits set, for a width of up to 64.
#[inline]
pub const fn mask(width: u32) -> u64 {
    if width >= 64 { u64::MAX } else { (1 << width) - 1 }
}

/// The field of up to 64 bits at bit `at`.
#[inline]
pub fn read(words: &[u64], at: usize, width: u32) -> u64 {
    if width == 0 {
        return 0;
    }
    let word = at / 64;
    let shift = (at % 64) as u32;
    let mut value = words[word] >> shift;
    if shift + width > 64 {
        value |= words[word + 1] << (64 - shift);
    }
    value & mask(width)
}

/// Sets the field of up to 64 bits at bit `at` to a value that fits into it.
#[inline]
pub fn write(words: &mut [u64], at: usize, width: u32, value: u64) {
    if width == 0 {
        return;
    }
    let word = at / 64;
    let shift = (at % 64) as u32;
    words[word] = words[word] & !(mask(width) << shift) | value << shift;
    if shift + width > 64 {
        words[word + 1] = words[word + 1] & !(mask(width) >> (64 - shift)) | value >> (64 - shift);
    }
}

/// Splits a span of bits into offsets and widths of at most a word.
pub fn chunks(width: u32) -> impl DoubleEndedIterator<Item = (usize, u32)> {
    (0..width.div_ceil(64)).map(move |chunk| (chunk as usize * 64, (width - chunk * 64).min(64)))
}

/// Copies a span of any width to a place that is the same or does not overlap it.
pub fn copy(words: &mut [u64], to: usize, from: usize, width: u32) {
    for (offset, width) in chunks(width) {
        let value = read(words, from + offset, width);
        write(words, to + offset, width, value);
    }
}

/// Like `copy_from_slice`. In wasm that is a call out of the module, which takes far longer than moving a few words.
#[inline]
pub fn copy_words(to: &mut [u64], from: &[u64]) {
    match (to, from) {
        ([a], &[x]) => *a = x,
        ([a, b], &[x, y]) => [*a, *b] = [x, y],
        ([a, b, c], &[x, y, z]) => [*a, *b, *c] = [x, y, z],
        ([a, b, c, d], &[w, x, y, z]) => [*a, *b, *c, *d] = [w, x, y, z],
        (to, from) => to.copy_from_slice(from),
    }
}

/// Like `fill(0)`, and for the same reason as [`copy_words`].
#[inline]
pub fn clear_words(words: &mut [u64]) {
    if words.len() <= 4 { copy_words(words, &[0; 4][..words.len()]) } else { words.fill(0) }
}

/// Exchanges two spans that do not overlap.
pub fn swap(words: &mut [u64], left: usize, right: usize, width: u32) {
    for (offset, width) in chunks(width) {
        let from_left = read(words, left + offset, width);
        let from_right = read(words, right + offset, width);
        write(words, left + offset, width, from_right);
        write(words, right + offset, width, from_left);
    }
}

/// Sets a span of any width to zero.
pub fn zero(words: &mut [u64], at: usize, width: u32) {
    for (offset, width) in chunks(width) {
        write(words, at + offset, width, 0);
    }
}

/// Compares two spans of any width as unsigned numbers.
pub fn compare(words: &[u64], left: usize, right: usize, width: u32) -> std::cmp::Ordering {
    let digits = |at: usize| chunks(width).rev().map(move |(offset, width)| read(words, at + offset, width));
    digits(left).cmp(digits(right))
}
