//! What front ends take and give, whatever their language.

pub use crate::files::{File, Lines, normal_path};
use serde::{Deserialize, Serialize};

use crate::{Model, QueryId, limits};

/// A range of bytes in the source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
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
    /// The text of all files, end to end.
    pub source: &'a str,
    /// The parts of `source`: the files that may be included, and last the main one. With none, it is all one file.
    pub files: &'a [File],
    /// Names of constants, each with the text that replaces its definition.
    pub constants: &'a [(String, String)],
    /// Further expressions over the state, such as a user's watches.
    pub expressions: &'a [String],
    /// The properties that will be checked, or none for all. In Promela, a claim can change what the model does.
    pub properties: &'a [String],
    /// At least how many Promela processes of one type to make room for, where the text does not bound them.
    pub processes: usize,
    /// Whether each Promela statement outside atomic sequences gets a rule, so that prints interleave in every way.
    pub separates_steps: bool,
}

impl Request<'_> {
    /// The lines of the source, in their files.
    pub fn lines(&self) -> Lines {
        Lines::of_files(self.source, self.files)
    }

    /// The answer to a request that is too large to read.
    pub fn refusal(&self) -> Option<Translation> {
        let texts = self.constants.iter().map(|(_, text)| text).chain(self.expressions);
        let bytes = self.source.len() + texts.map(String::len).sum::<usize>();
        let message = if bytes > limits::SOURCE_BYTES {
            format!("the model is longer than the limit of {} MB", limits::SOURCE_BYTES >> 20)
        } else if self.files.len() > limits::FILES {
            format!("the model has more files than the limit of {}", limits::FILES)
        } else if self.files.iter().filter_map(|file| file.name.as_ref()).any(|name| name.len() > limits::PATH_BYTES) {
            format!("the name of a file is longer than the limit of {} bytes", limits::PATH_BYTES)
        } else {
            return None;
        };
        let expressions = vec![Err(message.clone()); self.expressions.len()];
        Some(Translation { diagnostics: vec![Diagnostic::error(message, None)], expressions, ..Translation::default() })
    }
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

    /// The error for passing [`limits::NESTING`].
    pub fn too_deep(span: Span) -> Self {
        Self::error(format!("this is nested more deeply than the limit of {} levels", limits::NESTING), span)
    }

    /// The error for a state, a frame or a type that passes [`limits::STATE_BITS`].
    pub fn too_wide(what: &str, span: Span) -> Self {
        Self::error(format!("{what} would be larger than the limit of {} bits", limits::STATE_BITS), span)
    }

    /// The error for a name that is too long, or for a character that starts no token, with its likely cause.
    pub fn stray(text: &str, span: Span) -> Self {
        if text.len() > limits::NAME_BYTES {
            return Self::error(format!("this name is longer than the limit of {} letters", limits::NAME_BYTES), span);
        }
        let character = text.chars().next().unwrap_or_default();
        let help = match character {
            '–' | '—' | '‐' | '‑' => {
                Some("a word processor may have put this dash in place of `-` or `--`; retype it")
            }
            '\'' | '‘' | '’' | '`' => Some("strings take double quotes"),
            '\u{fffd}' => Some("the text was damaged by a conversion between encodings; save it as UTF-8"),
            '\0' => Some("this may be a binary file, or text in an encoding other than UTF-8 and UTF-16"),
            'ﬀ'..='ﬆ' => Some("this is a ligature, as PDF files have them; retype it as separate letters"),
            _ if character.is_alphabetic() => Some("names consist of ASCII letters, digits and `_`"),
            _ => None,
        };
        let message = format!("unexpected character {character:?} (U+{:04X})", u32::from(character));
        Self::error(message, span).with_help(help.map(String::from))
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
    /// The path of the included file for want of which the reading stopped.
    pub missing_file: Option<String>,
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

/// The text with plain spaces for the no-break and typographic ones that slides and PDF files have.
pub fn plain_spaces(text: &str) -> String {
    text.replace(|character| matches!(character, '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}'), " ")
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

/// Advice that names the [`nearest`] candidate.
pub fn suggest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    nearest(name, candidates).map(|candidate| format!("did you mean `{candidate}`?"))
}
