//! A recursive-descent parser that goes on after an error. This file holds its cursor and its recovery.

mod annotation;
mod declaration;
mod expression;
mod item;
mod statement;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use unweave_model::source::{self, Diagnostic, Severity};
use unweave_model::{Span, limits};

use crate::lexer::{self, Kind, Token};
use crate::syntax::{Claim, Expr, Name, Program};

type Parsed<T> = Result<T, Box<Diagnostic>>;

/// Parses a whole model.
pub fn parse(source: &str) -> Program<'_> {
    let mut parser = Parser::new(lexer::tokens(source, 0));
    let items = parser.items(false);
    Program { items, diagnostics: parser.diagnostics, skipped: parser.skipped, folds: parser.folds }
}

/// Parses an expression from outside the source. All its parts are blamed on `span`.
pub fn parse_expression(text: &str, span: Span) -> Result<Expr<'_>, Diagnostic> {
    let mut parser = Parser::new(lexer::tokens(text, 0).into_iter().map(|token| Token { span, ..token }).collect());
    parser.entirely(Parser::expression).map_err(|error| *error)
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    position: usize,
    annotations: VecDeque<Token<'a>>,
    /// Soft keywords that the model has declared as names.
    claimed: FxHashSet<&'a str>,
    /// The logic whose operators are recognised, inside a temporal comment.
    logic: Option<Claim>,
    depth: u32,
    diagnostics: Vec<Diagnostic>,
    skipped: FxHashSet<&'a str>,
    folds: Vec<Span>,
}

impl<'a> Parser<'a> {
    fn new(mut tokens: Vec<Token<'a>>) -> Self {
        let annotations = tokens.extract_if(.., |token| token.kind == Kind::Annotation).collect();
        Self {
            tokens,
            position: 0,
            annotations,
            claimed: FxHashSet::default(),
            logic: None,
            depth: 0,
            diagnostics: Vec::new(),
            skipped: FxHashSet::default(),
            folds: Vec::new(),
        }
    }

