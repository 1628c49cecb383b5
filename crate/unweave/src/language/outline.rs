//! What an editor needs to know about a text: its problems, its names and its blocks.

use serde::Serialize;
use ts_rs::TS;
use unweave_model::Arrange;
use unweave_model::source;

use super::{Diagnostic, Location, Source};

/// As much as could be understood of a text, even one with errors.
///
/// Pairs of offsets count UTF-16 units, in a text that has all `files` end to end.
#[derive(Clone, Debug, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Outline {
    pub diagnostics: Vec<Diagnostic>,
    pub symbols: Vec<Symbol>,
    /// The start and end of each use of a name, and the index of its symbol; in the order of the text.
    pub uses: Vec<(u32, u32, u32)>,
    /// The start and end of each block that takes several lines.
    pub folds: Vec<(u32, u32)>,
    /// The names that the option `properties` accepts.
    pub properties: Vec<String>,
    /// Those of them that are checked only when they are named.
    pub optional: Vec<String>,
    /// The files, with the main one last.
    pub files: Vec<OutlineFile>,
    /// The path of the included file for want of which the reading stopped.
    pub missing_file: Option<String>,
}

/// Where a file lies among the offsets of an outline.
#[derive(Clone, Debug, Serialize, TS)]
pub struct OutlineFile {
    pub name: Option<String>,
    pub range: (u32, u32),
}

/// A declared name.
#[derive(Clone, Debug, Serialize, TS)]
#[ts(rename = "OutlineSymbol")]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// Its type or signature, in the model's language.
    pub detail: String,
    /// The name in its declaration.
    pub location: Location,
    /// The start and end of the text in which it can be used.
    pub scope: (u32, u32),
    /// For a constant that the option `constants` can replace: its value, or its text if that has no value.
    pub value: Option<String>,
}

/// What a symbol names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub enum SymbolKind {
    Constant,
    Type,
    Variable,
    Parameter,
    Field,
    EnumMember,
    Procedure,
}

impl From<source::SymbolKind> for SymbolKind {
    fn from(kind: source::SymbolKind) -> Self {
        match kind {
            source::SymbolKind::Constant => Self::Constant,
            source::SymbolKind::Type => Self::Type,
            source::SymbolKind::Variable => Self::Variable,
            source::SymbolKind::Parameter => Self::Parameter,
            source::SymbolKind::Field => Self::Field,
            source::SymbolKind::EnumMember => Self::EnumMember,
            source::SymbolKind::Procedure => Self::Procedure,
        }
    }
}

impl Source {
    /// Runs the front end for an editor.
    pub fn outline(&self, constants: &[(String, String)]) -> Outline {
        let source::Translation { model, diagnostics, mut outline, .. } = self.translate(constants, &[]);
        let positions = &self.positions;
        let lines = &self.positions.lines;
        outline.uses.arrange();
        outline.uses.dedup_by_key(|&mut (span, _)| span);
        outline.folds.retain(|&span| positions.within_file(span) == span && span.start < lines.start(span.end));
        let file = |file: &source::File| OutlineFile { name: file.name.clone(), range: positions.range(file.span) };
        let symbol = |source::Symbol { name, kind, detail, span, scope, value }| Symbol {
            name,
            kind: kind.into(),
            detail,
            location: self.locate(span),
            scope: positions.range(scope),
            value,
        };
        let uses = outline.uses.into_iter().map(|(span, symbol)| (positions.range(span), symbol));
        let properties = model.map(|model| model.properties).unwrap_or_default();
        Outline {
            diagnostics: self.render_with_fix(diagnostics, constants),
            symbols: outline.symbols.into_iter().map(symbol).collect(),
            uses: uses.map(|((start, end), symbol)| (start, end, symbol)).collect(),
            folds: outline.folds.into_iter().map(|span| positions.range(span)).collect(),
            optional: properties.iter().filter(|it| !it.selected).map(|property| property.name.clone()).collect(),
            properties: properties.into_iter().map(|property| property.name).collect(),
            files: lines.files().iter().map(file).collect(),
            missing_file: outline.missing_file,
        }
    }
}
