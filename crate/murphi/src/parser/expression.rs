//! Parses expressions, by precedence climbing.

use unweave_model::source::Diagnostic;

use super::{Parsed, Parser};
use crate::lexer::Kind;
use crate::syntax::{Expr, ExprKind, Selector};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Loosest,
    Conditional,
    Implication,
    /// Rumur's `||` and `&&` are looser than both of Murphi's `|` and `&`.
    DoubleOr,
    DoubleAnd,
    Or,
    Xor,
    And,
    Until,
    Not,
    Comparison,
    Shift,
    Sum,
    Product,
}

impl<'a> Parser<'a> {
    pub(super) fn starts_expression(&self) -> bool {
        starts_operand(self.kind()) || matches!(self.kind(), Kind::Minus | Kind::Plus)
    }

    pub(super) fn expression(&mut self) -> Parsed<Expr<'a>> {
        self.tighter_than(Level::Loosest)
    }

    fn infix_level(&self) -> Level {
        use Kind::*;
        match self.kind() {
            Question => Level::Conditional,
            Implies => Level::Implication,
            Or => Level::DoubleOr,
            And => Level::DoubleAnd,
            Bar => Level::Or,
            Caret => Level::Xor,
            Ampersand => Level::And,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => Level::Comparison,
            ShiftLeft | ShiftRight => Level::Shift,
            Plus | Minus => Level::Sum,
            Divide if self.ahead(1).kind == Divide => Level::Loosest,
            Times | Divide | Percent => Level::Product,
            _ if self.at_temporal_infix() => Level::Until,
            _ => Level::Loosest,
        }
    }

    pub(super) fn tighter_than(&mut self, floor: Level) -> Parsed<Expr<'a>> {
        self.nested(|parser| {
            let start = parser.token().span;
            let mut left = parser.prefixed()?;
            while parser.infix_level() > floor {
                left = Expr::new(parser.infix(left)?, parser.since(start));
            }
            Ok(left)
        })
    }

    fn infix(&mut self, left: Expr<'a>) -> Parsed<ExprKind<'a>> {
        let level = self.infix_level();
        if level == Level::Until {
            return self.temporal_infix(left);
        } else if self.eat(Kind::Implies) {
            return Ok(ExprKind::Implies(left, self.tighter_than(Level::Conditional)?));
        } else if self.eat(Kind::Question) {
            let chosen = self.expression()?;
            self.expect(Kind::Colon, "`:`")?;
            return Ok(ExprKind::Conditional([left, chosen, self.expression()?]));
        }
        let mut rest = Vec::new();
        while self.infix_level() == level {
            if level == Level::Comparison && !rest.is_empty() {
                let error = Diagnostic::error("comparisons cannot be chained", self.token().span);
                return Err(error.with_help("join them with `&`, or add parentheses".to_owned()).into());
            }
            rest.push((self.advance(), self.tighter_than(level)?));
        }
        Ok(ExprKind::Chain(left, rest))
    }

    fn prefixed(&mut self) -> Parsed<Expr<'a>> {
        let start = self.token().span;
        let kind = match self.kind() {
            Kind::Not => ExprKind::Unary(self.advance(), self.tighter_than(Level::Not)?),
            Kind::Minus | Kind::Plus | Kind::Tilde => {
                ExprKind::Unary(self.advance(), self.tighter_than(Level::Product)?)
            }
            _ => match self.temporal_prefix()? {
                Some(kind) => kind,
                None => return self.selection(),
            },
        };
        Ok(Expr::new(kind, self.since(start)))
    }

    /// An operand with its fields and indices.
    pub(super) fn selection(&mut self) -> Parsed<Expr<'a>> {
        let start = self.token().span;
        let base = Expr::new(self.operand()?, self.since(start));
        let mut selectors = Vec::new();
        loop {
            let selector = if self.eat(Kind::Dot) {
                Selector::Field(self.expect(Kind::Name, "the name of a field")?)
            } else if self.eat(Kind::OpenBracket) {
                let index = self.expression()?;
                self.expect(Kind::CloseBracket, "`]`")?;
                Selector::Index(index)
            } else if selectors.is_empty() {
                return Ok(base);
            } else {
                return Ok(Expr::new(ExprKind::Select(base, selectors), self.since(start)));
            };
            selectors.push((selector, self.since(start)));
        }
    }

    fn operand(&mut self) -> Parsed<ExprKind<'a>> {
        if self.kind() == Kind::OpenParen {
            return Ok(*self.parenthesised(Self::expression)?.kind);
        } else if !starts_operand(self.kind()) {
            return Err(self.expected("an expression"));
        }
        let token = self.advance();
        Ok(match token.kind {
            Kind::Number => {
                let hexadecimal = token.text.get(..2).is_some_and(|prefix| prefix.eq_ignore_ascii_case("0x"));
                let value = if hexadecimal { i64::from_str_radix(&token.text[2..], 16) } else { token.text.parse() };
                ExprKind::Number(
                    value.map_err(|_| Diagnostic::error("this number does not fit into 64 bits", token.span))?,
                )
            }
            Kind::True | Kind::False => ExprKind::Boolean(token.kind == Kind::True),
            Kind::Undefined => ExprKind::Undefined,
            Kind::Forall | Kind::Exists => {
                let (quantifiers, condition) =
                    self.nested(|parser| Ok((parser.quantifiers()?, parser.expression()?)))?;
                self.eat_semicolons();
                self.close(token);
                ExprKind::Quantified { universal: token.kind == Kind::Forall, quantifiers, condition }
            }
            Kind::IsUndefined => ExprKind::IsUndefined(self.parenthesised(Self::expression)?),
            Kind::IsMember => self.pair(Self::expression, Self::ty).map(|(value, ty)| ExprKind::IsMember(value, ty))?,
            Kind::MultisetCount => {
                let (slots, condition) = self.pair(Self::alias, Self::expression)?;
                ExprKind::MultisetCount(slots, condition)
            }
            _ if self.eat(Kind::OpenParen) => {
                let arguments = if self.kind() == Kind::CloseParen { Vec::new() } else { self.list(Self::expression)? };
                self.expect(Kind::CloseParen, "`,` or `)`")?;
                ExprKind::Call(token, arguments)
            }
            _ => ExprKind::Name(token),
        })
    }

    pub(super) fn parenthesised<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(Kind::OpenParen, "`(`")?;
        let inner = inner(self)?;
        self.expect(Kind::CloseParen, "`)`")?;
        Ok(inner)
    }

    /// The two arguments of a built-in.
    pub(super) fn pair<A, B>(
        &mut self,
        first: fn(&mut Self) -> Parsed<A>,
        second: fn(&mut Self) -> Parsed<B>,
    ) -> Parsed<(A, B)> {
        self.parenthesised(|parser| {
            let first = first(parser)?;
            if !parser.eat(Kind::Semicolon) {
                parser.expect(Kind::Comma, "`,`")?;
            }
            Ok((first, second(parser)?))
        })
    }
}

/// Whether a token starts an expression and cannot continue one.
pub(super) fn starts_operand(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Name | Number | True | False | Undefined | OpenParen | Not | Tilde)
        || matches!(kind, Forall | Exists | IsUndefined | IsMember | MultisetCount)
}
