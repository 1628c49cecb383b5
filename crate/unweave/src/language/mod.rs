//! Chooses the front end, and turns its spans and diagnostics into what users read.

mod decode;
mod diagnostic;
mod fix;
mod outline;
mod position;

use unweave_model::source::{File, Request, Translation};
use unweave_model::{Model, Span};

use crate::{Deadlock, Language, Options};
pub use decode::decode;
pub use diagnostic::{Diagnostic, Severity};
pub use fix::{Edit, Fix};
pub use outline::{Outline, OutlineFile, Symbol, SymbolKind};
pub use position::Location;
use position::Positions;

/// A model's text.
#[derive(Clone)]
pub struct Source {
    /// The files end to end. The main one is the last, so that the problems of what it includes are listed first.
    text: String,
    language: Language,
    positions: Positions,
    /// These three are passed on in each [`Request`].
    properties: Vec<String>,
    pub(crate) processes: usize,
    pub(crate) separates_steps: bool,
}

impl Source {
    /// A model that is one text without a name.
    pub fn new(text: &str, language: Language) -> Self {
        Self::with_files(text, &Options { language, ..Options::default() })
    }

    /// Takes the texts as the user gave them. Front ends read any line ends, spaces and quotes, so offsets stay true.
    pub fn with_files(main: &str, options: &Options) -> Self {
        let mut text = String::new();
        let mut files = Vec::new();
        let mut add = |name: Option<&String>, content: &str| {
            if !files.is_empty() {
                text.push('\n');
            }
            let start = text.len() as u32;
            text.push_str(content);
            files.push(File { name: name.cloned(), span: Span { start, end: text.len() as u32 } });
        };
        // Murphi has no `#include`.
        if options.language == Language::Promela {
            options.files.iter().for_each(|(name, content)| add(Some(name), content));
        }
        add(options.file_name.as_ref(), main);
        Self {
            positions: Positions::new(&text, &files),
            text,
            language: options.language,
            properties: options.properties.clone(),
            processes: 0,
            separates_steps: false,
        }
    }

    /// The same text as a simulation reads it: with every step by itself, and with no claim beside the processes.
    pub(crate) fn for_simulation(&self) -> Self {
        Self { separates_steps: true, properties: vec!["none".into()], ..self.clone() }
    }

    /// The opposite of [`Self::for_simulation`].
    pub(crate) fn for_check(&self, options: &Options) -> Self {
        Self { separates_steps: false, properties: options.properties.clone(), ..self.clone() }
    }

    /// Runs the front end.
    pub fn translate(&self, constants: &[(String, String)], expressions: &[String]) -> Translation {
        self.translate_text(&self.text, self.positions.lines.files(), constants, expressions)
    }

    /// Runs the front end on a variant of the text.
    fn translate_text(
        &self,
        source: &str,
        files: &[File],
        constants: &[(String, String)],
        expressions: &[String],
    ) -> Translation {
        let request = Request {
            source,
            files,
            constants,
            expressions,
            properties: &self.properties,
            processes: self.processes,
            separates_steps: self.separates_steps,
        };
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

    /// Whether variables that nothing reads are no part of the state, as in SPIN. CMurphi counts every variable.
    pub(crate) fn omits_unread_variables(&self) -> bool {
        self.language == Language::Promela
    }

    /// The text that a span covers.
    pub fn text(&self, span: Span) -> &str {
        self.positions.within_file(span).text(&self.text)
    }

    /// Where a span starts, for a message: `line 5`, or `line 5 of latch.h` outside the main file.
    pub fn describe_line(&self, span: Span) -> String {
        self.positions.lines.describe(self.positions.within_file(span).start)
    }

    /// Where a span is.
    pub fn locate(&self, span: Span) -> Location {
        self.positions.locate(span)
    }
}
