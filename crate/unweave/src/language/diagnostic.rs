//! Diagnostics as reports carry them: with their place, and with the line that they point at.

use serde::Serialize;
use ts_rs::TS;
use unweave_model::{Span, source};

use super::{Fix, Location, Source};

/// The bytes of a long line that are kept on each side of the fault.
const CONTEXT: usize = 100;

/// Something wrong with the model or the options.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    pub location: Option<Location>,
    /// The source line with its number and a marker below the fault, as plain text for a fixed-width font.
    pub excerpt: Option<String>,
    /// A change that is known to remove it. Only the first error can have one.
    pub fix: Option<Fix>,
}

/// Whether a diagnostic stops the model from being checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub enum Severity {
    Error,
    Warning,
}

impl Source {
    /// The diagnostics of a translation as reports carry them. The first error has a fix, if one is found.
    pub(crate) fn render_with_fix(
        &self,
        diagnostics: Vec<source::Diagnostic>,
        constants: &[(String, String)],
    ) -> Vec<Diagnostic> {
        if diagnostics.iter().any(|diagnostic| diagnostic.severity == source::Severity::Error) {
            return self.render_errors_with_fix(diagnostics, constants);
        }
        diagnostics.into_iter().map(|diagnostic| self.render(diagnostic)).collect()
    }

    /// A diagnostic as reports carry it.
    pub fn render(&self, diagnostic: source::Diagnostic) -> Diagnostic {
        let source::Diagnostic { severity, message, span, help } = diagnostic;
        let severity = if severity == source::Severity::Error { Severity::Error } else { Severity::Warning };
        let (location, excerpt) = span.map(|span| (self.locate(span), self.excerpt(span))).unzip();
        Diagnostic { severity, message, help, location, excerpt, fix: None }
    }

    /// The first line of a span, with the span marked.
    pub fn excerpt(&self, span: Span) -> String {
        let span = self.positions.within_file(span);
        let text = &self.text;
        let lines = &self.positions.lines;
        let start = text.floor_char_boundary(span.start as usize);
        let first = text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(lines.start(start as u32) as usize);
        let rest = &text[start..text.floor_char_boundary(start + CONTEXT)];
        let last = start + rest.find(['\n', '\r']).unwrap_or(rest.len());
        let end = text.floor_char_boundary(span.end as usize).clamp(start, last);
        let [before, marked, after] = [first..start, start..end, end..last].map(|part| printable(&text[part]));
        let number = lines.number(start as u32).to_string();
        let [margin, indent] = [number.len(), width(&before)].map(|count| " ".repeat(count));
        format!("{number} | {before}{marked}{after}\n{margin} | {indent}{}", "^".repeat(width(&marked).max(1)))
    }
}

/// The text with nothing left in it that moves a terminal's cursor or turns its direction.
pub(super) fn printable(text: &str) -> String {
    let is_hidden = |character: char| {
        character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.replace('\t', "    ").replace(is_hidden, "\u{fffd}")
}

/// The columns that text takes in a terminal, for the common scripts. A library's full tables and renderer would add
/// some 30 kB to the page's download.
fn width(text: &str) -> usize {
    let columns = |character: char| match u32::from(character) {
        0x300..=0x36f | 0x200b..=0x200d | 0xfe00..=0xfe0f | 0xfeff => 0,
        0x1100..=0x115f | 0x2e80..=0xa4cf | 0xac00..=0xd7a3 | 0xf900..=0xfaff | 0xff01..=0xff60 | 0x1f300.. => 2,
        _ => 1,
    };
    text.chars().map(columns).sum()
}
