//! Chooses the front end, and turns its spans and diagnostics into what users read.

mod decode;
mod diagnostic;
mod outline;
mod position;

use unweave_model::source::{Request, Translation};
use unweave_model::{Model, Span};

use crate::{Deadlock, Language};
pub use decode::decode;
pub use diagnostic::{Diagnostic, Severity};
pub use outline::{Outline, Symbol, SymbolKind};
pub use position::Location;
use position::Positions;

/// A model's text.
pub struct Source {
    text: String,
    language: Language,
    positions: Positions,
}

impl Source {
    /// Takes the text as the user gave it. Front ends read any line ends, spaces and quotes, so offsets stay true.
    pub fn new(text: &str, language: Language) -> Self {
        Self { text: text.into(), language, positions: Positions::new(text) }
    }

    /// Runs the front end.
    pub fn translate(&self, constants: &[(String, String)], expressions: &[String]) -> Translation {
        let request = Request { source: &self.text, constants, expressions };
        match self.language {
            Language::Murphi => unweave_murphi::translate(&request),
            Language::Promela => unweave_promela::translate(&request),
        }
    }

    /// What counts as deadlock, given what was asked for. In Promela a step that changes nothing is still a step, and
    /// as in SPIN, end states are not checked together with a claim.
    pub(crate) fn deadlock(&self, model: &Model, wanted: Deadlock) -> Deadlock {
        let mut selected = model.properties.iter().filter(|property| property.selected);
        match self.language {
            Language::Murphi => wanted,
            _ if wanted == Deadlock::Off || selected.any(|each| each.name != unweave_promela::ACCEPTANCE) => {
                Deadlock::Off
            }
            Language::Promela => Deadlock::Stuck,
        }
    }

    /// The text that a span covers.
    pub fn text(&self, span: Span) -> &str {
        span.text(&self.text)
    }

    /// Where a span is.
    pub fn locate(&self, span: Span) -> Location {
        self.positions.locate(span)
    }
}
