//! Finds the subranges whose values mix, because the code stores, passes, compares or indexes one as another.
//!
//! A permutation must move the values of all of them alike. Subranges that never mix are free of each other, whatever
//! their bounds.

use unweave_model::visit::Node;
use unweave_model::*;

use crate::code::{Code, code, shared};

/// A partition of a model's subranges.
pub struct Classes {
    /// For each type, another one of its class, or itself.
    parents: Vec<TypeId>,
    /// For each type, the first code that mixes it with one that has other bounds.
    crossings: Vec<Option<Span>>,
}

impl Classes {
    pub fn of(model: &mut Model) -> Self {
        let signatures = Model { types: model.types.clone(), state: model.state.clone(), ..Model::default() };
        let types = &signatures.types;
        let parameters: Vec<Vec<Binding>> = model.procedures.iter().map(|it| it.frame.references.clone()).collect();
        let results: Vec<_> = model.procedures.iter().map(|procedure| procedure.result).collect();
        let mut classes = Self { parents: types.ids().collect(), crossings: types.ids().map(|_| None).collect() };
        for (index, Code { frame, nodes }) in code(model).into_iter().enumerate() {
            // The procedures come first.
            let result = results.get(index).copied().flatten();
            let mut look = |node: Node| {
                let mut mix = |one, other| classes.mix(types, one, other, span(node));
                if let Some(call) = node.call() {
                    let parameters = &parameters[call.procedure.index()];
                    call.arguments.iter().zip(parameters).for_each(|(it, parameter)| mix(type_of(it), parameter.ty));
                }
                match node {
                    Node::Place(place) => in_place(types, signatures.root_type(frame, place.root), place, &mut mix),
                    Node::Expr(expr) => in_expression(expr, &mut mix),
                    Node::Stmt(stmt) => in_statement(types, frame, result, stmt, &mut mix),
                }
            };
            nodes.iter().for_each(|node| shared(node).walk(&mut look));
        }
        classes
    }

    /// The same for all types of one class.
    pub fn root(&self, mut ty: TypeId) -> TypeId {
        while self.parents[ty.index()] != ty {
            ty = self.parents[ty.index()];
        }
        ty
    }

    /// Code that mixes a type with one that has other bounds, if any does so directly.
    pub fn crossing(&self, ty: TypeId) -> Option<Span> {
        self.crossings[ty.index()]
    }

    /// Joins two subranges, or those that lie at the same places in two aggregates of one layout.
    fn mix(&mut self, types: &Types, one: TypeId, other: TypeId, span: Span) {
        let mut mix = |one, other| self.mix(types, one, other, span);
        match (&types[one], &types[other]) {
            _ if one == other => {}
            (Type::Record(left), Type::Record(right)) => left.iter().zip(right).for_each(|(a, b)| mix(a.ty, b.ty)),
            (Type::Multiset { element: left, .. }, Type::Multiset { element: right, .. }) => mix(*left, *right),
            (&Type::Array { index, element }, &Type::Array { index: other_index, element: other_element }) => {
                mix(index, other_index);
                mix(element, other_element);
            }
            (left, right) if is_subrange(types, one) && is_subrange(types, other) => {
                for ty in [one, other].into_iter().filter(|_| left != right) {
                    self.crossings[ty.index()].get_or_insert(span);
                }
                let root = self.root(one).min(self.root(other));
                // Pointing the two straight at the root keeps the chains short.
                for ty in [self.root(one), self.root(other), one, other] {
                    self.parents[ty.index()] = root;
                }
            }
            _ => {}
        }
    }
}

pub fn is_subrange(types: &Types, ty: TypeId) -> bool {
    ty != Types::INTEGER && types.as_scalar(ty).is_some_and(|scalar| scalar.kind == ScalarKind::Integer)
}

type Mix<'a> = &'a mut dyn FnMut(TypeId, TypeId);

fn in_place(types: &Types, mut ty: TypeId, place: &Place, mix: Mix) {
    for step in &place.path {
        if let (Step::Index(value), Type::Array { index, .. }) = (step, &types[ty]) {
            mix(value.ty, *index);
        }
        ty = match step {
            Step::Field(field) => types.field(ty, *field).1,
            Step::Index(_) => types.elements(ty).ty,
        };
    }
    mix(ty, place.ty);
}

fn in_expression(expr: &Expr, mix: Mix) {
    match &expr.kind {
        ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual, left, right) | ExprKind::Same(left, right) => {
            mix(left.ty, right.ty)
        }
        ExprKind::SameBits(left, right) => mix(left.ty, right.ty),
        ExprKind::Conditional(operands) => operands[1..].iter().for_each(|operand| mix(operand.ty, expr.ty)),
        _ => {}
    }
}

fn in_statement(types: &Types, frame: &Frame, result: Option<TypeId>, stmt: &Stmt, mix: Mix) {
    match &stmt.kind {
        StmtKind::Assign(target, value) => mix(value.ty, target.ty),
        StmtKind::Copy { target, source } => mix(source.ty, target.ty),
        StmtKind::Let(variable, value) => mix(value.ty, frame.bound[variable.index()].ty),
        StmtKind::Alias(reference, place) => mix(place.ty, frame.references[reference.index()].ty),
        StmtKind::Return(Some(value)) => mix(value.ty, result.unwrap_or(value.ty)),
        StmtKind::Insert { multiset, element } => mix(type_of(element), types.elements(multiset.ty).ty),
        _ => {}
    }
}

fn type_of(operand: &Operand) -> TypeId {
    match operand {
        Operand::Value(value) => value.ty,
        Operand::Place(place) => place.ty,
    }
}

fn span(node: Node) -> Span {
    match node {
        Node::Expr(Expr { span, .. }) | Node::Place(Place { span, .. }) | Node::Stmt(Stmt { span, .. }) => *span,
    }
}
