//! Splits a rule's guard into conjuncts that each stand alone, even if the guard changes the state.
//!
//! A conjunct that writes works on shadows, together with the later conjuncts that can see its writes. If the rule
//! fires, its body starts by making the same writes to the state itself.

use unweave_model::visit::Node;
use unweave_model::{Expr, ExprKind, Span, Stmt, fold};

use super::effects::Role;
use super::rule::{Enclosure, evaluation};
use super::shadow::discard;
use super::value::after;
use super::{Lowered, Lowerer};
use crate::syntax;

/// What a guard and the enclosures add to a rule.
pub(super) struct Guard {
    pub conjuncts: Vec<Expr>,
    /// The start of the body.
    pub prelude: Vec<Stmt>,
}

impl<'a> Lowerer<'a> {
    /// The position from which on the enclosures may have changed the state.
    pub(super) fn first_write(&self) -> Option<usize> {
        self.enclosures.iter().position(|enclosure| matches!(enclosure, Enclosure::Write))
    }

    pub(super) fn guard(
        &mut self,
        guard: Option<&syntax::Expr<'a>>,
        enclosures: &[Enclosure],
        span: Span,
    ) -> Lowered<Guard> {
        let (condition, writes) = match guard {
            Some(guard) => self.outside(Role::Guard, guard.span, |this| this.condition(guard))?,
            None => (fold::truth(true, span), false),
        };
        let (before, after_write) = enclosures.split_at(self.first_write().unwrap_or(enclosures.len()));
        let mut conjuncts = Vec::new();
        let mut prelude = Vec::new();
        for enclosure in before {
            match enclosure {
                Enclosure::Parameter(..) | Enclosure::Write => {}
                Enclosure::Occupied(test) => conjuncts.push(test.clone()),
                Enclosure::Alias(setup) => {
                    conjuncts.push(evaluation(setup.clone()));
                    prelude.extend(setup.iter().cloned());
                }
            }
        }
        let parts = split(condition);
        if !writes && after_write.is_empty() {
            conjuncts.extend(parts);
            return Ok(Guard { conjuncts, prelude });
        }
        let mut repeated = Vec::new();
        for enclosure in after_write {
            match enclosure {
                Enclosure::Parameter(..) | Enclosure::Write => {}
                Enclosure::Occupied(test) => repeated.push(discard(test.clone())),
                Enclosure::Alias(setup) => repeated.extend(setup.iter().cloned()),
            }
        }
        repeated.extend(parts.iter().filter(|part| !self.writes(part).is_empty()).cloned().map(discard));
        prelude.extend(self.silence(repeated, span)?);
        let groups = if after_write.is_empty() { self.group(parts) } else { vec![parts] };
        for group in groups {
            let span = group.iter().map(|part| part.span).reduce(Span::to).unwrap_or(span);
            conjuncts.push(self.amid_writes(fold::junction(true, group, span), false)?);
        }
        Ok(Guard { conjuncts, prelude })
    }

    /// The shortest rows of conjuncts in which none uses what an earlier row writes.
    fn group(&self, conjuncts: Vec<Expr>) -> Vec<Vec<Expr>> {
        let usages: Vec<_> = conjuncts.iter().map(|conjunct| self.usage([Node::Expr(conjunct)])).collect();
        let mut groups = Vec::new();
        let mut group = Vec::new();
        let mut end = 0;
        for (position, conjunct) in conjuncts.into_iter().enumerate() {
            let written = self.writes(&conjunct);
            if !written.is_empty() {
                end = end.max(usages.iter().rposition(|usage| !usage.variables.is_disjoint(&written)).unwrap_or(0));
            }
            group.push(conjunct);
            if position >= end {
                groups.push(std::mem::take(&mut group));
            }
        }
        groups
    }

    /// Makes a condition stand alone that relies on evaluated aliases: it comes after them, and after the choices that
    /// follow a write. Where one of those finds nothing, its value is `vacuous`.
    pub(super) fn amid_writes(&mut self, mut condition: Expr, vacuous: bool) -> Lowered<Expr> {
        let span = condition.span;
        let first_write = self.first_write().unwrap_or(usize::MAX);
        for (position, enclosure) in self.copy_enclosures(span)?.into_iter().enumerate().rev() {
            condition = match enclosure {
                Enclosure::Alias(mut setup) => {
                    if position < first_write {
                        setup = self.silence(setup, span)?;
                    }
                    match condition.kind {
                        ExprKind::Block(rest, value) => after(setup.into_iter().chain(rest).collect(), *value),
                        _ => after(setup, condition),
                    }
                }
                Enclosure::Occupied(test) if position > first_write => {
                    fold::junction(!vacuous, [if vacuous { test.negated() } else { test }, condition], span)
                }
                _ => condition,
            };
        }
        self.shadow(condition)
    }
}

fn split(condition: Expr) -> Vec<Expr> {
    match condition.kind {
        ExprKind::All(conjuncts) => conjuncts,
        ExprKind::Constant(1) => Vec::new(),
        _ => vec![condition],
    }
}
