//! Guesses the purpose of a variable or field from its name. A guess only changes how a trace is told.

pub const COUNT: &str = "count cnt len length size num used fill level depth n";
pub const HEAD: &str = "head front first out rd read";
pub const TAIL: &str = "tail back rear last top in wr write";
pub const CHANNEL: &str = "msg message chan channel net network box link packet pkt buf buffer mail queue fifo wire";
/// These also name what a node remembers, so they count only in a model without a [`CHANNEL`].
pub const PERHAPS_CHANNEL: &str = "req request reply replies resp response order grant";
pub const NO_MESSAGE: &str = "empty none no null nil nop invalid idle";
pub const VALID: &str = "valid vld sent full present";
pub const KIND: &str = "type kind cmd command op opcode";
pub const SOURCE: &str = "src source from sender";
pub const DESTINATION: &str = "dst dest destination to receiver recipient";
/// Often a third party, to which the receiver is to send something.
pub const PERHAPS_DESTINATION: &str = "target";

/// Whether a word of the name is one of `words`, or starts or ends with one of the longer ones, as `inchan` does.
pub fn suggests(name: &str, words: &str) -> bool {
    let mut spaced = String::new();
    let mut is_after_small = false;
    for letter in name.chars() {
        if !letter.is_ascii_alphabetic() || (is_after_small && letter.is_ascii_uppercase()) {
            spaced.push(' ');
        }
        spaced.extend(letter.is_ascii_alphabetic().then(|| letter.to_ascii_lowercase()));
        is_after_small = letter.is_ascii_lowercase();
    }
    let fits = |own: &str, word: &str| own == word || word.len() > 3 && (own.starts_with(word) || own.ends_with(word));
    spaced.split(' ').any(|own| words.split(' ').any(|word| fits(own, word)))
}

/// The last field of a path.
pub fn last_field(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}
