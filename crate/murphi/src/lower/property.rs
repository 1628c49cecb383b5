//! Lowers invariants, assumptions, covers, liveness and watches to queries.

use unweave_model::visit::{Node, NodeMut};
use unweave_model::{BinaryOp, BoundId, Expr, ExprKind, Property, PropertyId, PropertyKind, Quantifier, Query, fold};
use unweave_model::{QueryId, Rule, Span, Types, limits};

use super::effects::Role;
use super::rule::{Enclosure, evaluation};
use super::{Lowered, Lowerer};
use crate::syntax::{self, Claim};

/// A value for each variable of the enclosing rulesets.
pub(super) type Instance = [(BoundId, i64)];

impl<'a> Lowerer<'a> {
    pub(super) fn add_property(&mut self, name: String, kind: PropertyKind, span: Span) -> Lowered<PropertyId> {
        if self.model.properties.len() == limits::PROPERTIES {
            return self.fail(span, format!("the model has more properties than the limit of {}", limits::PROPERTIES));
        }
        self.model.properties.push(Property { name, kind, selected: true, span });
        Ok(PropertyId::new(self.model.properties.len() - 1))
    }

    fn add_query(&mut self, value: Expr) -> Lowered<QueryId> {
        self.check_depth(Node::Expr(&value).depth(), value.span)?;
        self.charge(self.frame.bound.len() + self.frame.references.len() + self.frame.locals.all().len(), value.span)?;
        Ok(self.model.add_query(Query { frame: self.frame.clone(), value }))
    }

    /// A condition whose writes are dropped. If `vacuous`, it holds where a choice that it has to make finds nothing.
    pub(super) fn observation(&mut self, role: Role, condition: &syntax::Expr<'a>, vacuous: bool) -> Lowered<Expr> {
        let (value, writes) = self.outside(role, condition.span, |this| this.condition(condition))?;
        if writes || self.first_write().is_some() { self.amid_writes(value, vacuous) } else { Ok(value) }
    }

    pub(super) fn watch(&mut self, expr: &syntax::Expr<'a>) -> Lowered<QueryId> {
        self.scopes.is_watching = true;
        self.framed(expr.span, |this| {
            let (value, _) = this.outside(Role::Watch, expr.span, |this| this.scalar(expr))?;
            let value = this.shadow(value)?;
            this.add_query(value)
        })
    }

    pub(super) fn property(
        &mut self,
        name: &Option<String>,
        claim: Claim,
        condition: &syntax::Expr<'a>,
        span: Span,
    ) -> Lowered<()> {
        let (what, kind) = match claim {
            Claim::Liveness => return self.liveness(name, None, condition, span),
            Claim::Ltl | Claim::Ctl => return self.temporal(name, claim, condition, span),
            Claim::Invariant => ("invariant", PropertyKind::Invariant(self.over_instances(condition, true)?)),
            Claim::Cover => ("cover", PropertyKind::Cover(Some(self.over_instances(condition, false)?))),
            Claim::Assume => {
                return self.over_instances(condition, true).map(|query| self.model.assumptions.push(query));
            }
        };
        self.add_property(self.name_or_place(name, what, span), kind, span).map(drop)
    }

    /// The query that a condition holds in all instances of the enclosing rulesets or, if not `all`, in some.
    fn over_instances(&mut self, condition: &syntax::Expr<'a>, all: bool) -> Lowered<QueryId> {
        let span = condition.span;
        let mut value = self.observation(Role::Property, condition, all)?;
        let first_write = self.first_write().unwrap_or(usize::MAX);
        for (position, enclosure) in self.copy_enclosures(span)?.into_iter().enumerate().rev() {
            value = match enclosure {
                Enclosure::Parameter(counter, _) if all => {
                    Expr::boolean(ExprKind::Quantified(Quantifier::ForAll, counter.into(), value.into()), span)
                }
                // Counting evaluates every instance, so that none's fault is missed.
                Enclosure::Parameter(counter, _) => {
                    let kind = ExprKind::Quantified(Quantifier::Count, counter.into(), value.into());
                    let count = Expr { kind, ty: Types::INTEGER, span };
                    fold::binary(BinaryOp::Greater, count, fold::constant(0, Types::INTEGER, span))
                }
                Enclosure::Write => value,
                // These are part of the observation, so that no instance sees the writes of another.
                _ if position > first_write => value,
                Enclosure::Occupied(test) if all => fold::junction(false, [test.negated(), value], span),
                Enclosure::Occupied(test) => fold::junction(true, [test, value], span),
                Enclosure::Alias(setup) => fold::junction(true, [evaluation(setup), value], span),
            };
        }
        self.add_query(value)
    }

    pub(super) fn liveness(
        &mut self,
        name: &Option<String>,
        from: Option<&syntax::Expr<'a>>,
        goal: &syntax::Expr<'a>,
        span: Span,
    ) -> Lowered<()> {
        let from = from.map(|from| self.observation(Role::Property, from, true)).transpose();
        let goal = self.observation(Role::Property, goal, true);
        let from = from?;
        let goal = goal?;
        self.for_each_instance(self.name_or_place(name, "liveness", span), span, &mut |this, instance| {
            let from = from.as_ref().map(|from| this.instantiate(from.clone(), instance)).transpose()?;
            Ok(PropertyKind::Liveness { from, goal: this.instantiate(goal.clone(), instance)? })
        })
    }

    /// Adds one property for each instance of the enclosing rulesets.
    pub(super) fn for_each_instance(
        &mut self,
        name: String,
        span: Span,
        claim: &mut dyn FnMut(&mut Self, &Instance) -> Lowered<PropertyKind>,
    ) -> Lowered<()> {
        if self.enclosures.iter().any(|enclosure| matches!(enclosure, Enclosure::Occupied(_))) {
            return self.fail_with(
                span,
                "this property cannot stand inside `choose`",
                "a choice lasts for only one state",
            );
        }
        let (variables, parameters): (Vec<_>, Vec<_>) = self.parameters().unzip();
        let count = parameters.iter().fold(1u32, |count, each| count.saturating_mul(each.count));
        let numbering = Rule { parameters, ..Rule::default() };
        for ordinal in 0..count {
            let instance: Vec<_> = variables.iter().copied().zip(numbering.arguments(ordinal)).collect();
            let shown = instance.iter().map(|&(variable, value)| {
                let binding = &self.frame.bound[variable.index()];
                format!("{} = {}", binding.name, self.model.types.show(binding.ty, Some(value)))
            });
            let shown = shown.collect::<Vec<_>>().join(", ");
            let kind = claim(self, &instance)?;
            self.add_property(if shown.is_empty() { name.clone() } else { format!("{name} ({shown})") }, kind, span)?;
        }
        Ok(())
    }

    /// The query for a condition in one instance.
    pub(super) fn instantiate(&mut self, mut condition: Expr, instance: &Instance) -> Lowered<QueryId> {
        self.charge_copy(Node::Expr(&condition), condition.span)?;
        substitute(NodeMut::Expr(&mut condition), instance);
        self.add_query(condition)
    }
}

fn substitute(mut node: NodeMut, instance: &Instance) {
    if let NodeMut::Expr(expr) = &mut node
        && let Some(&(_, value)) = instance.iter().find(|(variable, _)| expr.kind == ExprKind::Bound(*variable))
    {
        expr.kind = ExprKind::Constant(value);
    }
    node.children(&mut |child| substitute(child, instance));
}
