//! Lowers rules and start states, with the rulesets, aliases and choices around them.

use unweave_model::source::{self, Diagnostic};
use unweave_model::visit::{Node, NodeMut};
use unweave_model::{
    BoundId, Counter, Domain, Expr, ExprKind, Hints, Parameter, Rule, Span, Stmt, StmtKind, fold, limits,
};
use unweave_model::{ChannelHint, ScalarKind, Type};

use super::effects::Role;
use super::value::after;
use super::{Context, Lowered, Lowerer};
use crate::syntax::{self, Alias, Hint, Item, ItemKind, Name};

/// What a construct around rules adds to each of them.
#[derive(Clone)]
pub(super) enum Enclosure {
    Parameter(Counter, Parameter),
    /// The test that the slot of a `choose` holds an element.
    Occupied(Expr),
    /// The statements that evaluate an alias, and which may fault.
    Alias(Vec<Stmt>),
    /// The next alias or choice changes the state.
    Write,
}

impl<'a> Lowerer<'a> {
    /// Lowers items, whose rules inherit `hints`.
    pub(super) fn items(&mut self, items: &[Item<'a>], inherited: &[&Hint<'a>]) {
        for item in items {
            let hints: Vec<_> = inherited.iter().copied().chain(&item.hints).collect();
            if self.charge(hints.len(), item.span).is_err() {
                return;
            }
            match &item.kind {
                ItemKind::Declarations(list) => list.iter().for_each(|declaration| self.declaration(declaration)),
                ItemKind::Procedure(procedure) => self.procedure(procedure, item.span),
                _ => _ = self.framed(item.span, |this| this.framed_item(item, &hints)),
            }
        }
    }

    /// Runs `inner` in a block of its own, and then forgets what it added to the frame and the enclosures.
    pub(super) fn framed<T>(&mut self, span: Span, inner: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        self.charge(self.frame.bound.len() + self.frame.references.len() + self.frame.locals.all().len(), span)?;
        let frame = self.frame.clone();
        let enclosures = self.enclosures.len();
        let result = self.scoped(span, inner);
        self.frame = frame;
        self.enclosures.truncate(enclosures);
        result
    }

