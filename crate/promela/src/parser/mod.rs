//! A recursive-descent parser that resolves names as it goes. This file holds its cursor and its scopes.

mod claim;
mod declaration;
mod expression;
mod message;
mod print;
mod statement;
mod sugar;
mod unit;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use unweave_model::source::{self, Diagnostic, Outline, Request, Symbol, SymbolKind, Translation};
use unweave_model::{Span, limits};

use crate::analysis::Values;
use crate::program::{Expr, ProctypeId, Program, Step, Stmt};
use crate::text::{self, Kind, Macro, Token};
use crate::{Outcome, fail};

/// The macro that sets [`Program::pool_size`].
pub const POOL_MACRO: &str = "UNWEAVE_PROCESSES";
const DEFAULT_POOL_SIZE: i64 = 16;

const KEYWORDS: &str = "active assert atomic bit bool break byte chan d_step do else empty eval false fi full goto hidden \
    if init inline int len ltl mtype nempty never nfull np_ od of pid printf printm proctype provided run select \
    short show skip timeout true typedef unsigned xr xs for _ _pid _nr_pr unless priority _priority get_priority set_priority \
    trace notrace enabled pc_value _last";

/// The words by which a model can tell single statements apart.
const STEP_OBSERVERS: [&str; 8] =
    ["unless", "priority", "_priority", "set_priority", "enabled", "pc_value", "_p", "_last"];

/// What SPIN has and Unweave leaves out.
fn refused(word: &str) -> Option<&'static str> {
    Some(match word {
        "c_code" | "c_expr" | "c_decl" | "c_state" | "c_track" => "embedded C",
        "STDIN" => "input",
        _ => return None,
    })
}

/// What a name stands for.
#[derive(Clone)]
enum Entity {
    Variable(usize),
    Constant(i64),
    Typedef(Rc<declaration::Typedef>),
    Inline(Rc<Macro>),
    Proctype(ProctypeId),
}

#[derive(Default)]
struct Parser {
    tokens: Vec<Token>,
    position: usize,
    program: Program,
    outline: Outline,
    diagnostics: Vec<Diagnostic>,
    /// The names of each open block, with their symbols.
    scopes: Vec<FxHashMap<Rc<str>, (Entity, u32)>>,
    mtype_names: Vec<Rc<str>>,
    /// The proctype that is being read, and the steps of its body or of a claim's.
    owner: Option<ProctypeId>,
    steps: Vec<Step>,
    /// `run`s inside the current statement, which are done just before it.
    hoisted: Option<Vec<Stmt>>,
    /// The expansions of inlines in progress, each as the place where its `return` assigns.
    inlines: Vec<Option<crate::program::Reference>>,
    /// The open blocks, each by a number of its own, and how many there have been.
    blocks: Vec<usize>,
    block_count: usize,
    /// The names that `atomic` and `d_step` blocks have left behind, which may be declared again.
    left_behind: Vec<u32>,
    loops: u32,
    in_event_trace: bool,
    in_formula: bool,
    /// Whether this is the condition of an `#if`, where C's `?:` is allowed.
    in_directive: bool,
    /// Open parentheses and brackets. Inside them, line ends mean nothing.
    brackets: u32,
    depth: u32,
    expansion: usize,
}

