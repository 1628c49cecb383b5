//! Parses what stands outside bodies: rules, their enclosures, properties and procedures.

use unweave_model::source::Diagnostic;

use super::{Parsed, Parser};
use crate::lexer::Kind;
use crate::syntax::{Body, Claim, Expr, ExprKind, Item, ItemKind, Parameters, Procedure};

impl<'a> Parser<'a> {
    /// Items up to the end of the text or, if `enclosed`, to an `end`.
    pub(super) fn items(&mut self, enclosed: bool) -> Vec<Item<'a>> {
        let mut items = Vec::new();
        let mut temporal = Vec::new();
        loop {
            self.eat_semicolons();
            let hints = self.annotations(&mut temporal);
            if self.kind() == Kind::EndOfText || (enclosed && self.kind() == Kind::End) {
                // Temporal comments go last, so that they can use every name of their scope.
                items.append(&mut temporal);
                return items;
            }
            let start = self.token().span;
            if let Some(kind) = self.recover(|parser| parser.item(enclosed), Self::skip_item) {
                items.push(Item { kind, hints, span: self.since(start) });
            }
        }
    }

    pub(super) fn starts_item(&self) -> bool {
        use Kind::*;
        self.at_landmark() || matches!(self.kind(), Const | Type | Var | Alias | Assert | Assume | Cover | Liveness)
    }

    /// Passes over an item with its own `end`, or over stray text up to the next item.
    fn skip_item(&mut self) {
        use Kind::*;
        let first = self.advance().kind;
        let encloses = matches!(first, Ruleset | Alias | Choose);
        let mut open = i32::from(encloses || matches!(first, Rule | Startstate | Procedure | Function));
        let has_end = open > 0;
        while !(has_end && open == 0) && self.kind() != EndOfText && (encloses || !self.at_landmark()) {
            match self.advance().kind {
                If | For | While | Switch | Alias | Forall | Exists | Record => open += 1,
                Rule | Startstate | Ruleset | Choose => open += 1,
                End => open -= 1,
                _ => {}
            }
            if !has_end && open <= 0 && matches!(self.kind(), Const | Type | Var) {
                return;
            }
        }
    }

    fn item(&mut self, enclosed: bool) -> Parsed<ItemKind<'a>> {
        let opener = self.token();
        let kind = match opener.kind {
            Kind::Const | Kind::Type | Kind::Var if !enclosed => {
                return Ok(ItemKind::Declarations(self.declarations(false)));
            }
            Kind::Invariant | Kind::Assert => return self.property(Claim::Invariant),
            Kind::Assume => return self.property(Claim::Assume),
            Kind::Cover => return self.property(Claim::Cover),
            Kind::Liveness => return self.property(Claim::Liveness),
            Kind::Procedure | Kind::Function if !enclosed => ItemKind::Procedure(self.procedure()?.into()),
            Kind::Rule => self.rule()?,
            Kind::Startstate => {
                self.advance();
                ItemKind::Start { name: self.string(), body: self.body() }
            }
            Kind::Ruleset | Kind::Alias | Kind::Choose => self.nested(|parser| {
                Ok(match parser.advance().kind {
                    Kind::Ruleset => ItemKind::Ruleset(parser.quantifiers()?, parser.items(true)),
                    Kind::Alias => ItemKind::Alias(parser.aliases()?, parser.items(true)),
                    _ => ItemKind::Choose(parser.aliases()?, parser.items(true)),
                })
            })?,
            Kind::External => {
                let message = format!("external functions (`{}`) are not supported", opener.text);
                return Err(Diagnostic::error(message, opener.span).with_help("write it in Murphi".to_owned()).into());
            }
            _ if opener.text.eq_ignore_ascii_case("pctl") => {
                return Err(Diagnostic::error("probabilistic properties are not supported", opener.span).into());
            }
            _ if enclosed => return Err(self.expected("a rule, a start state, a property or `end`")),
            _ => return Err(self.expected("a declaration, a rule, a start state or a property")),
        };
        self.close(opener);
        Ok(kind)
    }

    fn property(&mut self, claim: Claim) -> Parsed<ItemKind<'a>> {
        let start = self.advance().span;
        let (condition, name) = self.named_condition()?;
        self.folds.push(self.since(start));
        Ok(match claim == Claim::Liveness && self.eat(Kind::CanGetTo) {
            true => ItemKind::CanGetTo { name, from: condition, goal: self.expression()? },
            false => ItemKind::Property { name, claim, condition },
        })
    }

    /// A condition with a string before it, after it or nowhere.
    pub(super) fn named_condition(&mut self) -> Parsed<(Expr<'a>, Option<String>)> {
        let name = self.string();
        Ok((self.expression()?, name.or_else(|| self.string())))
    }

    fn rule(&mut self) -> Parsed<ItemKind<'a>> {
        self.advance();
        // A number before the name is a priority for CMurphi's simulator, which means nothing to a search.
        if self.ahead(1).kind == Kind::Text {
            self.eat(Kind::Number);
        }
        let name = self.string();
        if self.kind() == Kind::Real {
            return Err(Diagnostic::error("probabilistic rules are not supported", self.token().span).into());
        }
        Ok(ItemKind::Rule { name, guard: self.guard()?, body: self.body() })
    }

    /// With `begin` left out, only what follows an expression tells a guard from a first statement.
    fn guard(&mut self) -> Parsed<Option<Expr<'a>>> {
        if !self.starts_expression() {
            return Ok(None);
        }
        let start = self.position;
        let guard = self.expression()?;
        let is_call = matches!(*guard.kind, ExprKind::Call(..));
        if self.kind() == Kind::Assign || (is_call && matches!(self.kind(), Kind::Semicolon | Kind::End)) {
            self.position = start;
            return Ok(None);
        }
        match self.expect(Kind::Arrow, "`==>` after the guard") {
            Err(error) if self.kind() == Kind::Begin => self.report(*error),
            outcome => _ = outcome?,
        }
        Ok(Some(guard))
    }

    fn body(&mut self) -> Body<'a> {
        self.eat_semicolons();
        let declarations = self.declarations(true);
        self.eat(Kind::Begin);
        Body { declarations, statements: self.statements() }
    }

    fn procedure(&mut self) -> Parsed<Procedure<'a>> {
        let opener = self.advance();
        let name = self.new_name()?;
        self.expect(Kind::OpenParen, "`(`")?;
        let mut parameters = Vec::new();
        while !self.eat(Kind::CloseParen) {
            let writable = self.eat(Kind::Var);
            let (names, ty) = self.typed_names()?;
            parameters.push(Parameters { writable, names, ty });
            if !self.eat_semicolons() && !matches!(self.kind(), Kind::Name | Kind::Var | Kind::CloseParen) {
                return Err(self.expected("`;` or `)`"));
            }
        }
        let result = if self.eat(Kind::Colon) { Some(self.ty()?) } else { None };
        Ok(Procedure { name, parameters, result, signature: self.since(opener.span), body: self.body() })
    }
}