    fn ahead(&self, distance: usize) -> Token<'a> {
        let token = self.tokens[(self.position + distance).min(self.tokens.len() - 1)];
        if self.claimed.contains(token.text) { Token { kind: Kind::Name, ..token } } else { token }
    }

    fn token(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn kind(&self) -> Kind {
        self.token().kind
    }

    fn previous(&self) -> Token<'a> {
        self.tokens[self.position.saturating_sub(1)]
    }

    /// The span from `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        Span { start: start.start, end: self.previous().span.end.max(start.start) }
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.token();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        token
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.kind() == kind;
        if found {
            self.advance();
        }
        found
    }

    fn eat_semicolons(&mut self) -> bool {
        let found = self.kind() == Kind::Semicolon;
        while self.eat(Kind::Semicolon) {}
        found
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Parsed<Token<'a>> {
        if self.kind() == kind { Ok(self.advance()) } else { Err(self.expected(wanted)) }
    }

    /// Takes a keyword that only separates, so that parsing can go on if it was merely left out.
    fn separator(&mut self, kind: Kind, wanted: &str) -> Parsed<()> {
        match self.expect(kind, wanted) {
            Err(error) if self.starts_statement() || self.starts_item() => self.report(*error),
            outcome => _ = outcome?,
        }
        Ok(())
    }

    fn string(&mut self) -> Option<String> {
        if self.kind() == Kind::OpenText {
            self.report(*self.expected("a string"));
        }
        matches!(self.kind(), Kind::Text | Kind::OpenText).then(|| lexer::unquote(self.advance().text))
    }

    /// A name that is being declared.
    fn new_name(&mut self) -> Parsed<Name<'a>> {
        let token = self.token();
        if token.kind.is_soft() {
            self.claimed.insert(token.text);
        }
        self.expect(Kind::Name, "a name").map_err(|error| match token.text.starts_with(char::is_alphabetic) {
            true if token.kind != Kind::Stray => error.with_help(format!("`{}` is a keyword", token.text)).into(),
            _ => error,
        })
    }

    /// One or more of something, between commas.
    fn list<T>(&mut self, each: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut list = vec![each(self)?];
        while self.eat(Kind::Comma) {
            list.push(each(self)?);
        }
        Ok(list)
    }

    /// Parses all the tokens as one thing, without recovery.
    fn entirely<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let parsed = parse(self)?;
        self.eat_semicolons();
        self.expect(Kind::EndOfText, "nothing more")?;
        self.diagnostics.pop().map_or(Ok(parsed), |error| Err(error.into()))
    }

    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > limits::NESTING { Err(Diagnostic::too_deep(self.token().span).into()) } else { Ok(()) }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        let parsed = self.deepen().and_then(|()| parse(self));
        self.depth = depth;
        parsed
    }

    /// Takes the `end` of the block that `opener` began.
    fn close(&mut self, opener: Token) {
        let word = match opener.kind {
            Kind::Forall => "forall".into(),
            Kind::Exists => "exists".into(),
            _ => opener.text.to_lowercase(),
        };
        let ending = self.token().text.get(3..).unwrap_or("");
        if self.kind() != Kind::End || !(ending.is_empty() || ending.eq_ignore_ascii_case(&word)) {
            self.report(*self.expected(&format!("`end` or `end{word}` to close the `{word}`")));
        } else {
            self.advance();
        }
        self.folds.push(self.since(opener.span));
    }

    fn expected(&self, wanted: &str) -> Box<Diagnostic> {
        let token = self.token();
        let error = |message: &str| Diagnostic::error(message, token.span);
        let found = |what: &str| error(&format!("expected {wanted}, found {what}"));
        Box::new(match token.kind {
            Kind::OpenText => error("this string has no closing quote"),
            Kind::OpenComment => {
                Diagnostic::error("this comment has no closing `*/`", Span { end: token.span.start + 2, ..token.span })
            }
            Kind::Real => error("`real` numbers are not supported").with_help("scale them to integers".to_owned()),
            Kind::Stray => Diagnostic::stray(token.text, token.span),
            Kind::EndOfText => found("the end of the text"),
            Kind::Text => found("a string"),
            Kind::Divide if self.ahead(1).kind == Kind::Divide => {
                found("`//`").with_help("comments start with `--`".to_owned())
            }
            Kind::Assign if !wanted.contains("`:") => found("`:=`").with_help("`=` compares; `:=` assigns".to_owned()),
            kind => {
                let suggestion = source::suggest(token.text, lexer::keywords()).filter(|_| kind == Kind::Name);
                found(&format!("`{}`", token.text)).with_help(suggestion)
            }
        })
    }

    /// Keeps an error, unless it is a further complaint about the same place.
    fn report(&mut self, error: Diagnostic) {
        let repeated = self.diagnostics.last().is_some_and(|last| last.span == error.span);
        // Warnings must leave room for an error, which alone keeps what was skipped from being ignored.
        let room = if error.severity == Severity::Error { limits::DIAGNOSTICS } else { limits::DIAGNOSTICS / 2 };
        if !repeated && self.diagnostics.len() < room {
            self.diagnostics.push(error);
        }
    }

    /// Parses something, or else reports why not and passes over it with `skip`.
    fn recover<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>, skip: fn(&mut Self)) -> Option<T> {
        let start = self.position;
        let error = match parse(self) {
            Ok(parsed) => return Some(parsed),
            Err(error) => error,
        };
        self.report(*error);
        let reached = std::mem::replace(&mut self.position, start);
        skip(self);
        self.position = self.position.max(reached).max(start + 1).min(self.tokens.len() - 1);
        self.skipped.extend(self.tokens[start..self.position].iter().map(|token| token.text));
        None
    }

    /// Passes over a statement or a declaration, with any blocks inside it.
    fn skip_phrase(&mut self) {
        use Kind::*;
        let mut open = 0;
        loop {
            match self.kind() {
                If | For | While | Switch | Alias | Forall | Exists | Record => open += 1,
                Semicolon | End | Else | Elsif | Case | Begin | Const | Type | Var if open == 0 => return,
                End => open -= 1,
                _ if self.at_landmark() => return,
                _ => {}
            }
            self.advance();
        }
    }

    /// Whether the token can only be the start of something outside all bodies.
    fn at_landmark(&self) -> bool {
        use Kind::*;
        matches!(self.kind(), Rule | Ruleset | Startstate | Procedure | Function | Invariant | Choose | EndOfText)
    }
}
