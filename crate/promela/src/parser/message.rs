//! Parses what carries lists of values: sends, receives, polls and `run`.

use unweave_model::Span;

use super::expression::{ORDER, Selection};
use super::{Entity, Parser};
use crate::program::{Action, Expr, ExprKind, IntegerType, Pattern, Receive, Reference, Shape, ShownAs, Side, Stmt};
use crate::{Outcome, fail};

impl Parser {
    pub(super) fn channel(&mut self) -> Outcome<Expr> {
        let start = self.position;
        let reference = self.reference()?;
        self.as_channel(Expr::new(ExprKind::Read(reference), self.since(start)))
    }

    pub(super) fn as_channel(&self, expr: Expr) -> Outcome<Expr> {
        match &*expr.kind {
            ExprKind::Read(reference) if self.program.leaves[reference.leaf].ty.shown_as == ShownAs::Channel => {
                Ok(expr)
            }
            _ => fail(expr.span, "expected a channel"),
        }
    }

    /// Takes `!` or `?`, and tells whether it is doubled.
    fn doubled(&mut self) -> bool {
        let first = self.advance();
        !self.token().spaced && self.eat(&first.text)
    }

    /// `a, b, c` or `a(b, c)`.
    fn fields<T>(&mut self, each: &mut dyn FnMut(&mut Self) -> Outcome<Vec<T>>) -> Outcome<Vec<T>> {
        let mut fields = each(self)?;
        loop {
            if self.continues_with("(") {
                fields.extend(self.nested(|this| this.between("(", ")", |this| this.fields(each)))?);
            } else if self.eat(",") {
                fields.extend(each(self)?);
            } else {
                return Ok(fields);
            }
        }
    }

    pub(super) fn send(&mut self, channel: Expr) -> Outcome<Action> {
        Ok(Action::Send {
            channel: self.as_channel(channel)?,
            sorted: self.doubled(),
            values: self.fields(&mut Self::values)?,
        })
    }

    /// An expression, or all the scalars of a structure.
    fn values(&mut self) -> Outcome<Vec<Expr>> {
        let start = self.position;
        if self.starts_structure() {
            let runs = self.hoisted.as_ref().map_or(0, Vec::len);
            let selection = self.selection()?;
            if let Shape::Record(_) = self.shape_of(&selection) {
                let span = self.since(start);
                return Ok(self
                    .scalars(selection, span)?
                    .into_iter()
                    .map(|each| Expr::new(ExprKind::Read(each), span))
                    .collect());
            }
            // It is only the start of an expression, so it is read again.
            self.charge(self.position - start, self.since(start))?;
            self.hoisted.iter_mut().for_each(|hoisted| hoisted.truncate(runs));
            self.position = start;
        }
        Ok(vec![self.expression()?])
    }

    fn starts_structure(&self) -> bool {
        let Some(&(Entity::Variable(variable), _)) = self.lookup(&self.token().text) else { return false };
        match &self.program.variables[variable].shape {
            Shape::Array(_, element) => matches!(**element, Shape::Record(_)),
            shape => matches!(shape, Shape::Record(_)),
        }
    }

    pub(super) fn scalars(&mut self, mut selection: Selection, span: Span) -> Outcome<Vec<Reference>> {
        fn size(shape: &Shape) -> usize {
            match shape {
                Shape::Leaf(_) => 1,
                Shape::Array(length, element) => *length as usize * size(element),
                Shape::Record(fields) => fields.iter().map(|(_, field)| size(field)).sum(),
            }
        }
        fn collect(shape: &Shape, indices: &mut Vec<Expr>, span: Span, out: &mut Vec<Reference>) {
            match shape {
                Shape::Leaf(leaf) => out.push(Reference { leaf: *leaf, indices: indices.clone() }),
                Shape::Record(fields) => fields.iter().for_each(|(_, field)| collect(field, indices, span, out)),
                Shape::Array(length, element) => (0..*length).for_each(|index| {
                    indices.push(Expr::constant(index.into(), span));
                    collect(element, indices, span, out);
                    indices.pop();
                }),
            }
        }
        let mut indices = std::mem::take(&mut selection.indices);
        let mut scalars = Vec::new();
        let mut each = 8;
        indices.iter().for_each(|index| index.walk(&mut |_| each += 1));
        self.charge(size(self.shape_of(&selection)).saturating_mul(each), span)?;
        collect(self.shape_of(&selection), &mut indices, span, &mut scalars);
        Ok(scalars)
    }

    pub(super) fn at_poll(&self) -> bool {
        self.at("?") && (self.ahead(1).is("[") || (self.ahead(1).is("?") && self.ahead(2).is("[")))
    }

    pub(super) fn poll(&mut self, channel: Expr) -> Outcome<ExprKind> {
        let channel = self.as_channel(channel)?;
        let random = self.doubled();
        let patterns = without_stores(self.between("[", "]", |this| this.fields(&mut Self::patterns))?);
        Ok(ExprKind::Poll(Receive { channel, patterns, random, copies: true }))
    }