/// Parses a model, unless it has errors.
pub fn parse(request: &Request, translation: &mut Translation) -> Option<Program> {
    let (tokens, mut macros) = match text::preprocess(request, &mut translation.outline) {
        Ok(preprocessed) => preprocessed,
        Err(error) => {
            translation.diagnostics.push(*error);
            return None;
        }
    };
    let mut parser = Parser { outline: std::mem::take(&mut translation.outline), ..Parser::new(tokens) };
    parser.program.needs_exact_steps = parser.tokens.iter().any(|token| STEP_OBSERVERS.contains(&&*token.text));
    parser.program.selected = request.properties.to_vec();
    parser.units();
    let pool_size = macros.expanded(POOL_MACRO).and_then(|size| match &size[..] {
        [name] if name.is(POOL_MACRO) => Ok(DEFAULT_POOL_SIZE),
        _ => constant(size),
    });
    match pool_size {
        Ok(size @ 1..=255) => parser.program.pool_size = request.processes.max(size as usize),
        _ => parser.report(Diagnostic::error(format!("{POOL_MACRO} must be a number from 1 to 255"), None)),
    }
    translation.outline = parser.outline.clone();
    translation.diagnostics = std::mem::take(&mut parser.diagnostics);
    for text in request.expressions {
        let watch = macros.expanded(text).and_then(|mut tokens| {
            tokens.iter_mut().for_each(|token| token.span = Span::default());
            parser.reading(tokens, Parser::whole_expression)
        });
        let watch = parser.diagnostics.drain(..).next().map_or(watch, |error| Err(error.into()));
        parser.program.watches.push(watch.map_err(|error| error.message));
    }
    translation.diagnostics.is_empty().then_some(parser.program)
}

/// The value of a constant expression of the preprocessor.
pub fn constant(tokens: Vec<Token>) -> Outcome<i64> {
    value_of(&Parser { in_directive: true, ..Parser::new(tokens) }.whole_expression()?)
}

fn value_of(expr: &Expr) -> Outcome<i64> {
    Values::of_constant(expr).map_or_else(|| fail(expr.span, "expected a constant"), Ok)
}

impl Parser {
    fn new(mut tokens: Vec<Token>) -> Self {
        tokens.push(Token::end(&tokens));
        Self { tokens, scopes: vec![FxHashMap::default()], ..Self::default() }
    }

    /// Parses other tokens, and then goes on where it was.
    fn reading<T>(&mut self, mut tokens: Vec<Token>, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        tokens.push(Token::end(&tokens));
        let outer = (std::mem::replace(&mut self.tokens, tokens), std::mem::take(&mut self.position));
        let parsed = parse(self);
        (self.tokens, self.position) = outer;
        parsed
    }

    fn whole_expression(&mut self) -> Outcome<Expr> {
        let expr = self.bracketed(Self::expression)?;
        if self.token().kind == Kind::EndOfText { Ok(expr) } else { Err(self.expected("nothing more")) }
    }

