//! Turns the bytes of a file into text, whichever common encoding its editor chose.

/// What Windows-1252 has from 0x80 to 0x9f. Elsewhere it agrees with Unicode.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Reads UTF-8, or UTF-16 in either order, with or without a byte-order mark, which is dropped.
/// Bytes that are not UTF-8 are read as Windows-1252. Line ends stay as they are.
pub fn decode(bytes: &[u8]) -> String {
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => utf8(rest),
        _ if mostly_zero(bytes, 1) => utf16(bytes, u16::from_le_bytes),
        _ if mostly_zero(bytes, 0) => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }
}

/// Whether every other byte is zero as often as it is in code that is saved as UTF-16.
fn mostly_zero(bytes: &[u8], parity: usize) -> bool {
    bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count() * 16 > bytes.len()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd) = bytes.as_chunks();
    let characters =
        char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok).chain(odd.iter().map(|_| None));
    characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf8(bytes: &[u8]) -> String {
    let windows = |&byte: &u8| WINDOWS_1252.chars().nth(byte.wrapping_sub(0x80).into()).unwrap_or(byte.into());
    // Some pairs of Windows-1252 are UTF-8 by chance, so only a text that is mostly UTF-8 is read as a mixture.
    let beyond_ascii = |text: &str| text.chars().filter(|character| !character.is_ascii()).count() as isize;
    if bytes.utf8_chunks().map(|chunk| beyond_ascii(chunk.valid()) - chunk.invalid().len() as isize).sum::<isize>() < 0
    {
        return bytes.iter().map(windows).collect();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(windows));
    }
    text
}
