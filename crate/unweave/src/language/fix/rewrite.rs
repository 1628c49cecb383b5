//! Turns a match and the right side of its line into edits. What the user wrote in between stays as it is.
//!
//! On the right side, `$name` stands for what `$name` matched, and `$-name` for one less than that.

use std::ops::Range;

use super::pattern::Match;
use super::tokens::{Tokens, is_in_word};

/// The longest text that a label quotes from the model.
const LONGEST_QUOTE: usize = 24;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Replacement {
    pub bytes: Range<usize>,
    pub text: String,
}

/// Replacements in the order of the text, none of which overlap.
#[derive(Clone)]
pub(super) struct Rewrite {
    pub replacements: Vec<Replacement>,
    pub label: String,
}

impl Rewrite {
    /// There is none if it would change nothing, or lose a comment.
    pub fn new(tokens: &Tokens, found: &Match, template: &str) -> Option<Self> {
        let source = tokens.text;
        let is_terminated = tokens.get(tokens.index_at(found.replaced.end)).is(";");
        let mut rest = template.strip_suffix(';').filter(|_| is_terminated).unwrap_or(template);
        let mut rewrite = Self { replacements: Vec::new(), label: String::new() };
        let mut done = found.replaced.start;
        let mut pending = String::new();
        let mut spelling = String::new();
        while let Some((literal, after)) = rest.split_once('$') {
            let name = after.trim_start_matches('-');
            let is_lessened = name.len() < after.len();
            let (name, after) = name.split_at(name.find(|it: char| !it.is_ascii_alphanumeric()).unwrap_or(name.len()));
            let bytes = found.captures.iter().find(|(element, _)| element.strip_prefix('$') == Some(name))?.1.clone();
            let captured = &source[bytes.clone()];
            let text = if is_lessened { one_less(captured) } else { captured.to_owned() };
            spelling += literal;
            spelling += if text.len() > LONGEST_QUOTE || text.contains(['\n', '\r']) { " … " } else { &text };
            pending += literal;
            if !is_lessened && done <= bytes.start && bytes.end <= found.replaced.end {
                rewrite.replace(source, done..bytes.start, &std::mem::take(&mut pending));
                done = bytes.end;
            } else {
                pending += &text;
            }
            rest = after;
        }
        rewrite.replace(source, done..found.replaced.end, &(pending + rest));
        let spelling = (spelling + rest).split_whitespace().collect::<Vec<_>>().join(" ");
        rewrite.label = match template {
            "" => format!("Remove `{}`", &source[found.replaced.clone()]),
            _ => format!("Write `{spelling}`"),
        };
        let loses_comment = |it: &Replacement| tokens.comments.iter().any(|start| it.bytes.contains(start));
        Some(rewrite).filter(|it| !it.replacements.is_empty() && !it.replacements.iter().any(loses_comment))
    }

    pub fn single(bytes: Range<usize>, text: String, label: String) -> Self {
        Self { replacements: vec![Replacement { bytes, text }], label }
    }

    /// Adds a replacement, with spaces where words would run together.
    fn replace(&mut self, source: &str, bytes: Range<usize>, text: &str) {
        let before = &source[..bytes.start];
        let mut text = text.to_owned();
        if source[bytes.clone()] == text {
            return;
        }
        if before.ends_with(is_in_word) && text.starts_with(is_in_word) {
            text.insert(0, ' ');
        }
        if text.starts_with(' ') && before.ends_with(char::is_whitespace) {
            text.remove(0);
        }
        if text.ends_with(is_in_word) && source[bytes.end..].starts_with(is_in_word) {
            text.push(' ');
        }
        self.replacements.push(Replacement { bytes, text });
    }

    pub fn apply(&self, source: &str) -> String {
        let mut text = source.to_owned();
        self.replacements.iter().rev().for_each(|it| text.replace_range(it.bytes.clone(), &it.text));
        text
    }

    /// Where an offset lies afterwards. One in replaced text goes to the end of the replacement.
    pub fn forward(&self, offset: usize) -> usize {
        let passed = self.replacements.iter().filter(|it| it.bytes.start <= offset);
        passed.fold(offset, |moved, it| moved + it.text.len() - (offset.min(it.bytes.end) - it.bytes.start))
    }

    /// Where its own words lie afterwards.
    pub fn written(&self) -> Vec<Range<usize>> {
        let mut shift = 0isize;
        let place = |it: &Replacement| {
            let start = it.bytes.start.saturating_add_signed(shift);
            shift += it.text.len() as isize - it.bytes.len() as isize;
            start..start + it.text.len()
        };
        self.replacements.iter().map(place).collect()
    }

    pub fn touches(&self, bytes: &Range<usize>) -> bool {
        self.replacements.iter().any(|it| it.bytes.start < bytes.end && bytes.start < it.bytes.end)
    }

    /// Where an offset of the new text lay before.
    pub fn backward(&self, offset: usize) -> usize {
        self.replacements.iter().fold(offset, |moved, it| match moved.checked_sub(it.bytes.start + it.text.len()) {
            Some(beyond) => it.bytes.end + beyond,
            None => moved.min(it.bytes.start),
        })
    }
}

fn one_less(text: &str) -> String {
    text.parse::<u32>().map_or_else(|_| format!("{text} - 1"), |number| (i64::from(number) - 1).to_string())
}
