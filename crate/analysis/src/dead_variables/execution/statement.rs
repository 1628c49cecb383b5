//! Runs statements.

use unweave_model::{Arm, BinaryOp, Counter, Domain, Expr, Operand, Stmt, StmtKind, Type};

use super::super::value::{Predicate, Truth, Value};
use super::{Execution, Run, Scope};

/// A longer loop is not unrolled.
const MOST_ROUNDS: usize = 256;

/// The rounds of a loop or a quantifier.
pub enum Rounds {
    /// The counter's value in each, and where there is such a round.
    Unrolled(Vec<(i64, Truth)>),
    AnyNumber,
}

impl Execution {
    pub(super) fn run(&mut self, scope: &mut Scope, body: &[Stmt]) -> Run<()> {
        body.iter().try_for_each(|stmt| self.unless_returned(scope, |this, scope| this.execute(scope, stmt)))
    }

    fn unless_returned(&mut self, scope: &mut Scope, code: impl FnOnce(&mut Self, &mut Scope) -> Run<()>) -> Run<()> {
        if self.context.is_none() {
            return Ok(());
        }
        let has_returned = self.values.test(self.memory[scope.has_returned], Predicate::HOLDS);
        self.run_when(!has_returned, |this| this.nested(|this| code(this, scope)))
    }

    fn run_when(&mut self, condition: Truth, code: impl FnOnce(&mut Self) -> Run<()>) -> Run<()> {
        self.when(condition, Value::UNDEFINED, |this| code(this).map(|()| Value::UNDEFINED)).map(drop)
    }

    fn execute(&mut self, scope: &mut Scope, stmt: &Stmt) -> Run<()> {
        match &stmt.kind {
            StmtKind::Assign(target, value) => {
                let value = self.value(scope, value)?;
                let location = self.locate(scope, target)?;
                self.assign(&location, target.ty, value);
            }
            StmtKind::Copy { target, source } => {
                let from = self.locate(scope, source)?;
                let to = self.locate(scope, target)?;
                self.copy(&to, &from, target.ty);
            }
            StmtKind::Undefine(place) => {
                let location = self.locate(scope, place)?;
                self.undefine(&location, place.ty);
            }
            StmtKind::Clear(place) => {
                let location = self.locate(scope, place)?;
                self.fill(&location, place.ty, |scalar| Some(scalar.low));
            }
            StmtKind::Let(variable, value) => scope.bound[variable.index()] = self.read_value(scope, value)?,
            StmtKind::Alias(reference, place) => scope.references[reference.index()] = self.locate(scope, place)?,
            StmtKind::If { arms, otherwise } => self.branch(scope, arms, otherwise)?,
            StmtKind::For(counter, body) => self.count(scope, counter, body)?,
            StmtKind::While(condition, body) => self.repeat(|this| {
                this.unless_returned(scope, |this, scope| {
                    let holds = this.truth(scope, condition)?;
                    this.run_when(holds, |this| this.run(scope, body))
                })
            })?,
            StmtKind::Call(call) => _ = self.call(scope, call)?,
            StmtKind::Return(result) => {
                if let Some(result) = result {
                    let result = self.value(scope, result)?;
                    self.write(scope.result, result);
                }
                self.write(scope.has_returned, Value::TRUE);
            }
            StmtKind::Assert(condition, _) | StmtKind::Assume(condition) => {
                let holds = self.truth(scope, condition)?;
                self.require(holds);
            }
            StmtKind::Error(_) => self.context = None,
            StmtKind::Cover(_, expr) | StmtKind::Print(Operand::Value(expr)) => _ = self.read_value(scope, expr)?,
            StmtKind::Insert { multiset, element } => {
                let Type::Multiset { element: ty, .. } = self.model.types[multiset.ty] else {
                    unreachable!("the front end checked that this is a multiset")
                };
                let element = self.operand(scope, element, ty)?;
                self.locate(scope, multiset)?;
                self.read_all(&element, ty);
            }
            StmtKind::Remove { multiset, slot } => {
                self.locate(scope, multiset)?;
                self.read_value(scope, slot)?;
            }
            StmtKind::Print(Operand::Place(place)) => {
                let location = self.locate(scope, place)?;
                self.read_all(&location, place.ty);
            }
            StmtKind::Skip | StmtKind::PrintText(_) => {}
        }
        Ok(())
    }

    /// The forks wait in a list, since a `switch` may have more arms than the stack has room for.
    fn branch<'a>(&mut self, scope: &mut Scope, arms: &'a [Arm], mut last: &'a [Stmt]) -> Run<()> {
        let mut forks = Vec::new();
        for arm in arms {
            match self.truth(scope, &arm.condition)? {
                Truth::Known(false) => {}
                Truth::Known(true) => {
                    last = &arm.body;
                    break;
                }
                condition => {
                    let mut fork = self.fork(condition);
                    self.run(scope, &arm.body)?;
                    let first = self.switch(&mut fork);
                    forks.push((fork, first));
                }
            }
        }
        self.run(scope, last)?;
        forks.into_iter().rev().for_each(|(fork, first)| _ = self.merge(fork, first));
        Ok(())
    }

    fn count(&mut self, scope: &mut Scope, counter: &Counter, body: &[Stmt]) -> Run<()> {
        let Rounds::Unrolled(rounds) = self.rounds(scope, &counter.domain)? else {
            return self.repeat(|this| {
                scope.bound[counter.variable.index()] = this.values.unknown();
                this.run(scope, body)
            });
        };
        for (value, is_due) in rounds {
            scope.bound[counter.variable.index()] = self.values.constant(Some(value));
            self.run_when(is_due, |this| this.run(scope, body))?;
        }
        Ok(())
    }

    pub(super) fn rounds(&mut self, scope: &mut Scope, domain: &Domain) -> Run<Rounds> {
        let (from, to, step) = match domain {
            Domain::Type(ty) => {
                let scalar = self.model.types.scalar(*ty);
                (Some(scalar.low), self.values.constant(Some(scalar.high)), Some(1))
            }
            Domain::Steps(steps) => {
                let mut read = |expr: &Expr| self.read_value(scope, expr);
                let [from, to, step] = [read(&steps[0])?, read(&steps[1])?, read(&steps[2])?];
                (self.values.as_constant(from).flatten(), to, self.values.as_constant(step).flatten())
            }
        };
        let (Some(from), Some(step)) = (from, step) else { return Ok(Rounds::AnyNumber) };
        let reaches = if step > 0 { BinaryOp::GreaterOrEqual } else { BinaryOp::LessOrEqual };
        let mut is_due = |value| self.values.test(to, Predicate::Compares(reaches, value));
        let values = || std::iter::successors(Some(from), |value| value.checked_add(step));
        if values().nth(MOST_ROUNDS).is_none_or(|beyond| is_due(beyond) != Truth::Known(false)) {
            return Ok(Rounds::AnyNumber);
        }
        let rounds = values().map(|value| (value, is_due(value)));
        Ok(Rounds::Unrolled(rounds.take_while(|&(_, is_due)| is_due != Truth::Known(false)).collect()))
    }
}
