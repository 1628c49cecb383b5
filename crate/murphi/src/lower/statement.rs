//! Lowers statements.

use unweave_model::{Arm, BinaryOp, ExprKind, Operand, PropertyKind, Span, Stmt, StmtKind, Types, fold, visit};

use super::value::Value;
use super::{Context, Lowered, Lowerer};
use crate::syntax::{self, StmtKind as Syntax};

type Block<'a> = [syntax::Stmt<'a>];

impl<'a> Lowerer<'a> {
    /// The statements of a rule or procedure, after `out`. Its declarations go into the current block.
    pub(super) fn body(
        &mut self,
        body: &syntax::Body<'a>,
        context: Context,
        mut out: Vec<Stmt>,
        span: Span,
    ) -> Vec<Stmt> {
        self.context = context;
        body.declarations.iter().for_each(|declaration| self.declaration(declaration));
        out.extend(self.block(&body.statements));
        self.context = Context::Outside;
        _ = self.check_depth(visit::depth(&out), span);
        out
    }

    fn block(&mut self, statements: &Block<'a>) -> Vec<Stmt> {
        let mut out = Vec::new();
        for statement in statements {
            _ = self.statement(statement, &mut out);
        }
        out
    }

    fn statement(&mut self, statement: &syntax::Stmt<'a>, out: &mut Vec<Stmt>) -> Lowered<()> {
        let span = statement.span;
        match &statement.kind {
            Syntax::If(arms, otherwise) => {
                let arms: Vec<_> = arms.iter().map(|(test, body)| (self.condition(test), self.block(body))).collect();
                branch(arms, self.block(otherwise), span, out)
            }
            Syntax::Switch(subject, cases, otherwise) => self.switch(subject, cases, otherwise, span, out),
            Syntax::For(quantifiers, body) => self.repeat(quantifiers, body, span).map(|loops| out.extend(loops)),
            Syntax::While(condition, body) => {
                let condition = self.condition(condition);
                let body = self.block(body);
                condition.map(|condition| out.push(Stmt { kind: StmtKind::While(condition, body), span }))
            }
            Syntax::Alias(aliases, body) => self.scoped(span, |this| {
                aliases.iter().for_each(|alias| this.alias(alias, out));
                out.extend(this.block(body));
                Ok(())
            }),
            simple => self.simple_statement(simple, span, out),
        }
    }

    #[inline(never)]
    fn simple_statement(&mut self, statement: &Syntax<'a>, span: Span, out: &mut Vec<Stmt>) -> Lowered<()> {
        let kind = match statement {
            Syntax::Assign(target, value) => return self.assignment(target, value, span, out),
            Syntax::Call(name, arguments) => return self.call_into(*name, arguments, None, span, out),
            Syntax::Clear(target) => StmtKind::Clear(self.target(target)?),
            Syntax::Undefine(target) => StmtKind::Undefine(self.target(target)?),
            Syntax::Return(value) => self.leave(value.as_ref(), span, out)?,
            Syntax::Assert(condition, message) => StmtKind::Assert(self.condition(condition)?, message.clone()),
            Syntax::Assume(condition) => {
                self.effects.assumes.get_or_insert(span);
                StmtKind::Assume(self.condition(condition)?)
            }
            Syntax::Cover(condition, name) => {
                let cover = self.add_property(self.name_or_place(name, "cover", span), PropertyKind::Cover(None), span);
                StmtKind::Cover(cover?, self.condition(condition)?)
            }
            Syntax::Error(message) => StmtKind::Error(unweave_model::FaultKind::Error(message.clone())),
            Syntax::PutText(text) => StmtKind::PrintText(text.clone()),
            Syntax::Put(expr) => {
                let value = self.value(expr)?;
                let ty = self.type_of(&value, expr.span)?;
                StmtKind::Print(match self.operand(value, ty, expr.span, out)? {
                    Operand::Place(place) if self.scalar_kind(ty).is_some() => Operand::Value(place.into()),
                    operand => operand,
                })
            }
            Syntax::MultisetAdd { element, multiset } => self.multiset_add(element, multiset, out)?,
            Syntax::MultisetRemove { slot, multiset } => self.multiset_remove(slot, multiset)?,
            Syntax::MultisetRemoveWhere(slots, condition) => self.multiset_remove_where(slots, condition, span, out)?,
            _ => unreachable!("the caller lowers statements that hold others"),
        };
        out.push(Stmt { kind, span });
        Ok(())
    }

