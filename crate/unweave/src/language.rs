//! Chooses the front end, and turns its spans and diagnostics into what users read.

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use unweave_model::Span;
use unweave_model::source::{self, Request, Translation};

use crate::Language;

/// A stretch of the source. Lines and columns count from 1; `start` and `end` are UTF-16 offsets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Location {
    pub line: u32,
    pub column: u32,
    pub start: u32,
    pub end: u32,
}

/// Something wrong with the model or the options.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Diagnostic {
    pub message: String,
    pub help: Option<String>,
    pub location: Option<Location>,
}

/// A model's text.
pub struct Source {
    text: String,
    language: Language,
}

impl Source {
    /// Takes the text as the user gave it.
    pub fn new(text: &str, language: Language) -> Self {
        Self { text: text.into(), language }
    }

    /// Runs the front end.
    pub fn translate(&self, constants: &[(String, String)], expressions: &[String]) -> Translation {
        let request = Request { source: &self.text, constants, expressions };
        let message = format!("There is no front end for {} ({} bytes).", self.language, request.source.len());
        Translation { diagnostics: vec![source::Diagnostic::error(message, None)], ..Translation::default() }
    }

    /// The text that a span covers.
    pub fn text(&self, span: Span) -> &str {
        span.text(&self.text)
    }

    /// Where a span is.
    pub fn locate(&self, span: Span) -> Location {
        let before = self.text(Span { start: 0, end: span.start });
        let start = before.encode_utf16().count() as u32;
        Location {
            line: before.matches('\n').count() as u32 + 1,
            column: before.chars().rev().take_while(|&character| character != '\n').count() as u32 + 1,
            start,
            end: start + self.text(span).encode_utf16().count() as u32,
        }
    }

    /// A diagnostic as reports carry it.
    pub fn render(&self, diagnostic: source::Diagnostic) -> Diagnostic {
        let location = diagnostic.span.map(|span| self.locate(span));
        Diagnostic { message: diagnostic.message, help: diagnostic.help, location }
    }
}
