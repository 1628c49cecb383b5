//! Diagnostics as reports carry them: with their place, and with the line that they point at.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use serde::Serialize;
use ts_rs::TS;
use unweave_model::{Span, source};

use super::{Location, Source};

/// The bytes of a long line that are kept on each side of the fault.
const CONTEXT: usize = 200;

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
}

/// Whether a diagnostic stops the model from being checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub enum Severity {
    Error,
    Warning,
}

impl Source {
    /// A diagnostic as reports carry it.
    pub fn render(&self, diagnostic: source::Diagnostic) -> Diagnostic {
        let source::Diagnostic { severity, message, span, help } = diagnostic;
        let severity = if severity == source::Severity::Error { Severity::Error } else { Severity::Warning };
        let (location, excerpt) = span.map(|span| (self.locate(span), self.excerpt(span))).unzip();
        Diagnostic { severity, message, help, location, excerpt }
    }

    /// The first line of a span, with the span marked.
    pub fn excerpt(&self, span: Span) -> String {
        let (text, lines) = (&self.text, &self.positions.lines);
        let start = text.floor_char_boundary(span.start as usize);
        let first = text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(lines.start(start as u32) as usize);
        let rest = &text[start..text.floor_char_boundary(start + CONTEXT)];
        let last = start + rest.find(['\n', '\r']).unwrap_or(rest.len());
        let end = text.floor_char_boundary(span.end as usize).clamp(start, last);
        let marker = AnnotationKind::Primary.span(start - first..end - first);
        let snippet = Snippet::source(&text[first..last]).line_start(lines.number(start as u32) as usize);
        let group = Level::ERROR.primary_title("").element(snippet.annotation(marker));
        let rendered = Renderer::plain().render(&[group]);
        rendered.lines().skip(2).collect::<Vec<_>>().join("\n")
    }
}
