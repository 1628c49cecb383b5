//! One source text as a model for each value of a constant.

use std::cell::RefCell;
use std::rc::Rc;

use unweave_model::source::{Diagnostic, Severity, SymbolKind, Translation, suggest};
use unweave_model::{Engine, Model, Property, PropertyKind, Span};
use unweave_proof::{Family, Outside, SizedModel};
use unweave_strategy::{Context, Sizes};

use crate::language::{self, Source};
use crate::setup::{Setup, configure};
use crate::{Deadlock, Definition, Host, Language, Options, Store};

/// The sizes below this one may have errors, as `1..N - 1` has for 1.
const LATEST_FIRST_SIZE: u32 = 8;

pub(super) struct Models {
    pub constant: String,
    text: String,
    options: Options,
    first_size: u32,
    /// That of the latest size to be searched.
    latest: RefCell<Rc<Setup>>,
}

impl Models {
    /// Reads the model at its first size. There is no result if a diagnostic is an error.
    pub fn new(
        text: &str,
        constant: &str,
        options: &Options,
        host: &Host,
    ) -> (Option<Self>, Vec<language::Diagnostic>) {
        let source = Source::with_files(text, options);
        if let Some(error) = refusal(&source, constant, options) {
            return (None, vec![source.render(error)]);
        }
        let options = Options { deadlock: Deadlock::Off, ..options.clone() };
        let mut diagnostics = Vec::new();
        for first_size in 1..=LATEST_FIRST_SIZE {
            let setup;
            (setup, diagnostics) = Setup::new(text, with_size(&options, constant, first_size), host.clone());
            if let Some(setup) = setup {
                let latest = RefCell::new(Rc::new(setup));
                return (
                    Some(Self { constant: constant.into(), text: text.into(), options, first_size, latest }),
                    diagnostics,
                );
            }
        }
        (None, diagnostics)
    }

    pub fn latest(&self) -> Rc<Setup> {
        self.latest.borrow().clone()
    }

    /// The translated model with its invariants selected, and with the lemmas as further ones.
    fn with_lemmas(&self, translation: Translation) -> Result<Model, Diagnostic> {
        let Translation { model, diagnostics, expressions, .. } = translation;
        let error = diagnostics.into_iter().find(|diagnostic| diagnostic.severity == Severity::Error);
        let model = model.ok_or_else(|| error.unwrap_or_else(|| Diagnostic::error("the model has errors", None)))?;
        let mut model = configure(model, &self.options)?;
        for lemma in expressions {
            let query =
                lemma.map_err(|message| Diagnostic::error(format!("a lemma cannot be written: {message}"), None))?;
            let kind = PropertyKind::Invariant(query);
            model.properties.push(Property { name: "lemma".into(), kind, selected: true, span: Span::default() });
        }
        Ok(model)
    }
}

/// What is wrong with asking for every value of this constant.
fn refusal(source: &Source, constant: &str, options: &Options) -> Option<Diagnostic> {
    if options.language != Language::Murphi {
        let help = "Check each size of a Promela model by itself, with --const.".to_owned();
        return Some(Diagnostic::error("Proofs for every size are for Murphi models only.", None).with_help(help));
    }
    if matches!(options.store, Store::Compact | Store::Bitstate) {
        return Some(Diagnostic::error(
            "A proof for every size needs a store that misses no state: exact or cache.",
            None,
        ));
    }
    let translation = source.translate(&options.definitions(), &[]);
    let constants = translation.outline.symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Constant);
    let constants = constants.filter(|symbol| symbol.value.is_some());
    // A model with errors may declare the constant in text that was not understood.
    let Some(symbol) = constants.clone().find(|symbol| symbol.name == constant) else {
        let names: Vec<_> = constants.map(|symbol| symbol.name.as_str()).collect();
        let help = suggest(constant, names.iter().copied()).unwrap_or_else(|| match names.len() {
            0 => "declare the number of nodes as one, such as `const N: 3`".into(),
            count => format!("it has `{}`", names[..count.min(12)].join("`, `")),
        });
        let error = Diagnostic::error(format!("the model has no constant `{constant}`"), None).with_help(help);
        return translation.model.map(|_| error);
    };
    let is_number = symbol.value.as_ref().is_some_and(|value| value.parse::<i64>().is_ok());
    let error =
        Diagnostic::error(format!("`{constant}` is not a number, so it cannot be the number of nodes"), symbol.span);
    (!is_number && translation.model.is_some()).then_some(error)
}

fn with_size(options: &Options, constant: &str, size: u32) -> Options {
    let mut options = options.clone();
    options.constants.insert(constant.into(), Definition(size.to_string()));
    options
}

impl Family for Models {
    fn first_size(&self) -> u32 {
        self.first_size
    }

    fn sized(&self, lemmas: &[String]) -> Result<SizedModel, Outside> {
        let constants = self.options.definitions();
        let request = unweave_model::source::Request {
            source: &self.text,
            constants: &constants,
            expressions: lemmas,
            ..Default::default()
        };
        let (translation, sizing) = unweave_murphi::translate_sized(&request, &self.constant);
        let globals = translation.outline.symbols.iter().filter(|symbol| symbol.kind != SymbolKind::Field);
        let names = globals
            .filter(|symbol| symbol.scope.end as usize >= self.text.len() && symbol.kind != SymbolKind::Parameter);
        let names = names.map(|symbol| symbol.name.clone()).collect();
        let model =
            self.with_lemmas(translation).map_err(|error| Outside { span: error.span, reason: error.message })?;
        Ok(SizedModel { model, sizing, names })
    }

    fn at(&self, size: u32, lemmas: &[String]) -> Option<Rc<Model>> {
        let constants = with_size(&self.options, &self.constant, size).definitions();
        self.with_lemmas(self.latest().source.translate(&constants, lemmas)).ok().map(Rc::new)
    }

    fn engine(&self, model: Rc<Model>) -> Box<dyn Engine> {
        self.latest().context.engine(model)
    }
}

impl Sizes for Models {
    fn context(&self, size: u32) -> Option<Rc<Context>> {
        let options = with_size(&self.options, &self.constant, size);
        let setup = Rc::new(Setup::new(&self.text, options, self.latest().host.clone()).0?);
        self.latest.replace(setup.clone());
        Some(setup.context.clone())
    }
}
