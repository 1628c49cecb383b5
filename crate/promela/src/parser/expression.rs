//! Parses expressions and LTL formulas, by precedence climbing.

use unweave_model::source::{self, Diagnostic};
use unweave_model::{BinaryOp, UnaryOp, limits};

use super::{Entity, Parser};
use crate::analysis::Values;
use crate::program::{Attribute, Expr, ExprKind, IntegerType, Modality, ProctypeId, Reference, Remote, Shape};
use crate::text::Kind;
use crate::{Outcome, fail};

/// The level of `[]` and `<>`. Higher levels bind more tightly.
const MODAL: u32 = 4;
/// The level of `<` and `>`, which end the fields of `c?<…>`.
pub(super) const ORDER: u32 = 10;
const PREFIX: u32 = 14;

#[derive(Clone, Copy, PartialEq)]
enum Infix {
    Arithmetic(BinaryOp),
    Junction(bool),
    Implies,
    Equivalent,
    Temporal(Modality),
}

/// A variable or a part of one, which may still be an array or a structure.
pub(super) struct Selection {
    variable: usize,
    /// The position of each field on the way.
    fields: Vec<Option<usize>>,
    pub indices: Vec<Expr>,
}

impl Parser {
    pub(super) fn expression(&mut self) -> Outcome<Expr> {
        let start = self.position;
        let value = self.tighter_than(0)?;
        if self.in_directive && self.eat("?") { self.nested(|this| this.branches(value, start)) } else { Ok(value) }
    }

    fn infix(&self) -> Option<(u32, Infix)> {
        use BinaryOp::*;
        let (level, operator) = match &*self.token().text {
            "||" | "\\/" => return Some((2, Infix::Junction(false))),
            "&&" | "/\\" => return Some((3, Infix::Junction(true))),
            "|" => (6, BitOr),
            "^" => (7, BitXor),
            "&" => (8, BitAnd),
            "==" => (9, Equal),
            "!=" => (9, NotEqual),
            "<" => (ORDER, Less),
            "<=" => (ORDER, LessOrEqual),
            ">" => (ORDER, Greater),
            ">=" => (ORDER, GreaterOrEqual),
            "<<" => (11, ShiftLeft),
            ">>" => (11, ShiftRight),
            "+" => (12, Add),
            "-" if self.continues_with("-") => (12, Subtract),
            "*" => (13, Multiply),
            "/" => (13, Divide),
            "%" => (13, Remainder),
            _ if !self.in_formula => return None,
            "->" | "implies" => return Some((1, Infix::Implies)),
            "<->" | "equivalent" => return Some((1, Infix::Equivalent)),
            "U" | "until" | "stronguntil" => return Some((5, Infix::Temporal(Modality::Until))),
            "W" | "weakuntil" => return Some((5, Infix::Temporal(Modality::WeakUntil))),
            "V" | "release" => return Some((5, Infix::Temporal(Modality::Release))),
            _ => return None,
        };
        Some((level, Infix::Arithmetic(operator)))
    }

    pub(super) fn tighter_than(&mut self, floor: u32) -> Outcome<Expr> {
        self.nested(|this| {
            let start = this.position;
            let mut left = this.prefixed()?;
            while let Some((level, infix)) = this.infix().filter(|&(level, _)| level > floor) {
                this.advance();
                let mut operands = vec![left, this.tighter_than(level)?];
                while matches!(infix, Infix::Junction(_)) && this.infix() == Some((level, infix)) {
                    this.advance();
                    operands.push(this.tighter_than(level)?);
                }
                left = this.combine(infix, operands, start)?;
            }
            Ok(left)
        })
    }

    fn combine(&mut self, infix: Infix, mut operands: Vec<Expr>, start: usize) -> Outcome<Expr> {
        let kind = match infix {
            Infix::Arithmetic(operator) => ExprKind::Binary(operator, operands.remove(0), operands.remove(0)),
            Infix::Junction(all) => ExprKind::Junction(all, operands),
            Infix::Temporal(modality) => ExprKind::Temporal(modality, operands),
            // In parentheses, `a -> b : c` is a conditional expression even inside a formula.
            Infix::Implies if self.eat(":") => {
                ExprKind::Conditional([operands.remove(0), operands.remove(0), self.expression()?])
            }
            Infix::Implies => ExprKind::Junction(false, vec![operands.remove(0).negated(), operands.remove(0)]),
            Infix::Equivalent => {
                let span = self.since(start);
                let mut size = 0;
                operands.iter().for_each(|operand| operand.walk(&mut |_| size += 1));
                self.charge(size, span)?;
                let neither = operands.iter().cloned().map(Expr::negated).collect();
                ExprKind::Junction(
                    false,
                    [operands, neither].map(|each| Expr::new(ExprKind::Junction(true, each), span)).into(),
                )
            }
        };
        self.finish(kind, start)
    }

