//! Parses declarations, types, and the headers that bind names.

use unweave_model::source::Diagnostic;

use super::{Parsed, Parser};
use crate::lexer::Kind;
use crate::syntax::{Alias, Declaration, Domain, ExprKind, Name, Quantifier, Type, TypeKind};

impl<'a> Parser<'a> {
    /// Any number of `const`, `type` and `var` sections. If `local`, statements may follow.
    pub(super) fn declarations(&mut self, local: bool) -> Vec<Declaration<'a>> {
        let mut declarations = Vec::new();
        while matches!(self.kind(), Kind::Const | Kind::Type | Kind::Var) {
            let section = self.advance();
            self.eat_semicolons();
            while self.starts_declaration(local) {
                declarations.extend(self.recover(|parser| parser.declaration(section.kind), Self::skip_phrase));
                self.eat_semicolons();
            }
            self.folds.push(self.since(section.span));
        }
        declarations
    }

    fn starts_declaration(&self, local: bool) -> bool {
        match self.ahead(1).kind {
            Kind::Colon | Kind::Comma => true,
            Kind::Text | Kind::Begin => false,
            _ => !local && self.kind() == Kind::Name,
        }
    }

    fn declaration(&mut self, section: Kind) -> Parsed<Declaration<'a>> {
        if section != Kind::Const {
            let (names, ty) = self.typed_names()?;
            return Ok(if section == Kind::Type {
                Declaration::Type(names, ty)
            } else {
                Declaration::Variable(names, ty)
            });
        }
        let names = self.list(Self::new_name)?;
        self.expect(Kind::Colon, "`:`")?;
        let position = self.position;
        let start = self.token().span;
        let value = self.expression().and_then(|value| match self.kind() {
            Kind::Semicolon | Kind::Name | Kind::Begin => Ok(value),
            _ if self.starts_item() => Ok(value),
            _ => Err(self.expected("`;`")),
        });
        if value.is_err() {
            self.position = position;
            self.skip_phrase();
        }
        Ok(Declaration::Constant(names, value.map_err(|error| *error), self.since(start)))
    }

    pub(super) fn typed_names(&mut self) -> Parsed<(Vec<Name<'a>>, Type<'a>)> {
        let names = self.list(Self::new_name)?;
        self.expect(Kind::Colon, "`:` and a type")?;
        Ok((names, self.ty()?))
    }

    pub(super) fn ty(&mut self) -> Parsed<Type<'a>> {
        let start = self.token().span;
        let kind = self.nested(Self::type_kind)?;
        Ok(Type { kind: Box::new(kind), span: self.since(start) })
    }

    fn type_kind(&mut self) -> Parsed<TypeKind<'a>> {
        let opener = self.token();
        if opener.text.eq_ignore_ascii_case("real") && self.ahead(1).kind == Kind::OpenParen {
            let error = Diagnostic::error("the type `real` is not supported", opener.span);
            return Err(error.with_help("scale the values to a range of integers".to_owned()).into());
        }
        if self.starts_expression() {
            let low = self.expression()?;
            if let (ExprKind::Name(name), false) = (&*low.kind, self.kind() == Kind::Dots) {
                return Ok(TypeKind::Named(*name));
            }
            self.expect(Kind::Dots, "`..` and the range's upper bound")?;
            return Ok(TypeKind::Range(low, self.expression()?));
        }
        Ok(if self.eat(Kind::Boolean) {
            TypeKind::Boolean
        } else if self.eat(Kind::Enum) {
            TypeKind::Enum(self.braced(Self::new_name)?)
        } else if self.eat(Kind::Union) {
            TypeKind::Union(self.braced(Self::ty)?)
        } else if self.eat(Kind::Scalarset) {
            TypeKind::Scalarset(self.parenthesised(Self::expression)?)
        } else if self.eat(Kind::Array) {
            TypeKind::Array(self.dimension(Self::ty)?, self.ty()?)
        } else if self.eat(Kind::Multiset) {
            TypeKind::Multiset(self.dimension(Self::expression)?, self.ty()?)
        } else if self.eat(Kind::Record) {
            let mut fields = Vec::new();
            while self.kind() == Kind::Name || self.ahead(1).kind == Kind::Colon || self.kind().is_soft() {
                fields.push(self.typed_names()?);
                self.eat_semicolons();
            }
            self.close(opener);
            TypeKind::Record(fields)
        } else {
            return Err(self.expected("a type"));
        })
    }

    fn dimension<T>(&mut self, inner: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(Kind::OpenBracket, "`[`")?;
        let dimension = inner(self)?;
        self.expect(Kind::CloseBracket, "`]`")?;
        self.expect(Kind::Of, "`of`")?;
        Ok(dimension)
    }

    fn braced<T>(&mut self, each: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(Kind::OpenBrace, "`{`")?;
        let mut list = vec![each(self)?];
        while self.eat(Kind::Comma) && self.kind() != Kind::CloseBrace {
            list.push(each(self)?);
        }
        self.expect(Kind::CloseBrace, "`,` or `}`")?;
        Ok(list)
    }

    /// Quantifiers and their `do`. Each is a level of nesting, until the caller's level ends.
    pub(super) fn quantifiers(&mut self) -> Parsed<Vec<Quantifier<'a>>> {
        let mut quantifiers = vec![self.quantifier()?];
        while self.eat_semicolons() && self.kind() != Kind::Do {
            self.deepen()?;
            quantifiers.push(self.quantifier()?);
        }
        self.separator(Kind::Do, "`do`")?;
        Ok(quantifiers)
    }

    fn quantifier(&mut self) -> Parsed<Quantifier<'a>> {
        let name = self.new_name()?;
        if !self.eat(Kind::Assign) {
            self.expect(Kind::Colon, "`:` and a type, or `:=` and a first value")?;
            return Ok(Quantifier { name, domain: Domain::Type(self.ty()?) });
        }
        let from = self.expression()?;
        self.expect(Kind::To, "`to`")?;
        let to = self.expression()?;
        let step = if self.eat(Kind::By) { Some(self.expression()?) } else { None };
        Ok(Quantifier { name, domain: Domain::Steps { from, to, step } })
    }

    /// Aliases and their `do`.
    pub(super) fn aliases(&mut self) -> Parsed<Vec<Alias<'a>>> {
        let mut aliases = Vec::new();
        while aliases.is_empty() || self.ahead(1).kind == Kind::Colon {
            aliases.push(self.alias()?);
            self.eat_semicolons();
        }
        self.separator(Kind::Do, "`do`")?;
        Ok(aliases)
    }

    pub(super) fn alias(&mut self) -> Parsed<Alias<'a>> {
        let name = self.new_name()?;
        self.expect(Kind::Colon, "`:`")?;
        Ok(Alias { name, value: self.expression()? })
    }
}
