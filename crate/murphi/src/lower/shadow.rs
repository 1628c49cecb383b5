//! Takes the effects out of code, since guards and queries may change nothing but their locals.
//!
//! A *shadow* is a local copy of a state variable that the code writes. The procedures that use the variable get a
//! variant that takes the shadow as a further parameter.

use std::collections::{BTreeMap, BTreeSet};

use unweave_model::visit::{Node, NodeMut};
use unweave_model::{
    Arm, Binding, Expr, ExprKind, Operand, Place, ProcedureId, ReferenceId, Root, Span, Step, Stmt, StmtKind,
    VariableId,
};

use super::rule::Enclosure;
use super::value::after;
use super::{Lowered, Lowerer};

/// What code touches, itself or through calls.
#[derive(Clone, Default)]
pub(super) struct Usage {
    /// The state variables that it reads or writes.
    pub variables: BTreeSet<VariableId>,
    prints: bool,
}

/// How a variant differs from the code as written.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Variation {
    shadowed: BTreeSet<VariableId>,
    is_silent: bool,
}

/// The variants of procedures that have been made.
#[derive(Default)]
pub(super) struct Variants(BTreeMap<(ProcedureId, Variation), ProcedureId>);

/// Where a frame has the shadow of each variable.
type Shadows = BTreeMap<VariableId, Place>;

impl Lowerer<'_> {
    pub(super) fn usage<'n>(&self, code: impl IntoIterator<Item = Node<'n>>) -> Usage {
        let mut usage = Usage::default();
        for root in code {
            root.walk(&mut |node| match node {
                Node::Place(place) => usage.variables.extend(self.variable_of(place)),
                Node::Stmt(Stmt { kind: StmtKind::Print(_) | StmtKind::PrintText(_), .. }) => usage.prints = true,
                _ => {
                    if let Some(call) = node.call() {
                        let callee = &self.signatures[call.procedure.index()].usage;
                        usage.variables.extend(&callee.variables);
                        usage.prints |= callee.prints;
                    }
                }
            });
        }
        usage
    }

    /// The state variables that an expression outside any body may write. Only its calls can.
    pub(super) fn writes(&self, expr: &Expr) -> BTreeSet<VariableId> {
        let mut written = BTreeSet::new();
        Node::Expr(expr).walk(&mut |node| {
            let Some(call) = node.call() else { return };
            let Some(effects) = &self.signatures[call.procedure.index()].effects else { return };
            written.extend(&effects.writes_variables);
            for &position in &effects.writes_parameters {
                if let Operand::Place(place) = &call.arguments[position] {
                    written.extend(self.variable_of(place));
                }
            }
        });
        written
    }

    /// The state variable that a place lies in, perhaps by way of the enclosing aliases.
    fn variable_of(&self, place: &Place) -> Option<VariableId> {
        let mut root = place.root;
        for enclosure in self.enclosures.iter().rev() {
            if let Enclosure::Alias(setup) = enclosure
                && let Some(Stmt { kind: StmtKind::Alias(reference, target), .. }) = setup.last()
                && root == Root::Reference(*reference)
            {
                root = target.root;
            }
        }
        if let Root::State(variable) = root { Some(variable) } else { None }
    }

    /// An expression with the same value, whose writes go to shadows.
    pub(super) fn shadow(&mut self, mut expr: Expr) -> Lowered<Expr> {
        let span = expr.span;
        let variation = Variation { shadowed: self.writes(&expr), is_silent: false };
        let mut shadows = Shadows::new();
        let mut copies = Vec::new();
        for &id in &variation.shadowed {
            let variable = self.model.state[id].clone();
            let source = Place { root: Root::State(id), path: Vec::new(), ty: variable.ty, span };
            let target = self.temporary(&variable.name, variable.ty, span)?.place;
            shadows.insert(id, target.clone());
            let kind = match self.scalar_kind(variable.ty) {
                Some(_) => StmtKind::Assign(target, source.into()),
                None => StmtKind::Copy { target, source },
            };
            copies.push(Stmt { kind, span });
        }
        self.make_variants(&[Node::Expr(&expr)], &variation, span)?;
        self.vary(NodeMut::Expr(&mut expr), &variation, &shadows);
        Ok(after(copies, expr))
    }

    /// Statements that do the same, but print nothing.
    pub(super) fn silence(&mut self, mut code: Vec<Stmt>, span: Span) -> Lowered<Vec<Stmt>> {
        let variation = Variation { is_silent: true, ..Variation::default() };
        self.make_variants(&Vec::from_iter(code.iter().map(Node::Stmt)), &variation, span)?;
        code.iter_mut().for_each(|stmt| self.vary(NodeMut::Stmt(stmt), &variation, &Shadows::new()));
        Ok(code)
    }

    /// The part of a variation that concerns a procedure, if any does.
    fn concern(&self, procedure: ProcedureId, variation: &Variation) -> Option<(ProcedureId, Variation)> {
        let usage = &self.signatures[procedure.index()].usage;
        let own = Variation {
            shadowed: variation.shadowed.iter().filter(|id| usage.variables.contains(id)).copied().collect(),
            is_silent: variation.is_silent && usage.prints,
        };
        (own != Variation::default()).then_some((procedure, own))
    }

    /// Makes the variants that some code needs, each after those that it calls.
    fn make_variants(&mut self, code: &[Node], variation: &Variation, span: Span) -> Lowered<()> {
        let mut missing = BTreeSet::new();
        let mut pending = code.to_vec();
        while let Some(root) = pending.pop() {
            root.walk(&mut |node| {
                if let Some(key) = node.call().and_then(|call| self.concern(call.procedure, variation))
                    && !self.variants.0.contains_key(&key)
                    && missing.insert(key.clone())
                {
                    pending.extend(self.model.procedures[key.0.index()].body.iter().map(Node::Stmt));
                }
            });
        }
        missing.into_iter().try_for_each(|(procedure, own)| self.make_variant(procedure, own, span))
    }

    fn make_variant(&mut self, original: ProcedureId, variation: Variation, span: Span) -> Lowered<()> {
        let mut procedure = self.model.procedures[original.index()].clone();
        procedure.body.iter().try_for_each(|stmt| self.charge_copy(Node::Stmt(stmt), span))?;
        let added = variation.shadowed.len() as u32;
        procedure.body.iter_mut().for_each(|stmt| make_room(NodeMut::Stmt(stmt), procedure.parameters, added));
        let mut shadows = Shadows::new();
        for &id in &variation.shadowed {
            let variable = &self.model.state[id];
            let reference = ReferenceId(procedure.parameters);
            let binding = Binding { name: variable.name.clone(), ty: variable.ty };
            procedure.frame.references.insert(reference.index(), binding);
            procedure.parameters += 1;
            shadows.insert(id, Place { root: Root::Reference(reference), path: Vec::new(), ty: variable.ty, span });
        }
        self.variants.0.insert((original, variation.clone()), ProcedureId::new(self.signatures.len()));
        procedure.body.iter_mut().for_each(|stmt| self.vary(NodeMut::Stmt(stmt), &variation, &shadows));
        let mut signature = self.signatures[original.index()].clone();
        signature.usage.prints &= !variation.is_silent;
        self.signatures.push(signature);
        self.model.procedures.push(procedure);
        Ok(())
    }

    /// Applies a variation to code, once the variants of what it calls are made.
    fn vary(&self, mut node: NodeMut, variation: &Variation, shadows: &Shadows) {
        match &mut node {
            NodeMut::Place(place) => {
                if let Root::State(variable) = place.root {
                    place.root = shadows.get(&variable).map_or(place.root, |shadow| shadow.root);
                }
            }
            NodeMut::Stmt(Stmt { kind: StmtKind::Call(call), .. })
            | NodeMut::Expr(Expr { kind: ExprKind::Call(call), .. }) => {
                if let Some(key) = self.concern(call.procedure, variation) {
                    call.procedure = self.variants.0[&key];
                    call.arguments.extend(key.1.shadowed.iter().map(|id| Operand::Place(shadows[id].clone())));
                }
            }
            NodeMut::Stmt(stmt) if variation.is_silent => hush(stmt),
            _ => {}
        }
        node.children(&mut |child| self.vary(child, variation, shadows));
    }
}