    /// Makes the expression that began at `start`, as a literal if it is constant.
    fn finish(&self, kind: ExprKind, start: usize) -> Outcome<Expr> {
        let expr = Expr::new(kind, self.since(start));
        if expr.depth > limits::NESTING {
            return Err(Diagnostic::too_deep(expr.span).into());
        }
        Ok((expr.depth <= 2)
            .then(|| Values::of_constant(&expr))
            .flatten()
            .map(|value| Expr::constant(value, expr.span))
            .unwrap_or(expr))
    }

    fn prefixed(&mut self) -> Outcome<Expr> {
        let start = self.position;
        let operator = match &*self.token().text {
            "!" => UnaryOp::Not,
            "-" => UnaryOp::Negate,
            "~" => UnaryOp::Complement,
            "[" | "always" | "<>" | "eventually" if self.in_formula => {
                let word = self.advance();
                if word.is("[") {
                    self.expect("]")?;
                }
                let modality = if word.is("[") || word.is("always") { Modality::Always } else { Modality::Eventually };
                let operand = self.tighter_than(MODAL)?;
                return self.finish(ExprKind::Temporal(modality, vec![operand]), start);
            }
            word @ ("X" | "next") if self.in_formula && self.lookup(word).is_none() => {
                let error =
                    Diagnostic::error(format!("LTL's next operator (`{word}`) is not supported"), self.token().span);
                return Err(error
                    .with_help("reductions do not preserve what holds in the next state".to_owned())
                    .into());
            }
            _ => return self.operand(),
        };
        self.advance();
        let operand = self.tighter_than(PREFIX)?;
        self.finish(ExprKind::Unary(operator, operand), start)
    }

    pub(super) fn operand(&mut self) -> Outcome<Expr> {
        let start = self.position;
        let kind = if self.at("(") {
            *self.between("(", ")", Self::conditional)?.kind
        } else if let Some(attribute) = own_attribute(&self.token().text).filter(|_| !self.at_variable()) {
            let pid = Expr::new(ExprKind::Pid, self.token().span);
            if self.owner.is_none() && !self.in_formula {
                return fail(pid.span, format!("only a process has a `{}`", self.token().text));
            }
            self.advance();
            if attribute == Attribute::Pid { ExprKind::Pid } else { ExprKind::OfProcess(attribute, pid) }
        } else if matches!(&*self.token().text, "enabled" | "pc_value" | "get_priority") {
            let attribute = match &*self.advance().text {
                "enabled" => Attribute::Enabled,
                "pc_value" => Attribute::Position,
                _ => Attribute::Priority,
            };
            ExprKind::OfProcess(attribute, self.between("(", ")", Self::expression)?)
        } else if self.at_name() {
            self.named()?
        } else if self.at("run") {
            self.hoist_run()?
        } else if matches!(&*self.token().text, "len" | "empty" | "nempty" | "full" | "nfull") {
            let word = self.advance();
            let channel = self.between("(", ")", |this| {
                let start = this.position;
                let reference = this.reference()?;
                this.finish(ExprKind::Read(reference), start)
            })?;
            let measure = if word.text.ends_with("full") { ExprKind::Full(channel) } else { ExprKind::Length(channel) };
            match &*word.text {
                "empty" | "nempty" => {
                    let operator = if word.is("empty") { BinaryOp::Equal } else { BinaryOp::NotEqual };
                    ExprKind::Binary(operator, self.finish(measure, start)?, Expr::constant(0, word.span))
                }
                "nfull" => ExprKind::Unary(UnaryOp::Not, self.finish(measure, start)?),
                _ => measure,
            }
        } else {
            self.word_or_literal()?
        };
        self.finish(kind, start)
    }

    fn word_or_literal(&mut self) -> Outcome<ExprKind> {
        let token = self.token();
        let kind = match (token.kind, &*token.text) {
            (Kind::Number, digits) => match digits.parse::<i64>() {
                Ok(value) => ExprKind::Constant(IntegerType::INT.wrap(value)),
                Err(_) => return fail(token.span, "this number is too large"),
            },
            (Kind::Character, text) => ExprKind::Constant(match text {
                r"'\n'" => 10,
                r"'\r'" => 13,
                r"'\t'" => 9,
                r"'\f'" => 12,
                _ => text.chars().nth_back(1).map_or(0, |character| u32::from(character).into()),
            }),
            (_, "true" | "skip") => ExprKind::Constant(1),
            (_, "false") => ExprKind::Constant(0),
            (_, "_last") => ExprKind::LastPid,
            (_, "_nr_pr") => ExprKind::ProcessCount,
            (_, "timeout") => ExprKind::Timeout,
            (_, "np_") => ExprKind::NoProgress,
            _ => return Err(self.expected("an expression")),
        };
        self.advance();
        Ok(kind)
    }

    fn conditional(&mut self) -> Outcome<Expr> {
        let start = self.position;
        let condition = self.expression()?;
        if self.eat("->") { self.branches(condition, start) } else { Ok(condition) }
    }

