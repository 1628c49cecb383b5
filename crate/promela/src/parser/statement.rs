//! Parses statements.

use unweave_model::BinaryOp;

use super::{Entity, Parser};
use crate::program::{Action, Atomicity, Attribute, Expr, ExprKind, Label, Step, StepId, Stmt};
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
            } else if self.at("xr") || self.at("xs") {
                self.exclusive_channels()?;
            } else {
                statements.push(self.nested(Self::statement_with_escapes)?);
            }
            let closed = matches!(&*self.tokens[self.position - 1].text, "}" | "fi" | "od" | "else");
            if !(self.separators() || closed || self.token().starts_line || self.ends_sequence()) {
                return Err(self.expected("`;` or `->`"));
            }
        }
        if statements.is_empty() {
            statements.push(Stmt::Step(self.skip_step(self.position)));
        }
        Ok(statements)
    }

    fn statement_with_escapes(&mut self) -> Outcome<Stmt> {
        let main = self.statement()?;
        if !self.eat("unless") {
            return Ok(main);
        }
        let escape = self.nested(Self::statement_with_escapes)?;
        Ok(Stmt::Unless([main, escape].map(without_braces).into()))
    }

    pub(super) fn block(&mut self, atomicity: Atomicity) -> Outcome<Stmt> {
        let start = self.position;
        self.expect("{")?;
        self.block_count += 1;
        self.blocks.push(self.block_count);
        let symbols = self.outline.symbols.len() as u32;
        // What an `atomic` or a `d_step` declares stays visible after it.
        let statements =
            if atomicity == Atomicity::None { self.scoped(|this| this.sequence(false)) } else { self.sequence(false) };
        self.left_behind.extend((symbols..self.outline.symbols.len() as u32).filter(|_| atomicity != Atomicity::None));
        self.blocks.pop();
        let statements = statements?;
        self.expect("}")?;
        self.fold(start);
        Ok(Stmt::Block(atomicity, statements))
    }

    fn fold(&mut self, start: usize) {
        if self.inlines.is_empty() {
            self.outline.folds.push(self.since(start));
        }
    }

    fn label(&mut self) -> Outcome<Label> {
        let name = self.name()?;
        Ok(Label { name: name.text, blocks: self.blocks.clone(), span: name.span })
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
            "{" => self.block(Atomicity::None),
            "atomic" | "d_step" => {
                let atomicity = if self.advance().is("atomic") { Atomicity::Atomic } else { Atomicity::DStep };
                self.block(atomicity)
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
        Ok(Stmt::Block(Atomicity::Atomic, runs))
    }

    fn action(&mut self) -> Outcome<Stmt> {
        let start = self.position;
        let result = self.inlines.last().cloned().flatten();
        let action = if self.in_event_trace {
            self.event()?
        } else if self.eat("else") {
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
        } else if self.eat("set_priority") {
            self.between("(", ")", |this| {
                let pid = this.expression()?;
                this.expect(",")?;
                Ok(Action::SetPriority { pid, priority: this.expression()? })
            })?
        } else if self.at_run_statement() {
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
            let operator = self.advance();
            let one = Expr::constant(1, operator.span);
            let calls_inline = matches!(self.lookup(&self.token().text), Some((Entity::Inline(_), _)));
            let value = match (&*operator.text, &*left.kind) {
                ("++", _) => Expr::binary(BinaryOp::Add, left.clone(), one),
                ("--", _) => Expr::binary(BinaryOp::Subtract, left.clone(), one),
                (_, ExprKind::Read(target)) if calls_inline => return self.expand_inline(Some(target.clone())),
                _ => self.expression()?,
            };
            match *left.kind {
                ExprKind::Read(target) => Action::Assign(target, value),
                ExprKind::OfProcess(Attribute::Priority, pid) => Action::SetPriority { pid, priority: value },
                _ => return fail(left.span, "only a variable can be changed"),
            }
        } else {
            Action::Condition(left)
        };
        Ok(self.step(action, start))
    }
}

/// The statements of a plain block, whose braces are then no position.
pub(super) fn without_braces(statement: Stmt) -> Stmt {
    if let Stmt::Block(Atomicity::None, statements) = statement { Stmt::Sequence(statements) } else { statement }
}