/// A statement that evaluates an expression for its effects alone.
pub(super) fn discard(value: Expr) -> Stmt {
    let span = value.span;
    let arm = Arm { condition: Expr::boolean(ExprKind::IsUndefined(value.into()), span), body: Vec::new() };
    Stmt { kind: StmtKind::If { arms: vec![arm], otherwise: Vec::new() }, span }
}

/// Replaces a statement that prints by one that only evaluates what it would print, since that may write.
fn hush(stmt: &mut Stmt) {
    let index = |step: &Step| if let Step::Index(index) = step { Some(index.clone()) } else { None };
    let values = match &stmt.kind {
        StmtKind::PrintText(_) => Vec::new(),
        StmtKind::Print(Operand::Value(value)) => vec![value.clone()],
        StmtKind::Print(Operand::Place(place)) => place.path.iter().filter_map(index).collect(),
        _ => return,
    };
    let otherwise = values.into_iter().map(|value| Stmt { span: stmt.span, ..discard(value) }).collect();
    stmt.kind = StmtKind::If { arms: Vec::new(), otherwise };
}

/// Renumbers the references from `first` on, so that `count` more fit before them.
fn make_room(mut node: NodeMut, first: u32, count: u32) {
    if let NodeMut::Place(Place { root: Root::Reference(reference), .. })
    | NodeMut::Stmt(Stmt { kind: StmtKind::Alias(reference, _), .. }) = &mut node
        && reference.0 >= first
    {
        reference.0 += count;
    }
    node.children(&mut |child| make_room(child, first, count));
}