    fn assignment(
        &mut self,
        target: &syntax::Expr<'a>,
        value: &syntax::Expr<'a>,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Lowered<()> {
        match (self.target(target), &*value.kind) {
            (Ok(place), syntax::ExprKind::Call(name, arguments))
                if self.scalar_kind(place.ty).is_none() && self.is_settled(&place) =>
            {
                self.call_into(*name, arguments, Some(place), value.span, out)
            }
            // CMurphi copies an undefined integer only from a plain name, and Rumur copies none. Adding 0 uses it.
            (Ok(place), syntax::ExprKind::Select(..)) if self.is_integer(place.ty) => {
                let used =
                    fold::binary(BinaryOp::Add, self.integer(value)?, fold::constant(0, Types::INTEGER, value.span));
                self.store(place, Value::Scalar(used), value.span, span, out)
            }
            (place, _) => {
                let lowered = self.value(value)?;
                self.store(place?, lowered, value.span, span, out)
            }
        }
    }

    fn repeat(&mut self, quantifiers: &[syntax::Quantifier<'a>], body: &Block<'a>, span: Span) -> Lowered<Vec<Stmt>> {
        let [first, rest @ ..] = quantifiers else { return Ok(self.block(body)) };
        self.scoped(span, |this| {
            let counter = this.counter(first);
            let inner = this.repeat(rest, body, span);
            Ok(vec![Stmt { kind: StmtKind::For(counter?, inner?), span }])
        })
    }

    fn switch(
        &mut self,
        subject: &syntax::Expr<'a>,
        cases: &[(Vec<syntax::Expr<'a>>, Vec<syntax::Stmt<'a>>)],
        otherwise: &Block<'a>,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Lowered<()> {
        let subject = self.scalar(subject).map(|value| match value.kind {
            ExprKind::Constant(_) | ExprKind::Bound(_) => value,
            _ => {
                let (variable, read) = self.add_bound("switch", value.ty, value.span);
                out.push(Stmt { span: value.span, kind: StmtKind::Let(variable, value) });
                read
            }
        });
        let mut arms = Vec::new();
        for (labels, body) in cases {
            let mut matches = |label: &syntax::Expr<'a>| {
                let value = self.value(label)?;
                self.equality((Value::Scalar(subject.clone()?), label.span), (value, label.span), true)
            };
            let tests: Lowered<Vec<_>> = labels.iter().map(&mut matches).collect();
            let span = labels[0].span.to(labels[labels.len() - 1].span);
            arms.push((tests.map(|tests| fold::junction(false, tests, span)), self.block(body)));
        }
        branch(arms, self.block(otherwise), span, out)
    }
}

/// Adds an `if`, less the arms that constants rule out.
fn branch(
    candidates: Vec<(Lowered<unweave_model::Expr>, Vec<Stmt>)>,
    mut otherwise: Vec<Stmt>,
    span: Span,
    out: &mut Vec<Stmt>,
) -> Lowered<()> {
    let mut arms = Vec::new();
    for (condition, body) in candidates {
        let condition = condition?;
        match condition.as_constant() {
            None => arms.push(Arm { condition, body }),
            Some(0) => {}
            Some(_) => {
                otherwise = body;
                break;
            }
        }
    }
    match arms.is_empty() {
        true => out.extend(otherwise),
        false => out.push(Stmt { kind: StmtKind::If { arms, otherwise }, span }),
    }
    Ok(())
}
