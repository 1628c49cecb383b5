//! Resolves names, checks types and builds the model, in one pass over the syntax.

mod alias;
mod call;
mod constant;
mod declaration;
mod effects;
mod expression;
mod guard;
mod multiset;
mod operator;
mod property;
mod rule;
mod scope;
mod shadow;
mod sizing;
mod statement;
mod temporal;
mod types;
mod value;

use rustc_hash::FxHashSet;
use unweave_model::source::{self, Diagnostic, Lines, Outline, Request, Severity, SymbolKind, Translation};
use unweave_model::visit::Node;
use unweave_model::{Arrange, Frame, Model, QueryId, Sizing, Span, limits};

use crate::parser;
use crate::syntax::Program;

/// An error has been reported, or need not be because it follows from an earlier one.
#[derive(Clone, Copy)]
struct Reported;

type Lowered<T> = Result<T, Reported>;

struct Lowerer<'a> {
    request: Request<'a>,
    lines: Lines,
    model: Model,
    diagnostics: Vec<Diagnostic>,
    outline: Outline,
    /// Names that a syntax error may have kept from being declared.
    skipped: FxHashSet<&'a str>,
    scopes: scope::Scopes<'a>,
    catalogue: types::Catalogue,
    signatures: Vec<call::Signature>,
    /// The frame of the code that is being lowered.
    frame: Frame,
    context: Context,
    effects: effects::Effects,
    /// The kinds of code that were warned of a write, each with where that write is.
    warned: FxHashSet<(&'static str, u32)>,
    variants: shadow::Variants,
    enclosures: Vec<rule::Enclosure>,
    /// Nodes that were copied rather than written, counted against [`limits::EXPANSION`].
    expansion: usize,
    /// Present if one constant is left without a value.
    sizing: Option<Sizing>,
}

/// The kind of code that is being lowered.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    /// Guards, properties and all else outside bodies.
    Outside,
    /// The same where the state may change, so that an alias's definition can no longer stand in for it.
    AmidWrites,
    Rule,
    Procedure,
}

/// Lowers as much as it can, so that a model with errors still has an outline.
pub fn lower<'a>(request: &Request<'a>, program: Program<'a>, sizing: Option<Sizing>) -> (Translation, Option<Sizing>) {
    let mut lowerer = Lowerer {
        request: *request,
        lines: Lines::new(request.source),
        model: Model::default(),
        diagnostics: program.diagnostics,
        outline: Outline { folds: program.folds, ..Outline::default() },
        skipped: program.skipped,
        scopes: scope::Scopes::new(request.source.len() as u32, &program.items),
        catalogue: types::Catalogue::default(),
        signatures: Vec::new(),
        frame: Frame::default(),
        context: Context::Outside,
        effects: effects::Effects::default(),
        warned: FxHashSet::default(),
        variants: shadow::Variants::default(),
        enclosures: Vec::new(),
        expansion: 0,
        sizing,
    };
    lowerer.items(&program.items, &[]);
    lowerer.check_request();
    lowerer.check_rules();
    let expressions = request.expressions.iter().map(|text| lowerer.further_expression(text)).collect();
    let model = (!lowerer.has_errors()).then_some(lowerer.model);
    let Lowerer { mut diagnostics, outline, sizing, .. } = lowerer;
    diagnostics.arrange_by_key(|diagnostic| diagnostic.span.map(|span| span.start));
    diagnostics.dedup();
    (Translation { model, diagnostics, outline, expressions }, sizing)
}

impl<'a> Lowerer<'a> {
    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// Whether further errors would be dropped.
    fn has_enough_errors(&self) -> bool {
        self.diagnostics.len() >= limits::DIAGNOSTICS && self.has_errors()
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Reported {
        if !self.has_enough_errors() {
            self.diagnostics.push(diagnostic);
        }
        Reported
    }

    fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Lowered<T> {
        Err(self.report(Diagnostic::error(message, span)))
    }

    fn fail_with<T>(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Lowered<T> {
        Err(self.report(Diagnostic::error(message, span).with_help(help.into())))
    }

    /// Source text on one line, cut to a length that suits a message.
    fn excerpt(&self, span: Span) -> String {
        let words = span.text(self.request.source).split_whitespace();
        let mut characters = words.flat_map(|word| [" ", word]).flat_map(str::chars).skip(1);
        let excerpt: String = characters.by_ref().take(120).collect();
        if characters.next().is_some() { excerpt + "…" } else { excerpt }
    }

    /// The given name, or one that tells where the thing is.
    fn name_or_place(&self, name: &Option<String>, what: &str, span: Span) -> String {
        let given = name.clone().filter(|name| !name.is_empty());
        given.unwrap_or_else(|| format!("{what} at line {}", self.lines.number(span.start)))
    }

    fn check_depth(&mut self, depth: u32, span: Span) -> Lowered<()> {
        if depth > limits::NESTING { Err(self.report(Diagnostic::too_deep(span))) } else { Ok(()) }
    }

    fn charge(&mut self, nodes: usize, span: Span) -> Lowered<()> {
        self.check_expansion(span)?;
        self.expansion += nodes;
        Ok(())
    }

    /// Accounts for a copy of some code.
    fn charge_copy(&mut self, node: Node, span: Span) -> Lowered<()> {
        self.check_expansion(span)?;
        node.walk(&mut |_| self.expansion += 1);
        Ok(())
    }

    fn check_expansion(&mut self, span: Span) -> Lowered<()> {
        match self.expansion {
            ..=limits::EXPANSION => Ok(()),
            usize::MAX if self.has_errors() => Err(Reported),
            _ => {
                self.expansion = usize::MAX;
                self.fail(span, format!("aliases and rulesets expand beyond the limit of {} terms", limits::EXPANSION))
            }
        }
    }

    fn check_request(&mut self) {
        for (name, _) in self.request.constants {
            let constants = self.outline.symbols.iter().filter(|each| each.kind == SymbolKind::Constant);
            let names = constants.filter(|each| each.value.is_some()).map(|each| each.name.as_str());
            if !names.clone().any(|each| each == name) && !self.skipped.contains(name.as_str()) {
                let error = Diagnostic::error(format!("the model has no constant `{name}`"), None);
                self.report(error.with_help(source::suggest(name, names)));
            }
        }
    }

    /// Lowers a watch. Its errors are its own, not the model's.
    fn further_expression(&mut self, text: &'a str) -> Result<QueryId, String> {
        let diagnostics = std::mem::take(&mut self.diagnostics);
        let outline = self.outline.uses.len();
        let symbols = self.outline.symbols.len();
        let query = match parser::parse_expression(text, Span::default()) {
            Ok(expr) => self.watch(&expr),
            Err(error) => Err(self.report(error)),
        };
        self.outline.uses.truncate(outline);
        self.outline.symbols.truncate(symbols);
        match std::mem::replace(&mut self.diagnostics, diagnostics).into_iter().next() {
            Some(Diagnostic { message, help: Some(help), .. }) => Err(format!("{message}; {help}")),
            Some(error) => Err(error.message),
            None => query.map_err(|_| "the model has errors".into()),
        }
    }
}