    /// The rest of the conditional expression that began at `start`.
    fn branches(&mut self, condition: Expr, start: usize) -> Outcome<Expr> {
        let chosen = self.expression()?;
        self.expect(":")?;
        let otherwise = self.expression()?;
        self.finish(ExprKind::Conditional([condition, chosen, otherwise]), start)
    }

    fn named(&mut self) -> Outcome<ExprKind> {
        let start = self.position;
        match self.resolve()? {
            Entity::Constant(value) => Ok(ExprKind::Constant(value)),
            Entity::Proctype(proctype) => self.remote(proctype),
            Entity::Variable(variable) => {
                let selection = self.selectors(variable)?;
                let read = ExprKind::Read(self.scalar(selection, start)?);
                if self.at_poll() { self.poll(self.finish(read, start)?) } else { Ok(read) }
            }
            _ => fail(self.since(start), format!("`{}` is not a value", self.tokens[start].text)),
        }
    }

    fn remote(&mut self, proctype: ProctypeId) -> Outcome<ExprKind> {
        let pid = self.at("[").then(|| self.between("[", "]", Self::expression)).transpose()?;
        if self.eat("@") {
            return Ok(ExprKind::Remote(proctype, pid, Remote::At(self.name()?.text)));
        } else if !self.eat(":") {
            return Err(self.expected("`@` and a label, or `:` and a variable"));
        }
        if let Some(attribute) = own_attribute(&self.token().text) {
            self.advance();
            return Ok(ExprKind::Remote(proctype, pid, Remote::Attribute(attribute)));
        }
        let start = self.position;
        let name = self.name()?;
        let mut variables = self.program.variables.iter();
        let Some(variable) = variables.position(|each| each.owner == Some(proctype) && name.is(&each.name)) else {
            return fail(
                name.span,
                format!("`{}` has no variable `{}` so far", self.program.proctypes[proctype].name, name.text),
            );
        };
        let selection = self.selectors(variable)?;
        Ok(ExprKind::Remote(proctype, pid, Remote::Read(self.scalar(selection, start)?)))
    }

    pub(super) fn at_variable(&self) -> bool {
        matches!(self.lookup(&self.token().text), Some((Entity::Variable(_), _)))
    }

    pub(super) fn selection(&mut self) -> Outcome<Selection> {
        let span = self.token().span;
        match self.resolve()? {
            Entity::Variable(variable) => self.selectors(variable),
            _ => fail(span, "expected a variable"),
        }
    }

    pub(super) fn reference(&mut self) -> Outcome<Reference> {
        let start = self.position;
        let selection = self.selection()?;
        self.scalar(selection, start)
    }

    fn selectors(&mut self, variable: usize) -> Outcome<Selection> {
        let mut selection = Selection { variable, fields: Vec::new(), indices: Vec::new() };
        loop {
            let position = match self.shape_of(&selection) {
                Shape::Array(..) if self.continues_with("[") => None,
                Shape::Record(fields) if self.at(".") => {
                    let name = self.ahead(1);
                    let Some(position) = fields.iter().position(|(field, _)| name.is(field)) else {
                        let help = source::suggest(&name.text, fields.iter().map(|(field, _)| field.as_str()));
                        return Err(Diagnostic::error(format!("there is no field `{}`", name.text), name.span)
                            .with_help(help)
                            .into());
                    };
                    Some(position)
                }
                // SPIN lets anything pass as an array of one element.
                _ if self.continues_with("[") && self.ahead(1).is("0") && self.ahead(2).is("]") => {
                    self.position += 3;
                    continue;
                }
                _ if self.continues_with("[") => return fail(self.token().span, "only an array can be indexed"),
                _ if self.at(".") => return fail(self.token().span, "only a structure has fields"),
                _ => return Ok(selection),
            };
            match position {
                Some(_) => self.position += 2,
                None => selection.indices.push(self.between("[", "]", Self::expression)?),
            }
            selection.fields.push(position);
        }
    }

    pub(super) fn shape_of(&self, selection: &Selection) -> &Shape {
        selection.fields.iter().fold(&self.program.variables[selection.variable].shape, |shape, field| {
            match (shape, field) {
                (Shape::Record(fields), Some(position)) => &fields[*position].1,
                (Shape::Array(_, element), _) => element,
                _ => shape,
            }
        })
    }

    pub(super) fn scalar(&self, selection: Selection, start: usize) -> Outcome<Reference> {
        match *self.shape_of(&selection) {
            Shape::Leaf(leaf) => Ok(Reference { leaf, indices: selection.indices }),
            Shape::Array(..) => fail(self.since(start), "this is an array, so it needs an index"),
            Shape::Record(_) => fail(self.since(start), "this is a structure, so it needs a field"),
        }
    }
}

/// What a predefined local variable holds.
fn own_attribute(name: &str) -> Option<Attribute> {
    match name {
        "_pid" => Some(Attribute::Pid),
        "_p" => Some(Attribute::Position),
        "_priority" => Some(Attribute::Priority),
        _ => None,
    }
}
