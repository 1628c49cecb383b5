//! Decides whether a model uses its networks only in ways that counters can mirror.
//!
//! Code may add to a network and count its messages. A rule may choose one message, read it, and remove it once. It
//! must not change that message, or look at its slot after the removal, since the slot may have been filled again.

use rustc_hash::FxHashMap;
use unweave_model::visit::{Node, NodeMut};
use unweave_model::{
    BoundId, Call, Expr, ExprKind, Frame, Model, Operand, Place, PropertyKind, Quantifier, QueryId, ReferenceId, Root,
    Rule, Span, Step, Stmt, StmtKind, Type, TypeId,
};

/// How a model uses its networks.
pub(super) struct Fragment {
    /// For each type, whether it is that of a network or has such a part.
    holds_network: Vec<bool>,
    /// Nothing for a procedure outside the fragment, which no rule and no property calls.
    pub procedures: Vec<Option<Summary>>,
    /// For each rule, whether it may add to a network.
    pub sends: Vec<bool>,
    /// The queries that an analysis looks at.
    pub queries: Vec<QueryId>,
}

/// What some code may do.
#[derive(Default)]
pub(super) struct Summary {
    sends: bool,
    written: Vec<ReferenceId>,
}

/// The multiset from which a rule chooses, and the parameter that is the slot.
pub(super) fn choice(rule: &Rule) -> Option<(&Place, BoundId)> {
    occupied(rule.guard.first()?).filter(|(_, slot)| slot.index() < rule.parameters.len())
}

/// The multiset and the slot of a `multisetcount`, and what else a message must pass to be counted.
pub(super) fn count(expr: &Expr) -> Option<(&Place, BoundId, &[Expr])> {
    let ExprKind::Quantified(Quantifier::Count, counter, condition) = &expr.kind else { return None };
    let (first, others) = match &condition.kind {
        ExprKind::All(conjuncts) => conjuncts.split_first()?,
        _ => (&**condition, &[][..]),
    };
    occupied(first).filter(|&(_, slot)| slot == counter.variable).map(|(multiset, slot)| (multiset, slot, others))
}

/// Where a path takes the element in `slot`.
pub(super) fn step_to(place: &Place, slot: BoundId) -> Option<usize> {
    place.path.iter().position(|step| matches!(step, Step::Index(index) if index.kind == ExprKind::Bound(slot)))
}

fn occupied(expr: &Expr) -> Option<(&Place, BoundId)> {
    let ExprKind::Occupied(multiset, slot) = &expr.kind else { return None };
    let ExprKind::Bound(slot) = slot.kind else { return None };
    Some((multiset, slot))
}

fn has_any(node: Node, test: &dyn Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    node.walk(&mut |node| found |= matches!(node, Node::Expr(expr) if test(expr)));
    found
}

/// Whether the first `steps` of a place are written just as `whole` is.
fn starts_with(place: &Place, steps: usize, whole: &Place) -> bool {
    fn forget_spans(mut node: NodeMut) {
        match &mut node {
            NodeMut::Expr(Expr { span, .. })
            | NodeMut::Place(Place { span, .. })
            | NodeMut::Stmt(Stmt { span, .. }) => *span = Span::default(),
        }
        node.children(&mut forget_spans);
    }
    let mut both = [Place { root: place.root, path: place.path[..steps].to_vec(), ..*whole }, whole.clone()];
    both.iter_mut().for_each(|place| forget_spans(NodeMut::Place(place)));
    both[0] == both[1]
}

impl Fragment {
    /// Nothing if the model lies outside the fragment.
    pub fn of(model: &Model) -> Option<Self> {
        let types = &model.types;
        let networks: Vec<_> = model.rules.iter().filter_map(choice).map(|(network, _)| network.ty).collect();
        let mut holds_network = Vec::<bool>::new();
        for ty in types.ids() {
            let is_network = networks.contains(&ty);
            holds_network.push(match &types[ty] {
                Type::Scalar(_) => false,
                Type::Record(fields) => fields.iter().any(|field| holds_network[field.ty.index()]),
                Type::Array { element, .. } => holds_network[element.index()],
                Type::Multiset { element, .. } if holds_network[element.index()] => return None,
                Type::Multiset { element, .. } if is_network => {
                    (!types.holds_multiset(*element) && types.bits(*element) <= 64).then_some(true)?
                }
                Type::Multiset { .. } => false,
            });
        }
        let selected = model.properties.iter().filter(|property| property.selected);
        let checked = selected.filter_map(|property| match property.kind {
            PropertyKind::Invariant(query) | PropertyKind::Cover(Some(query)) => Some(query),
            _ => None,
        });
        let queries = checked.chain(model.assumptions.iter().copied()).collect();
        let mut fragment = Self { holds_network, procedures: Vec::new(), sends: Vec::new(), queries };
        for procedure in &model.procedures {
            let walk = Walk::new(model, &fragment, &procedure.frame);
            let summary = walk.and_then(|mut walk| walk.body(&procedure.body).map(|()| walk.summary));
            fragment.procedures.push(summary);
        }
        for rule in &model.rules {
            let summary = Walk::new(model, &fragment, &rule.frame)?.rule(rule)?;
            fragment.sends.push(summary.sends);
        }
        for query in fragment.queries.iter().map(|query| &model.queries[query.index()]) {
            Walk::new(model, &fragment, &query.frame)?.expr(&query.value)?;
        }
        Some(fragment)
    }