    pub(super) fn receive(&mut self, channel: Expr) -> Outcome<Action> {
        let channel = self.as_channel(channel)?;
        let random = self.doubled();
        let copies = self.eat("<");
        let patterns = self.fields(&mut Self::patterns)?;
        if copies {
            self.expect(">")?;
        }
        Ok(Action::Receive(Receive { channel, patterns, random, copies }))
    }

    fn patterns(&mut self) -> Outcome<Vec<Pattern>> {
        let start = self.position;
        if self.eat("_") {
            Ok(vec![Pattern::Ignore])
        } else if self.eat("eval") {
            Ok(self
                .between("(", ")", |this| this.list(Self::values))?
                .concat()
                .into_iter()
                .map(Pattern::Match)
                .collect())
        } else if self.at_variable() {
            let selection = self.selection()?;
            if let Shape::Array(..) = self.shape_of(&selection) {
                return fail(self.since(start), "this is an array, so it needs an index");
            }
            Ok(self.scalars(selection, self.since(start))?.into_iter().map(Pattern::Store).collect())
        } else if self.at("(") {
            self.nested(|this| this.between("(", ")", |this| this.fields(&mut Self::patterns)))
        } else {
            let value = self.tighter_than(ORDER)?;
            match value.as_constant() {
                Some(_) => Ok(vec![Pattern::Match(value)]),
                None => fail(value.span, "expected a variable, a constant, `_` or `eval(…)`"),
            }
        }
    }

    pub(super) fn run(&mut self, pid: Option<Reference>) -> Outcome<Action> {
        let keyword = self.advance();
        let Entity::Proctype(proctype) = self.resolve()? else { return fail(keyword.span, "`run` needs a proctype") };
        let arguments =
            self.between("(", ")", |this| if this.at(")") { Ok(Vec::new()) } else { this.list(Self::values) })?;
        Ok(Action::Run { proctype, arguments: arguments.concat(), pid, priority: self.priority()? })
    }

    /// Whether a `run` comes next that is not the start of a longer expression.
    pub(super) fn at_run_statement(&self) -> bool {
        if !self.at("run") {
            return false;
        }
        let mut open = 0;
        let closes = self.tokens[self.position..].iter().position(|token| {
            open += i32::from(token.is("(")) - i32::from(token.is(")"));
            open == 0 && token.is(")")
        });
        let after = self.ahead(closes.unwrap_or(0) + 1);
        !matches!(&*after.text, "&&" | "||" | "==" | "!=" | "<" | "<=" | ">" | ">=")
    }

    /// `xr` or `xs`, with its channels.
    pub(super) fn exclusive_channels(&mut self) -> Outcome<()> {
        let side = if self.advance().is("xs") { Side::Sending } else { Side::Receiving };
        let channels = self.list(Self::channel)?;
        if let Some(owner) = self.owner {
            self.program.proctypes[owner].exclusive.extend(channels.into_iter().map(|channel| (side, channel)));
        }
        Ok(())
    }

    /// A send or a receive in a `trace` block. As in SPIN, a variable stands for any value.
    pub(super) fn event(&mut self) -> Outcome<Action> {
        if !self.at_variable() {
            return Err(self.expected("a send or a receive"));
        }
        let channel = self.channel()?;
        let side = match &*self.token().text {
            "!" => Side::Sending,
            "?" => Side::Receiving,
            _ => return Err(self.expected("`!` or `?`")),
        };
        self.doubled();
        let patterns = without_stores(self.fields(&mut Self::patterns)?);
        Ok(Action::Event(side, Receive { channel, patterns, random: false, copies: true }))
    }

    /// Parses something that may hold `run`s, and gives those too.
    pub(super) fn hoisting<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<(T, Vec<Stmt>)> {
        self.hoisted = self.owner.map(|_| Vec::new());
        let parsed = parse(self);
        let runs = self.hoisted.take().unwrap_or_default();
        Ok((parsed?, runs))
    }

    /// A `run` inside an expression becomes a step of its own, which leaves the pid in a hidden variable.
    pub(super) fn hoist_run(&mut self) -> Outcome<ExprKind> {
        let start = self.position;
        let span = self.token().span;
        if self.hoisted.is_none() {
            return fail(span, "`run` can only be part of a process's statement");
        }
        let pid = self.temporary("(new pid)", IntegerType::BYTE, span);
        let action = self.run(Some(pid.clone()))?;
        let step = self.step(action, start);
        self.hoisted.get_or_insert_default().push(step);
        Ok(ExprKind::Read(pid))
    }
}

fn without_stores(patterns: Vec<Pattern>) -> Vec<Pattern> {
    patterns
        .into_iter()
        .map(|pattern| if let Pattern::Store(_) = pattern { Pattern::Ignore } else { pattern })
        .collect()
}
