//! Lowers the formulas of `--@ ltl` and `--@ ctl`. Their atoms are the largest parts without a temporal operator.

use unweave_model::source::SymbolKind;
use unweave_model::{Domain, Formula, PropertyKind, Span, Types, fold};

use super::effects::Role;
use super::property::Instance;
use super::scope::Entity;
use super::value::Value;
use super::{Lowered, Lowerer};
use crate::lexer::Kind;
use crate::syntax::{Claim, Expr, ExprKind, Modality, Paths, Quantifier};

/// The logic of a formula, and the instance of the enclosing rulesets that it speaks of.
#[derive(Clone, Copy)]
struct Reading<'i> {
    logic: Claim,
    instance: &'i Instance,
}

impl<'a> Lowerer<'a> {
    pub(super) fn temporal(
        &mut self,
        name: &Option<String>,
        logic: Claim,
        formula: &Expr<'a>,
        span: Span,
    ) -> Lowered<()> {
        let name = self.name_or_place(name, if logic == Claim::Ltl { "ltl" } else { "ctl" }, span);
        self.for_each_instance(name, span, &mut |this, instance| {
            let formula = this.formula(formula, Reading { logic, instance })?;
            this.check_depth(depth(&formula), span)?;
            Ok(if logic == Claim::Ltl { PropertyKind::Ltl(formula) } else { PropertyKind::Ctl(formula) })
        })
    }

    fn formula(&mut self, expr: &Expr<'a>, reading: Reading) -> Lowered<Formula> {
        if !is_temporal(expr) {
            return self.framed(expr.span, |this| {
                let atom = this.observation(Role::Property, expr, true)?;
                this.instantiate(atom, reading.instance).map(Formula::Atom)
            });
        }
        let mut boxed = |operand| self.formula(operand, reading).map(Box::new);
        match &*expr.kind {
            ExprKind::Unary(_, operand) => Ok(Formula::Not(boxed(operand)?)),
            ExprKind::Implies(premise, conclusion) => {
                Ok(Formula::Or(Formula::Not(boxed(premise)?).into(), boxed(conclusion)?))
            }
            ExprKind::Chain(first, rest) => {
                let operands = std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand));
                let operands = operands.map(|operand| self.formula(operand, reading)).collect::<Lowered<_>>()?;
                Ok(join(matches!(rest[0].0.kind, Kind::Ampersand | Kind::And), operands))
            }
            ExprKind::Quantified { universal, quantifiers, condition } => {
                self.expand(*universal, quantifiers, condition, reading)
            }
            ExprKind::Temporal(paths, modality) => {
                let formula = match modality {
                    Modality::Always(operand) => Formula::Always(boxed(operand)?),
                    Modality::Eventually(operand) => Formula::Eventually(boxed(operand)?),
                    Modality::Until(left, right) => Formula::Until(boxed(left)?, boxed(right)?),
                    Modality::Release(left, right) => Formula::Release(boxed(left)?, boxed(right)?),
                };
                match (paths, reading.logic == Claim::Ltl) {
                    (None, true) => Ok(formula),
                    (Some(Paths::Every), false) => Ok(Formula::OnEveryPath(formula.into())),
                    (Some(Paths::Some), false) => Ok(Formula::OnSomePath(formula.into())),
                    (Some(_), true) => {
                        let help = "use `always`, `eventually`, `until` and `release`, or write `--@ ctl`";
                        self.fail_with(expr.span, "LTL has no path quantifiers", help)
                    }
                    (None, false) => {
                        let help = "use `AG`, `AF`, `EG`, `EF`, `AU` and `EU`, or write `--@ ltl`";
                        self.fail_with(expr.span, "in CTL, each temporal operator needs a path quantifier", help)
                    }
                }
            }
            _ => unreachable!("nothing else is temporal"),
        }
    }

    /// A quantifier over a temporal formula, as a conjunction or disjunction of its cases.
    fn expand(
        &mut self,
        all: bool,
        variables: &[Quantifier<'a>],
        body: &Expr<'a>,
        reading: Reading,
    ) -> Lowered<Formula> {
        let [first, rest @ ..] = variables else { return self.formula(body, reading) };
        let span = first.name.span;
        let domain = self.domain(&first.domain)?;
        let values = self.enumerate(&domain, span)?;
        let ty = if let Domain::Type(ty) = domain { ty } else { Types::INTEGER };
        let mut cases = Vec::new();
        for position in 0..i64::from(values.count) {
            self.charge((body.span.end - span.start) as usize, span)?;
            let value = Value::Scalar(fold::constant(values.first + position * values.step, ty, span));
            cases.push(self.scoped(body.span, |this| {
                this.declare(first.name, SymbolKind::Parameter, this.describe(ty), Ok(Entity::Value(value)));
                this.expand(all, rest, body, reading)
            })?);
        }
        if cases.is_empty() {
            return self.instantiate(fold::truth(all, span), &[]).map(Formula::Atom);
        }
        Ok(join(all, cases))
    }
}

/// Whether logical connectives and quantifiers lead to a temporal operator.
fn is_temporal(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Temporal(..) => true,
        ExprKind::Unary(operator, operand) => operator.kind == Kind::Not && is_temporal(operand),
        ExprKind::Implies(premise, conclusion) => is_temporal(premise) || is_temporal(conclusion),
        ExprKind::Quantified { condition, .. } => is_temporal(condition),
        ExprKind::Chain(first, rest) => {
            matches!(rest[0].0.kind, Kind::Ampersand | Kind::And | Kind::Bar | Kind::Or)
                && (is_temporal(first) || rest.iter().any(|(_, operand)| is_temporal(operand)))
        }
        _ => false,
    }
}

/// A balanced conjunction or disjunction of at least one operand.
fn join(all: bool, mut operands: Vec<Formula>) -> Formula {
    if operands.len() == 1 {
        return operands.remove(0);
    }
    let right = join(all, operands.split_off(operands.len() / 2)).into();
    let left = join(all, operands).into();
    if all { Formula::And(left, right) } else { Formula::Or(left, right) }
}

fn depth(formula: &Formula) -> u32 {
    use Formula::*;
    1 + match formula {
        Atom(_) => 0,
        Not(inner) | Always(inner) | Eventually(inner) | OnEveryPath(inner) | OnSomePath(inner) => depth(inner),
        And(left, right) | Or(left, right) | Until(left, right) | Release(left, right) => depth(left).max(depth(right)),
    }
}