    /// Whether it is the type of a network, or has such a part.
    pub fn holds_network(&self, ty: TypeId) -> bool {
        self.holds_network[ty.index()]
    }
}

/// A walk over the code of one frame, in the order of evaluation. Its methods give nothing outside the fragment.
struct Walk<'a> {
    model: &'a Model,
    fragment: &'a Fragment,
    frame: &'a Frame,
    aliases: FxHashMap<ReferenceId, Place>,
    chosen: Option<(&'a Place, BoundId)>,
    counted: Option<(&'a Place, BoundId)>,
    may_be_removed: bool,
    is_in_loop: bool,
    summary: Summary,
}

impl<'a> Walk<'a> {
    fn new(model: &'a Model, fragment: &'a Fragment, frame: &'a Frame) -> Option<Self> {
        frame.locals.all().iter().all(|local| !fragment.holds_network(local.ty)).then(|| Self {
            model,
            fragment,
            frame,
            aliases: FxHashMap::default(),
            chosen: None,
            counted: None,
            may_be_removed: false,
            is_in_loop: false,
            summary: Summary::default(),
        })
    }

    fn rule(mut self, rule: &'a Rule) -> Option<Summary> {
        self.chosen = choice(rule);
        if let Some((network, slot)) = self.chosen {
            let varies = |expr: &Expr| match expr.kind {
                ExprKind::Bound(variable) => variable == slot || variable.index() >= rule.parameters.len(),
                ExprKind::Constant(_) | ExprKind::Convert(_) | ExprKind::Unary(..) | ExprKind::Binary(..) => false,
                _ => true,
            };
            (matches!(network.root, Root::State(_)) && !has_any(Node::Place(network), &varies)).then_some(())?;
        }
        rule.guard.iter().skip(self.chosen.is_some().into()).try_for_each(|conjunct| self.expr(conjunct))?;
        self.body(&rule.body).map(|()| self.summary)
    }

    fn body(&mut self, body: &'a [Stmt]) -> Option<()> {
        body.iter().try_for_each(|stmt| self.stmt(stmt))
    }

    fn children(&mut self, node: Node<'a>) -> Option<()> {
        let mut result = Some(());
        node.children(&mut |child| {
            result = result.and_then(|()| match child {
                Node::Expr(expr) => self.expr(expr),
                Node::Place(place) => self.place(place),
                Node::Stmt(stmt) => self.stmt(stmt),
            })
        });
        result
    }

    fn stmt(&mut self, stmt: &'a Stmt) -> Option<()> {
        let was_in_loop = self.is_in_loop;
        match &stmt.kind {
            StmtKind::Remove { multiset, slot } if self.fragment.holds_network(multiset.ty) => {
                let (network, chosen) = self.chosen?;
                let multiset = self.resolved(multiset);
                let is_chosen =
                    slot.kind == ExprKind::Bound(chosen) && starts_with(&multiset, multiset.path.len(), network);
                let may_repeat = std::mem::replace(&mut self.may_be_removed, true) || self.is_in_loop;
                return (is_chosen && !may_repeat).then_some(());
            }
            StmtKind::If { arms, otherwise } => {
                let mut in_some_arm = false;
                for arm in arms {
                    self.expr(&arm.condition)?;
                    let before = self.may_be_removed;
                    self.body(&arm.body)?;
                    in_some_arm |= std::mem::replace(&mut self.may_be_removed, before);
                }
                self.body(otherwise)?;
                self.may_be_removed |= in_some_arm;
                return Some(());
            }
            StmtKind::Copy { source, .. } if self.fragment.holds_network(source.ty) => return None,
            StmtKind::Insert { multiset, .. } if self.fragment.holds_network(multiset.ty) => self.summary.sends = true,
            StmtKind::For(..) | StmtKind::While(..) => self.is_in_loop = true,
            _ => {}
        }
        self.children(Node::Stmt(stmt))?;
        self.is_in_loop = was_in_loop;
        match &stmt.kind {
            StmtKind::Assign(target, _)
            | StmtKind::Copy { target, .. }
            | StmtKind::Undefine(target)
            | StmtKind::Clear(target) => {
                (!self.fragment.holds_network(target.ty)).then_some(())?;
                self.write(target)?;
            }
            StmtKind::Alias(reference, place) => _ = self.aliases.insert(*reference, self.resolved(place)),
            StmtKind::Call(call) => self.call(call)?,
            // What follows is not reached from here, unless a loop is skipped.
            StmtKind::Return(_) | StmtKind::Error(_) if !self.is_in_loop => self.may_be_removed = false,
            _ => {}
        }
        Some(())
    }

    fn expr(&mut self, expr: &'a Expr) -> Option<()> {
        if let Some((network, slot, conditions)) = count(expr).filter(|it| self.fragment.holds_network(it.0.ty)) {
            // The conditions are evaluated once for equal messages, and in another order.
            let may_write = |expr: &Expr| matches!(expr.kind, ExprKind::Call(_) | ExprKind::Block(..));
            (self.counted.is_none() && !has_any(Node::Expr(expr), &may_write)).then_some(())?;
            self.counted = Some((network, slot));
            self.place(network)?;
            conditions.iter().try_for_each(|condition| self.expr(condition))?;
            self.counted = None;
            return Some(());
        }
        match &expr.kind {
            ExprKind::Load(place) => {
                if let Some((network, step)) = self.counted.and_then(|(it, slot)| Some((it, step_to(place, slot)?))) {
                    let is_field = place.path[step + 1..].iter().all(|step| matches!(step, Step::Field(_)));
                    return (is_field && starts_with(place, step, network)).then_some(());
                }
            }
            ExprKind::Bound(variable) if self.chosen.iter().chain(&self.counted).any(|it| it.1 == *variable) => {
                return None;
            }
            ExprKind::Occupied(multiset, _) if self.fragment.holds_network(multiset.ty) => return None,
            _ => {}
        }
        let before = self.may_be_removed;
        self.children(Node::Expr(expr))?;
        // An operand that ends in an error need not be evaluated.
        self.may_be_removed |= before;
        if let ExprKind::Call(call) = &expr.kind { self.call(call) } else { Some(()) }
    }

    fn place(&mut self, place: &'a Place) -> Option<()> {
        let resolved = self.resolved(place);
        let mut chosen = None;
        if let Some(step) = self.step_into_network(&resolved) {
            let (network, slot) = self.chosen?;
            let is_chosen = step_to(&resolved, slot) == Some(step) && starts_with(&resolved, step, network);
            (is_chosen && !self.may_be_removed).then_some(())?;
            chosen = (step + place.path.len()).checked_sub(resolved.path.len());
        }
        place.path.iter().enumerate().try_for_each(|(position, step)| match step {
            Step::Index(index) if Some(position) != chosen => self.expr(index),
            _ => Some(()),
        })
    }

    fn call(&mut self, call: &Call) -> Option<()> {
        let parameters = &self.model.procedures[call.procedure.index()].frame.references;
        // A procedure that calls itself has no summary yet.
        let callee = match self.fragment.procedures.get(call.procedure.index()) {
            Some(summary) => Some(summary.as_ref()?),
            None => None,
        };
        self.summary.sends |= callee.is_some_and(|callee| callee.sends);
        for (index, (argument, parameter)) in call.arguments.iter().zip(parameters).enumerate() {
            let Operand::Place(place) = argument else { continue };
            let has_network = self.fragment.holds_network(place.ty) || self.fragment.holds_network(parameter.ty);
            (!has_network || place.ty == parameter.ty).then_some(())?;
            if callee.is_none_or(|callee| callee.written.contains(&ReferenceId::new(index))) {
                self.write(place)?;
            }
        }
        Some(())
    }

    fn write(&mut self, target: &Place) -> Option<()> {
        let target = self.resolved(target);
        if let Root::Reference(reference) = target.root {
            self.summary.written.push(reference);
        }
        self.step_into_network(&target).is_none().then_some(())
    }

    /// The place with the definition of its alias put in.
    fn resolved(&self, place: &Place) -> Place {
        let alias = if let Root::Reference(reference) = place.root { self.aliases.get(&reference) } else { None };
        let Some(alias) = alias else { return place.clone() };
        Place { root: alias.root, path: [&alias.path[..], &place.path].concat(), ..*place }
    }

    fn step_into_network(&self, place: &Place) -> Option<usize> {
        let types = &self.model.types;
        let mut ty = self.model.root_type(self.frame, place.root);
        place.path.iter().position(|step| {
            let is_network = self.fragment.holds_network(ty) && matches!(types[ty], Type::Multiset { .. });
            ty = if let Step::Field(field) = step { types.field(ty, *field).1 } else { types.elements(ty).ty };
            is_network
        })
    }
}
