//! Splits a text into the tokens that its author had in mind. So `=>` and `+=` are one token, which no front end knows.

use std::ops::Range;

use crate::Language;

const LONG_SYMBOLS: &str = "===> ==> --> === !== <=> ... => =< -> <- := :: .. ++ -- += -= *= /= %= |= &= == != ~= <> \
    <= >= && || // /\\ \\/";

pub(super) struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// Whether it is one of the `|`-separated choices, in any case.
    pub fn is(&self, choices: &str) -> bool {
        self.text == choices || choices.split('|').any(|it| !it.is_empty() && it.eq_ignore_ascii_case(self.text))
    }
}

/// The tokens of one file. The last is empty, and stands at its end.
pub(super) struct Tokens<'a> {
    /// The text of all files.
    pub text: &'a str,
    pub all: Vec<Token<'a>>,
    /// Where each comment starts.
    pub comments: Vec<usize>,
}

pub(super) fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, file: Range<usize>, language: Language) -> Self {
        let mut tokens = Self { text, all: Vec::new(), comments: Vec::new() };
        let mut start = file.start;
        let mut starts_line = true;
        while let Some(first) = text[start..file.end].chars().next() {
            let rest = &text[start..file.end];
            if let Some(length) = comment_length(&text[..start], rest, language) {
                tokens.comments.push(start);
                start += length;
            } else if first.is_whitespace() || first == '\u{feff}' {
                starts_line |= matches!(first, '\n' | '\r');
                start += first.len_utf8();
            } else {
                let length = token_length(rest, first);
                tokens.all.push(Token { text: &rest[..length], start, starts_line });
                starts_line = false;
                start += length;
            }
        }
        tokens.all.push(Token { text: "", start, starts_line: true });
        tokens
    }

    /// The token at an index, or the empty last one.
    pub fn get(&self, index: usize) -> &Token<'a> {
        &self.all[index.min(self.all.len() - 1)]
    }

    /// The index of the token that holds an offset, or else of the one after it.
    pub fn index_at(&self, offset: usize) -> usize {
        self.all.partition_point(|token| token.end() <= offset).min(self.all.len() - 1)
    }
}

fn line_length(text: &str) -> usize {
    text.find(['\n', '\r']).unwrap_or(text.len())
}

fn comment_length(before: &str, rest: &str, language: Language) -> Option<usize> {
    if let Some(inside) = rest.strip_prefix("/*") {
        return Some(inside.find("*/").map_or(rest.len(), |end| end + 4));
    }
    // To Murphi `x--;` and `-->` start comments, but not to those who write them.
    let is_decrement = |after: &str| {
        before.ends_with(|it| is_in_word(it) || it == ']') && !after.starts_with(|it| is_in_word(it) || it == '-')
    };
    let is_comment = match language {
        Language::Murphi => rest.strip_prefix("--").is_some_and(|it| !it.starts_with('>') && !is_decrement(it)),
        Language::Promela => rest.starts_with("//"),
    };
    is_comment.then(|| line_length(rest))
}

fn token_length(rest: &str, first: char) -> usize {
    if is_in_word(first) {
        rest.find(|it| !is_in_word(it)).unwrap_or(rest.len())
    } else if first == '"' {
        rest[1..].find(['"', '\n', '\r']).filter(|&end| rest[1 + end..].starts_with('"')).map_or(1, |end| end + 2)
    } else {
        LONG_SYMBOLS.split(' ').find(|symbol| rest.starts_with(symbol)).map_or(first.len_utf8(), str::len)
    }
}
