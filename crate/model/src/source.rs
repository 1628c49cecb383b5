//! What front ends take and give, whatever their language.

use crate::{Model, QueryId};

/// A range of bytes in the source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span that covers both.
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// The covered text, or nothing if the span is not from `source`.
    pub fn text(self, source: &str) -> &str {
        source.get(self.start as usize..self.end as usize).unwrap_or("")
    }
}

/// The input of a front end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request<'a> {
    pub source: &'a str,
    /// Names of constants, each with the text that replaces its definition.
    pub constants: &'a [(String, String)],
    /// Further expressions over the state, such as a user's watches.
    pub expressions: &'a [String],
}

/// The output of a front end.
#[derive(Clone, Debug, Default)]
pub struct Translation {
    /// Present unless a diagnostic is an error.
    pub model: Option<Model>,
    pub diagnostics: Vec<Diagnostic>,
    /// As much as could be understood, even of a model with errors.
    pub outline: Outline,
    /// For each of [`Request::expressions`], its query in the model or what is wrong with it.
    pub expressions: Vec<Result<QueryId, String>>,
}

/// Whether a [`Diagnostic`] stops the model from being checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// Something wrong with the source or with the request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub span: Option<Span>,
    /// What to do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error without advice.
    pub fn error(message: impl Into<String>, span: impl Into<Option<Span>>) -> Self {
        Self { severity: Severity::Error, message: message.into(), span: span.into(), help: None }
    }

    /// The same with advice.
    pub fn with_help(self, help: impl Into<Option<String>>) -> Self {
        Self { help: help.into(), ..self }
    }
}

/// The names in a source text, for editors.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub symbols: Vec<Symbol>,
    /// Each use of a name, with the index of its symbol.
    pub uses: Vec<(Span, u32)>,
    /// Blocks that an editor can fold.
    pub folds: Vec<Span>,
}

/// A declared name.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// Its type or signature, in the source's language.
    pub detail: String,
    /// The name in its declaration.
    pub span: Span,
    /// Where the name can be used.
    pub scope: Span,
    /// For a constant that a request can replace: its value, or its definition's text if that has no value.
    pub value: Option<String>,
}

/// What a [`Symbol`] names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Constant,
    Type,
    Variable,
    Parameter,
    Field,
    EnumMember,
    Procedure,
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = name.to_lowercase();
    let tolerance = wanted.chars().count().div_ceil(3).min(4);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= tolerance && candidate.len() <= 200)
        .map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance && distance < name.len())
        .min()
        .map(|(_, candidate)| candidate)
}