    fn ahead(&self, distance: usize) -> &Token {
        &self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    fn token(&self) -> &Token {
        self.ahead(0)
    }

    fn at(&self, text: &str) -> bool {
        self.token().is(text)
    }

    /// Whether the token is `text` and belongs to the statement so far, which a line end would have finished.
    fn continues_with(&self, text: &str) -> bool {
        self.at(text) && (self.brackets > 0 || !self.token().starts_line)
    }

    fn advance(&mut self) -> Token {
        let token = self.token().clone();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Outcome<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn at_name(&self) -> bool {
        let word = &*self.token().text;
        self.token().kind == Kind::Word
            && refused(word).is_none()
            && !KEYWORDS.split(' ').any(|keyword| keyword == word)
    }

    fn name(&mut self) -> Outcome<Token> {
        if self.at_name() { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    /// The span of the tokens taken since `start`.
    fn since(&self, start: usize) -> Span {
        self.tokens[start].span.to(self.tokens[self.position.saturating_sub(1).max(start)].span)
    }

    fn list<T>(&mut self, mut each: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut list = vec![each(self)?];
        while self.eat(",") {
            list.push(each(self)?);
        }
        Ok(list)
    }

    /// A list that may end in a comma.
    fn list_in_braces<T>(&mut self, mut each: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        self.between("{", "}", |this| {
            let mut list = vec![each(this)?];
            while this.eat(",") && !this.at("}") {
                list.push(each(this)?);
            }
            Ok(list)
        })
    }

    fn bracketed<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.brackets += 1;
        let parsed = parse(self);
        self.brackets -= 1;
        parsed
    }

    fn between<T>(&mut self, open: &str, close: &str, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.expect(open)?;
        let parsed = self.bracketed(parse)?;
        self.expect(close).map(|()| parsed)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth >= limits::NESTING {
            return Err(Diagnostic::too_deep(self.token().span).into());
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn charge(&mut self, size: usize, span: Span) -> Outcome<()> {
        self.expansion = self.expansion.saturating_add(size);
        if self.expansion > limits::EXPANSION {
            return fail(
                span,
                format!("inlines and structures expand beyond the limit of {} terms", limits::EXPANSION),
            );
        }
        Ok(())
    }

    fn expected(&self, wanted: &str) -> Box<Diagnostic> {
        let token = self.token();
        let error = |message: String| Diagnostic::error(message, token.span);
        Box::new(match (token.kind, refused(&token.text)) {
            (_, Some(what)) => error(format!("{what} (`{}`) is not supported", token.text)),
            (Kind::OpenText, _) => error("this string has no closing quote".into()),
            (Kind::OpenComment, _) => error("this comment has no closing `*/`".into()),
            (Kind::Hint, _) => error("this hint must stand right before a proctype or `init`".into()),
            (Kind::Stray, _) => Diagnostic::stray(&token.text, token.span),
            (Kind::EndOfText, _) => error(format!("expected {wanted}, found the end of the text")),
            (Kind::Text, _) => error(format!("expected {wanted}, found a string")),
            (kind, _) => {
                let help =
                    source::suggest(&token.text, KEYWORDS.split(' ')).filter(|_| kind == Kind::Word && self.at_name());
                error(format!("expected {wanted}, found `{}`", token.text)).with_help(help)
            }
        })
    }

    fn report(&mut self, error: Diagnostic) {
        if self.diagnostics.len() < limits::DIAGNOSTICS {
            self.diagnostics.push(error);
        }
    }

    fn declare(&mut self, name: &Token, kind: SymbolKind, detail: String, entity: Entity) {
        let symbol = self.outline.symbols.len() as u32;
        let scope =
            Span { start: name.span.start, end: self.tokens[self.tokens.len() - 1].span.end.max(name.span.end) };
        self.outline.symbols.push(Symbol {
            name: name.text.to_string(),
            kind,
            detail,
            span: name.span,
            scope,
            value: None,
        });
        let earlier = self.scopes.last_mut().and_then(|scope| scope.insert(name.text.clone(), (entity, symbol)));
        if earlier.is_some_and(|(_, symbol)| !self.left_behind.contains(&symbol)) {
            self.report(Diagnostic::error(format!("`{}` is declared twice", name.text), name.span));
        }
    }

    /// Runs `parse` in a block of its own.
    fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.scopes.push(FxHashMap::default());
        let parsed = parse(self);
        let end = self.since(self.position.saturating_sub(1)).end;
        for (_, symbol) in self.scopes.pop().into_iter().flat_map(FxHashMap::into_values) {
            let scope = &mut self.outline.symbols[symbol as usize].scope;
            scope.end = end.max(scope.start);
        }
        parsed
    }

    fn lookup(&self, name: &str) -> Option<&(Entity, u32)> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    /// Takes a name, and gives what it stands for.
    fn resolve(&mut self) -> Outcome<Entity> {
        let name = self.name()?;
        let Some((entity, symbol)) = self.lookup(&name.text).cloned() else {
            let known = self.scopes.iter().flat_map(|scope| scope.keys().map(|name| &**name));
            let help = source::suggest(&name.text, known.chain(KEYWORDS.split(' ')));
            return Err(Diagnostic::error(format!("`{}` is not declared", name.text), name.span)
                .with_help(help)
                .into());
        };
        if self.inlines.is_empty() && (name.span.end - name.span.start) as usize == name.text.len() {
            self.outline.uses.push((name.span, symbol));
        }
        Ok(entity)
    }
}
