//! Parses statements.

use unweave_model::BinaryOp;

use super::{Entity, Parser};
use crate::program::{Action, Expr, ExprKind, Label, Step, StepId, Stmt, Zone};
use crate::text::spell;
use crate::{Outcome, fail};

impl Parser {
    fn add_step(&mut self, action: Action, start: usize) -> StepId {
        let text = spell(&self.tokens[start..self.position.max(start + 1)]);
        self.steps.push(Step { action, text, span: self.since(start) });
        self.steps.len() - 1
    }

    /// The basic statement that began at `start`.
    pub(super) fn step(&mut self, action: Action, start: usize) -> Stmt {
        Stmt::Step(self.add_step(action, start))
    }

    pub(super) fn skip_step(&mut self, start: usize) -> StepId {
        self.add_step(Action::Condition(Expr::constant(1, self.since(start))), start)
    }

    fn ends_sequence(&self) -> bool {
        matches!(&*self.token().text, "}" | "::" | "fi" | "od" | "")
    }

    fn separators(&mut self) -> bool {
        let start = self.position;
        while self.eat(";") || self.eat("->") {}
        self.position > start
    }

    /// One or more statements. Declarations that open a body (`outermost`) take effect when the process is made.
    pub(super) fn sequence(&mut self, outermost: bool) -> Outcome<Vec<Stmt>> {
        let mut statements = Vec::new();
        self.separators();
        while !self.ends_sequence() {
            if self.at_type() {
                statements.extend(self.declaration(!outermost || !statements.is_empty())?);
            } else if self.eat("xr") || self.eat("xs") {
                self.list(Self::channel)?;
            } else {
                statements.push(self.nested(Self::statement)?);
            }
            let closed = matches!(&*self.tokens[self.position - 1].text, "}" | "fi" | "od" | "else");
            if self.at("unless") || !(self.separators() || closed || self.token().starts_line || self.ends_sequence()) {
                return Err(self.expected("`;` or `->`"));
            }
        }
        if statements.is_empty() {
            statements.push(Stmt::Step(self.skip_step(self.position)));
        }
        Ok(statements)
    }

    pub(super) fn block(&mut self, zone: Zone) -> Outcome<Stmt> {
        let start = self.position;
        self.expect("{")?;
        // What an `atomic` or a `d_step` declares stays visible after it.
        let statements =
            if zone == Zone::Free { self.scoped(|this| this.sequence(false)) } else { self.sequence(false) }?;
        self.expect("}")?;
        self.fold(start);
        Ok(Stmt::Block(zone, statements))
    }

    fn fold(&mut self, start: usize) {
        if self.inlines.is_empty() {
            self.outline.folds.push(self.since(start));
        }
    }

    fn label(&mut self) -> Outcome<Label> {
        let name = self.name()?;
        Ok(Label {
            name: name.text,
            inlines: self.inlines.iter().map(|(number, _)| *number).collect(),
            span: name.span,
        })
    }

    fn statement(&mut self) -> Outcome<Stmt> {
        let start = self.position;
        let entity = self.lookup(&self.token().text).map(|(entity, _)| entity);
        let is_remote = matches!(entity, Some(Entity::Proctype(_))) && !self.ahead(1).spaced && !self.ahead(2).spaced;
        if self.at_name() && self.ahead(1).is(":") && !is_remote {
            let label = self.label()?;
            self.advance();
            self.separators();
            let inner = match () {
                () if self.ends_sequence() || self.at_type() => Stmt::Step(self.skip_step(start)),
                () => self.nested(Self::statement)?,
            };
            if self.at_type() && !self.token().starts_line {
                return fail(label.span, "a declaration cannot have a label");
            }
            return Ok(Stmt::Labelled(label, inner.into()));
        } else if matches!(entity, Some(Entity::Inline(_))) {
            return self.expand_inline(None);
        }
        match &*self.token().text {
            "{" => self.block(Zone::Free),
            "atomic" | "d_step" => {
                let zone = if self.advance().is("atomic") { Zone::Atomic } else { Zone::DStep };
                self.block(zone)
            }
            "if" | "do" => self.choice(),
            "for" => self.for_loop(),
            "select" => self.select(),
            "goto" => {
                self.advance();
                Ok(Stmt::Goto(self.label()?, self.skip_step(start)))
            }
            "break" if self.loops == 0 => fail(self.token().span, "this `break` is not inside a loop"),
            "break" => {
                self.advance();
                Ok(Stmt::Break(self.skip_step(start)))
            }
            _ => self.basic_statement(),
        }
    }

    fn choice(&mut self) -> Outcome<Stmt> {
        let start = self.position;
        let repeats = self.advance().is("do");
        let mut options = Vec::new();
        self.looping(repeats, |this| {
            while options.is_empty() || this.at("::") {
                this.expect("::")?;
                if this.ends_sequence() {
                    return Err(this.expected("a statement"));
                }
                options.push(this.sequence(false)?);
            }
            Ok(())
        })?;
        self.expect(if repeats { "od" } else { "fi" })?;
        self.fold(start);
        Ok(Stmt::Choice { repeats, options })
    }

    pub(super) fn looping<T>(&mut self, repeats: bool, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.loops += u32::from(repeats);
        let parsed = parse(self);
        self.loops -= u32::from(repeats);
        parsed
    }

    #[inline(never)]
    fn basic_statement(&mut self) -> Outcome<Stmt> {
        let (statement, mut runs) = self.hoisting(Self::action)?;
        if runs.is_empty() {
            return Ok(statement);
        }
        runs.push(statement);
        Ok(Stmt::Block(Zone::Atomic, runs))
    }

    fn action(&mut self) -> Outcome<Stmt> {
        let start = self.position;
        let result = self.inlines.last().and_then(|(_, result)| result.clone());
        let action = if self.eat("else") {
            Action::Else
        } else if self.eat("assert") {
            Action::Assert(self.expression()?)
        } else if self.eat("printf") {
            Action::Print(self.between("(", ")", Self::printf)?)
        } else if self.eat("printm") {
            Action::Print(self.between("(", ")", Self::printm)?)
        } else if self.eat("_") {
            self.expect("=")?;
            Action::Evaluate(vec![self.expression()?])
        } else if self.at("run") {
            self.run(None)?
        } else if let Some(result) = result.filter(|_| self.eat("return")) {
            Action::Assign(result, self.expression()?)
        } else {
            return self.expression_statement();
        };
        Ok(self.step(action, start))
    }

    /// A condition, or what starts like one: an assignment, a send or a receive.
    fn expression_statement(&mut self) -> Outcome<Stmt> {
        let start = self.position;
        let left = self.expression()?;
        let action = if self.continues_with("!") {
            self.send(left)?
        } else if self.at("?") {
            self.receive(left)?
        } else if self.at("=") || self.at("++") || self.at("--") {
            let ExprKind::Read(target) = (*left.kind).clone() else {
                return fail(left.span, "only a variable can be changed");
            };
            let operator = self.advance();
            let one = Expr::constant(1, operator.span);
            match &*operator.text {
                "++" => Action::Assign(target, Expr::binary(BinaryOp::Add, left, one)),
                "--" => Action::Assign(target, Expr::binary(BinaryOp::Subtract, left, one)),
                _ if matches!(self.lookup(&self.token().text), Some((Entity::Inline(_), _))) => {
                    return self.expand_inline(Some(target));
                }
                _ => Action::Assign(target, self.expression()?),
            }
        } else {
            Action::Condition(left)
        };
        Ok(self.step(action, start))
    }
}
