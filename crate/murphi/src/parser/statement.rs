//! Parses statements.

use unweave_model::Span;
use unweave_model::source::{self, Diagnostic};

use super::{Parsed, Parser};
use crate::lexer::{self, Kind};
use crate::syntax::{ExprKind, Stmt, StmtKind};

impl<'a> Parser<'a> {
    pub(super) fn starts_statement(&self) -> bool {
        use Kind::*;
        matches!(self.kind(), Name | If | Switch | For | While | Alias | Clear | Undefine | Return | Put | Kind::Error)
            || matches!(self.kind(), Assert | Assume | Cover | MultisetAdd | MultisetRemove | MultisetRemovePred)
    }

    fn ends_statements(&self) -> bool {
        self.at_landmark() || matches!(self.kind(), Kind::End | Kind::Else | Kind::Elsif | Kind::Case)
    }

    pub(super) fn statements(&mut self) -> Vec<Stmt<'a>> {
        let mut statements = Vec::new();
        self.eat_semicolons();
        while !self.ends_statements() {
            let start = self.token().span;
            let kind = self.recover(Self::terminated_statement, Self::skip_phrase);
            statements.extend(kind.map(|kind| Stmt { kind, span: self.since(start) }));
            self.eat_semicolons();
        }
        statements
    }

    fn terminated_statement(&mut self) -> Parsed<StmtKind<'a>> {
        let kind = self.nested(Self::statement)?;
        if self.starts_statement() {
            let end = self.previous().span.end;
            self.report(Diagnostic::error("expected `;` after this statement", Span { start: end, end }));
        } else if self.kind() != Kind::Semicolon && !self.ends_statements() {
            return Err(self.expected("`;`"));
        }
        Ok(kind)
    }

    fn statement(&mut self) -> Parsed<StmtKind<'a>> {
        if !self.starts_statement() {
            let help = match self.kind() {
                Kind::Liveness => "liveness is a property of the whole model, so it stands outside rules",
                Kind::Var | Kind::Const | Kind::Type => "declarations come before `begin`",
                _ => return Err(self.expected("a statement")),
            };
            return Err(self.expected("a statement").with_help(help.to_owned()).into());
        }
        if self.kind() == Kind::Name {
            return self.assignment_or_call();
        }
        let opener = self.advance();
        let block = match opener.kind {
            Kind::If => self.conditional()?,
            Kind::Switch => self.switch()?,
            Kind::For => StmtKind::For(self.quantifiers()?, self.statements()),
            Kind::Alias => StmtKind::Alias(self.aliases()?, self.statements()),
            Kind::While => {
                let condition = self.expression()?;
                self.separator(Kind::Do, "`do`")?;
                StmtKind::While(condition, self.statements())
            }
            keyword => return self.simple_statement(keyword),
        };
        self.close(opener);
        Ok(block)
    }

    fn simple_statement(&mut self, keyword: Kind) -> Parsed<StmtKind<'a>> {
        Ok(match keyword {
            Kind::Clear => StmtKind::Clear(self.expression()?),
            Kind::Undefine => StmtKind::Undefine(self.expression()?),
            Kind::Return => StmtKind::Return(self.starts_expression().then(|| self.expression()).transpose()?),
            Kind::Assert => self.named_condition().map(|(condition, name)| StmtKind::Assert(condition, name))?,
            Kind::Cover => self.named_condition().map(|(condition, name)| StmtKind::Cover(condition, name))?,
            Kind::Assume => StmtKind::Assume(self.named_condition()?.0),
            Kind::Error => StmtKind::Error(self.message().ok_or_else(|| self.expected("a message in quotes"))?),
            Kind::Put => match self.message() {
                Some(text) => StmtKind::PutText(text),
                None => StmtKind::Put(self.expression()?),
            },
            Kind::MultisetAdd => {
                let (element, multiset) = self.pair(Self::expression, Self::expression)?;
                StmtKind::MultisetAdd { element, multiset }
            }
            Kind::MultisetRemove => {
                let (slot, multiset) = self.pair(Self::expression, Self::expression)?;
                StmtKind::MultisetRemove { slot, multiset }
            }
            _ => {
                let (slots, condition) = self.pair(Self::alias, Self::expression)?;
                StmtKind::MultisetRemoveWhere(slots, condition)
            }
        })
    }

    /// A string, with or without parentheses.
    fn message(&mut self) -> Option<String> {
        if [0, 1, 2].map(|distance| self.ahead(distance).kind) != [Kind::OpenParen, Kind::Text, Kind::CloseParen] {
            return self.string();
        }
        let [_, text, _] = [self.advance(), self.advance(), self.advance()];
        Some(lexer::unquote(text.text))
    }

    fn assignment_or_call(&mut self) -> Parsed<StmtKind<'a>> {
        let first = self.token();
        let target = self.selection()?;
        if self.eat(Kind::Assign) {
            return Ok(StmtKind::Assign(target, self.expression()?));
        }
        let keyword = || source::suggest(first.text, lexer::keywords());
        match *target.kind {
            ExprKind::Call(name, arguments) => Ok(StmtKind::Call(name, arguments)),
            _ if self.kind() == Kind::Equal => {
                Err(self.expected("`:=`").with_help("`:=` assigns; `=` compares".to_owned()).into())
            }
            ExprKind::Name(_) if keyword().is_some() && first.text.len() > 2 => {
                let message = format!("expected a statement, found `{}`", first.text);
                Err(Diagnostic::error(message, first.span).with_help(keyword()).into())
            }
            _ => Err(self.expected("`:=`")),
        }
    }

    fn conditional(&mut self) -> Parsed<StmtKind<'a>> {
        let mut arms = Vec::new();
        while arms.is_empty() || self.eat(Kind::Elsif) {
            let condition = self.expression()?;
            self.separator(Kind::Then, "`then`")?;
            arms.push((condition, self.statements()));
        }
        Ok(StmtKind::If(arms, self.otherwise()))
    }

    fn switch(&mut self) -> Parsed<StmtKind<'a>> {
        let subject = self.expression()?;
        let mut cases = Vec::new();
        while self.eat(Kind::Case) {
            let labels = self.list(Self::expression)?;
            self.separator(Kind::Colon, "`:`")?;
            cases.push((labels, self.statements()));
        }
        Ok(StmtKind::Switch(subject, cases, self.otherwise()))
    }

    fn otherwise(&mut self) -> Vec<Stmt<'a>> {
        if self.eat(Kind::Else) { self.statements() } else { Vec::new() }
    }
}
