//! Converts offsets in bytes to the lines, columns and UTF-16 offsets that people and editors count.

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use unweave_model::Span;
use unweave_model::source::{File, Lines};

/// A stretch of one file. Lines and columns count characters from 1; `start` and `end` are UTF-16 offsets.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Location {
    /// One of the option `files`, or else the option `fileName`, which may be missing.
    pub file: Option<String>,
    pub line: u32,
    pub column: u32,
    pub start: u32,
    pub end: u32,
}

/// One position, in each way of counting.
#[derive(Clone, Copy, Default)]
struct Offsets {
    bytes: u32,
    characters: u32,
    utf16: u32,
}

#[derive(Clone)]
pub(super) struct Positions {
    pub lines: Lines,
    /// The start of the text and the end of each character beyond ASCII. Between them, all counts advance alike.
    marks: Vec<Offsets>,
}

impl Positions {
    pub fn new(text: &str, files: &[File]) -> Self {
        let mut marks = vec![Offsets::default()];
        let mut at = Offsets::default();
        for character in text.chars() {
            at.bytes += character.len_utf8() as u32;
            at.utf16 += character.len_utf16() as u32;
            // A byte-order mark takes no column.
            at.characters += u32::from(character != '\u{feff}');
            if !character.is_ascii() {
                marks.push(at);
            }
        }
        Self { lines: Lines::of_files(text, files), marks }
    }

    fn offsets(&self, bytes: u32) -> Offsets {
        let mark = self.marks[self.marks.partition_point(|mark| mark.bytes <= bytes) - 1];
        let further = bytes - mark.bytes;
        Offsets { bytes, characters: mark.characters + further, utf16: mark.utf16 + further }
    }

    /// The UTF-16 offsets of a span's start and end, among all files.
    pub fn range(&self, span: Span) -> (u32, u32) {
        (self.offsets(span.start).utf16, self.offsets(span.end).utf16)
    }

    /// The part of a span that lies in the file where it starts. A statement can have an `#include` in its middle.
    ///
    /// What has no text of its own, such as Promela's start, lies at the top of the main file.
    pub fn within_file(&self, span: Span) -> Span {
        if let Some(main) = self.lines.files().last().filter(|_| span == Span::default()) {
            return Span { start: main.span.start, end: main.span.start };
        }
        Span { start: span.start, end: span.end.min(self.lines.file(span.start).span.end).max(span.start) }
    }

    pub fn locate(&self, span: Span) -> Location {
        let span = self.within_file(span);
        let file = self.lines.file(span.start);
        let origin = self.offsets(file.span.start).utf16;
        let (start, end) = self.range(span);
        let column = self.offsets(span.start).characters - self.offsets(self.lines.start(span.start)).characters + 1;
        let line = self.lines.number(span.start);
        Location { file: file.name.clone(), line, column, start: start - origin, end: end - origin }
    }
}