    fn framed_item(&mut self, item: &Item<'a>, hints: &[&Hint<'a>]) -> Lowered<()> {
        let span = item.span;
        let inner = match &item.kind {
            ItemKind::Rule { name, guard, body } => return self.rule(name, guard.as_ref(), body, hints, span),
            ItemKind::Start { name, body } => return self.start(name, body, span),
            ItemKind::Property { name, claim, condition } => return self.property(name, *claim, condition, span),
            ItemKind::CanGetTo { name, from, goal } => return self.liveness(name, Some(from), goal, span),
            ItemKind::Channel { name, length } => return self.channel_hint(*name, *length),
            ItemKind::Ruleset(quantifiers, inner) => {
                for quantifier in quantifiers {
                    _ = self.counter(quantifier).and_then(|counter| self.enclose(counter, quantifier.name.span));
                }
                inner
            }
            ItemKind::Alias(aliases, inner) => {
                aliases.iter().for_each(|alias| self.rule_alias(alias));
                inner
            }
            ItemKind::Choose(choices, inner) => {
                choices.iter().for_each(|choice| _ = self.choice(choice));
                inner
            }
            ItemKind::Declarations(_) | ItemKind::Procedure(_) => unreachable!("these have no frame"),
        };
        self.items(inner, hints);
        Ok(())
    }

    /// The values of a domain that must be known before the search.
    pub(super) fn enumerate(&mut self, domain: &Domain, span: Span) -> Lowered<Parameter> {
        let (first, last, step) = match domain {
            Domain::Type(ty) => (self.model.types.scalar(*ty).low, self.model.types.scalar(*ty).high, 1),
            Domain::Steps(steps) => {
                let mut value = |expr: &Expr| Ok(self.constant(expr.clone())?.as_constant().unwrap_or_default());
                (value(&steps[0])?, value(&steps[1])?, value(&steps[2])?)
            }
        };
        let distance = (i128::from(last) - i128::from(first)) * i128::from(step.signum());
        match distance.checked_div_euclid(i128::from(step).abs()).map(|steps| (steps + 1).max(0)) {
            None => self.fail(span, "a step of 0 never reaches the end"),
            Some(count) if count > limits::INSTANCES.into() || distance > i64::MAX.into() => {
                self.too_many_instances(span)
            }
            Some(count) => Ok(Parameter { first, step, count: count as u32 }),
        }
    }

    fn too_many_instances<T>(&mut self, span: Span) -> Lowered<T> {
        self.fail(span, format!("the model has more rule instances than the limit of {}", limits::INSTANCES))
    }

    fn enclose(&mut self, counter: Counter, span: Span) -> Lowered<()> {
        let parameter = self.enumerate(&counter.domain, span)?;
        self.check_depth(self.parameters().count() as u32 + 1, span)?;
        self.enclosures.push(Enclosure::Parameter(counter, parameter));
        Ok(())
    }

    fn choice(&mut self, choice: &Alias<'a>) -> Lowered<()> {
        let multiset = self.outside(Role::Choice, choice.value.span, |this| this.multiset(&choice.value));
        let multiset = multiset.map(|(multiset, writes)| {
            self.enclosures.extend(writes.then_some(Enclosure::Write));
            multiset
        });
        let slots = self.slots(choice.name, multiset.clone().map(|multiset| multiset.place))?;
        self.enclose(slots.counter, choice.name.span)?;
        self.enclosures.push(Enclosure::Occupied(after(multiset?.setup, slots.occupied)));
        Ok(())
    }

    /// The variables of the enclosing rulesets and choices, outermost first.
    pub(super) fn parameters(&self) -> impl Iterator<Item = (BoundId, Parameter)> {
        self.enclosures.iter().filter_map(|enclosure| match enclosure {
            Enclosure::Parameter(counter, parameter) => Some((counter.variable, *parameter)),
            _ => None,
        })
    }

    /// A copy of the enclosures, for one rule or property.
    pub(super) fn copy_enclosures(&mut self, span: Span) -> Lowered<Vec<Enclosure>> {
        self.charge(self.enclosures.len(), span)?;
        let enclosures = self.enclosures.clone();
        for enclosure in &enclosures {
            match enclosure {
                Enclosure::Parameter(..) | Enclosure::Write => {}
                Enclosure::Occupied(test) => self.charge_copy(Node::Expr(test), span)?,
                Enclosure::Alias(setup) => {
                    setup.iter().try_for_each(|each| self.charge_copy(Node::Stmt(each), span))?
                }
            }
        }
        Ok(enclosures)
    }

    fn rule(
        &mut self,
        name: &Option<String>,
        guard: Option<&syntax::Expr<'a>>,
        body: &syntax::Body<'a>,
        hints: &[&Hint<'a>],
        span: Span,
    ) -> Lowered<()> {
        let enclosures = self.copy_enclosures(span)?;
        let guard = self.guard(guard, &enclosures, span);
        let hints = self.hints(hints);
        let prelude = guard.as_ref().map(|guard| guard.prelude.clone()).unwrap_or_default();
        let body = self.body(body, Context::Rule, prelude, span);
        let name = self.name_or_place(name, "rule", span);
        let rule = self.finish(Rule { name, guard: guard?.conjuncts, body, hints: hints?, span, ..Rule::default() })?;
        self.model.rules.extend(rule);
        Ok(())
    }

    fn start(&mut self, name: &Option<String>, body: &syntax::Body<'a>, span: Span) -> Lowered<()> {
        let mut prelude = Vec::new();
        for enclosure in self.copy_enclosures(span)? {
            match enclosure {
                Enclosure::Parameter(..) | Enclosure::Write => {}
                Enclosure::Occupied(_) => return self.fail(span, "a start state has nothing to `choose` from"),
                Enclosure::Alias(setup) => prelude.extend(setup),
            }
        }
        let name = self.name_or_place(name, "start state", span);
        let body = self.body(body, Context::Rule, prelude, span);
        let start = self.finish(Rule { name, body, span, ..Rule::default() })?;
        self.model.starts.extend(start);
        Ok(())
    }

    fn hints(&mut self, syntax: &[&Hint<'a>]) -> Lowered<Hints> {
        let mut hints = Hints::default();
        for hint in syntax {
            match hint {
                Hint::Priority(value) => hints.priority = Some(self.constant_integer(value)?),
                Hint::Strengthen(fact) => {
                    let lowered = self.observation(Role::Hint, fact, true)?;
                    self.charge_copy(Node::Expr(&lowered), fact.span)?;
                    hints.strengthenings.push(lowered);
                }
                Hint::Reversible => hints.reversible = true,
                Hint::Fair => hints.fair = true,
                Hint::Node(node) => {
                    let (value, _) = self.outside(Role::Hint, node.span, |this| this.scalar(node))?;
                    self.charge_copy(Node::Expr(&value), node.span)?;
                    hints.node = Some(value);
                }
                Hint::NamedNode(name, span) => {
                    let ty = self.add_scalar(None, ScalarKind::Enum(vec![name.clone()]), (0, 0), *span)?;
                    hints.node = Some(fold::constant(0, ty, *span));
                }
            }
        }
        Ok(hints)
    }

    fn channel_hint(&mut self, name: Name, length: Option<Name>) -> Lowered<()> {
        let types = &self.model.types;
        let mut names: Vec<_> = self.model.state.all().iter().map(|variable| variable.name.as_str()).collect();
        for ty in types.ids() {
            if let Type::Record(fields) = &types[ty] {
                names.extend(fields.iter().map(|field| field.name.as_str()));
            }
        }
        if let Some(unknown) = [name].into_iter().chain(length).find(|name| !names.contains(&name.text)) {
            let error = Diagnostic::error(format!("no variable or field is called `{}`", unknown.text), unknown.span);
            let help = source::suggest(unknown.text, names);
            return Err(self.report(error.with_help(help)));
        }
        self.model.channels.push(ChannelHint { name: name.text.into(), length: length.map(|it| it.text.into()) });
        Ok(())
    }

    /// Gives a rule its parameters and its frame. A rule without instances is dropped.
    fn finish(&mut self, mut rule: Rule) -> Lowered<Option<Rule>> {
        for condition in rule.guard.iter().chain(&rule.hints.strengthenings).chain(&rule.hints.node) {
            self.check_depth(Node::Expr(condition).depth(), condition.span)?;
        }
        let (variables, parameters): (Vec<_>, Vec<_>) = self.parameters().unzip();
        let count = parameters.iter().fold(1u64, |count, each| count.saturating_mul(each.count.into()));
        if count > limits::INSTANCES {
            return self.too_many_instances(rule.span);
        }
        rule.parameters = parameters;
        rule.frame = std::mem::take(&mut self.frame);
        put_first(&mut rule, &variables);
        Ok((count > 0).then_some(rule))
    }

    /// Checks what concerns all rules together.
    pub(super) fn check_rules(&mut self) {
        let excess = [&self.model.rules, &self.model.starts].into_iter().find_map(|rules| {
            let mut total = 0;
            rules.iter().find_map(|rule| {
                total += u64::from(rule.instance_count());
                (total > limits::INSTANCES).then_some(rule.span)
            })
        });
        if let Some(span) = excess {
            _ = self.too_many_instances::<()>(span);
        } else if self.model.starts.is_empty() && !self.has_errors() {
            let help = "add one, such as `startstate begin x := 0 end`".to_owned();
            self.report(Diagnostic::error("the model has no start state", None).with_help(help));
        }
    }
}

/// A condition that holds unless evaluating an alias faults.
pub(super) fn evaluation(setup: Vec<Stmt>) -> Expr {
    let span = setup[setup.len() - 1].span;
    after(setup, fold::truth(true, span))
}

/// Renumbers a rule's bound variables so that its parameters come first: aliases between rulesets also bind some.
fn put_first(rule: &mut Rule, parameters: &[BoundId]) {
    if parameters.iter().enumerate().all(|(position, variable)| variable.index() == position) {
        return;
    }
    let others = (0..rule.frame.bound.len()).map(BoundId::new).filter(|variable| !parameters.contains(variable));
    let order: Vec<_> = parameters.iter().copied().chain(others).collect();
    let mut numbers = order.clone();
    order.iter().enumerate().for_each(|(position, old)| numbers[old.index()] = BoundId::new(position));
    rule.frame.bound = order.iter().map(|old| rule.frame.bound[old.index()].clone()).collect();
    let conditions = rule.guard.iter_mut().chain(&mut rule.hints.strengthenings).chain(&mut rule.hints.node);
    let conditions = conditions.map(NodeMut::Expr);
    conditions.chain(rule.body.iter_mut().map(NodeMut::Stmt)).for_each(|node| renumber(node, &numbers));
}

fn renumber(mut node: NodeMut, numbers: &[BoundId]) {
    let variable = match &mut node {
        NodeMut::Expr(Expr { kind: ExprKind::Bound(variable), .. })
        | NodeMut::Stmt(Stmt {
            kind: StmtKind::Let(variable, _) | StmtKind::For(Counter { variable, .. }, _), ..
        }) => Some(variable),
        NodeMut::Expr(Expr { kind: ExprKind::Quantified(_, counter, _), .. }) => Some(&mut counter.variable),
        _ => None,
    };
    if let Some(variable) = variable {
        *variable = numbers[variable.index()];
    }
    node.children(&mut |child| renumber(child, numbers));
}
