//! Declares a model's subranges to be scalarsets, and changes nothing else.

use unweave_model::visit::{Node, NodeMut};
use unweave_model::*;

use crate::code::{Code, code, shared};

/// A copy of a model, on its way to having scalarsets for subranges.
pub struct Retyping {
    pub model: Model,
    /// The first subrange with each pair of bounds. The others became unions that have it as their only member.
    pub scalarsets: Vec<TypeId>,
}

impl Retyping {
    pub fn new(original: &Model) -> Option<Self> {
        let types = &original.types;
        let mut in_state = Vec::new();
        original.state.all().iter().for_each(|variable| collect_subranges(types, variable.ty, &mut in_state));
        let mut retyping = Self { model: original.clone(), scalarsets: Vec::new() };
        for id in types.ids() {
            let Some(subrange) = types.as_scalar(id).filter(|scalar| in_state.contains(scalar)) else { continue };
            let kind = match retyping.with_bounds(subrange.low, subrange.high) {
                Some(first) => ScalarKind::Union(vec![first]),
                None => ScalarKind::Scalarset,
            };
            retyping.scalarsets.extend((kind == ScalarKind::Scalarset).then_some(id));
            retyping.model.types.set_kind(id, kind);
        }
        retyping.retype_counters();
        (!retyping.scalarsets.is_empty()).then_some(retyping)
    }

    fn with_bounds(&self, low: i64, high: i64) -> Option<TypeId> {
        with_bounds(&self.model.types, &self.scalarsets, low, high)
    }

    /// Makes `for i := 1 to N`, and a ruleset like it, run over the type with those bounds.
    fn retype_counters(&mut self) {
        let types = self.model.types.clone();
        for Code { frame, parameters, nodes } in code(&mut self.model) {
            let scalarset = |low, high| with_bounds(&types, &self.scalarsets, low, high);
            for (binding, parameter) in frame.bound.iter_mut().zip(parameters).filter(|(_, it)| it.step == 1) {
                let last = parameter.first + i64::from(parameter.count) - 1;
                if types.scalar(binding.ty).kind == ScalarKind::Integer {
                    binding.ty = scalarset(parameter.first, last).unwrap_or(binding.ty);
                }
            }
            nodes.into_iter().for_each(|node| retype_counters(node, frame, &scalarset));
        }
    }

    /// The code that computes a value of a retyped subrange. The front end allows none of this for a real scalarset, so
    /// [`OrderDependence`](crate::OrderDependence) does not look for it.
    pub fn uses_as_numbers(&mut self) -> Vec<(TypeId, Span)> {
        let types = self.model.types.clone();
        let results: Vec<_> = self.model.procedures.iter().map(|procedure| procedure.result).collect();
        let scalarset = |ty: TypeId| scalarset_of(&types, &self.scalarsets, ty);
        let mut uses = Vec::new();
        let mut require_alike = |one: TypeId, other: TypeId, span: Span| {
            if scalarset(one) != scalarset(other) {
                uses.extend([one, other].into_iter().filter_map(scalarset).map(|ty| (ty, span)));
            }
        };
        for Code { frame, nodes, .. } in code(&mut self.model) {
            let mut look = |node: Node| {
                if let Some((counter, span)) = counter(node) {
                    let domain = if let Domain::Type(ty) = counter.domain { ty } else { Types::INTEGER };
                    require_alike(frame.bound[counter.variable.index()].ty, domain, span);
                }
                let Node::Expr(expr) = node else { return };
                let source = match &expr.kind {
                    ExprKind::Constant(_) | ExprKind::Undefined | ExprKind::Conditional(_) => expr.ty,
                    ExprKind::Bound(variable) => frame.bound[variable.index()].ty,
                    ExprKind::Load(place) => place.ty,
                    ExprKind::Call(call) => results[call.procedure.index()].unwrap_or(Types::INTEGER),
                    ExprKind::Block(_, result) => result.ty,
                    ExprKind::Convert(operand) | ExprKind::IsMember(operand, _) => {
                        require_alike(operand.ty, Types::INTEGER, expr.span);
                        Types::INTEGER
                    }
                    _ => Types::INTEGER,
                };
                require_alike(source, expr.ty, expr.span);
            };
            nodes.iter().for_each(|node| shared(node).walk(&mut look));
        }
        uses
    }
}

/// The one of the retyped subranges that a type stands for.
pub fn scalarset_of(types: &Types, scalarsets: &[TypeId], ty: TypeId) -> Option<TypeId> {
    types.as_scalar(ty)?;
    Some(types.members(ty)[0].0).filter(|member| scalarsets.contains(member))
}

fn with_bounds(types: &Types, scalarsets: &[TypeId], low: i64, high: i64) -> Option<TypeId> {
    scalarsets.iter().copied().find(|&id| types.scalar(id).low == low && types.scalar(id).high == high)
}

/// Collects the subranges that can be permuted, among a type's values and indices.
fn collect_subranges<'t>(types: &'t Types, ty: TypeId, out: &mut Vec<&'t Scalar>) {
    match &types[ty] {
        Type::Scalar(scalar) => {
            let has_usual_bounds = scalar.low >= 0 && (2..=crate::MOST_VALUES).contains(&scalar.count());
            if scalar.kind == ScalarKind::Integer && scalar.undefinable && has_usual_bounds && !out.contains(&scalar) {
                out.push(scalar);
            }
        }
        Type::Array { index, element } => [index, element].iter().for_each(|&&it| collect_subranges(types, it, out)),
        Type::Record(fields) => fields.iter().for_each(|field| collect_subranges(types, field.ty, out)),
        Type::Multiset { element, .. } => collect_subranges(types, *element, out),
    }
}

fn retype_counters(mut node: NodeMut, frame: &mut Frame, scalarset: &dyn Fn(i64, i64) -> Option<TypeId>) {
    if let NodeMut::Expr(Expr { kind: ExprKind::Bound(variable), ty, .. }) = &mut node {
        *ty = frame.bound[variable.index()].ty;
    }
    let counter = match &mut node {
        NodeMut::Stmt(Stmt { kind: StmtKind::For(counter, _), .. }) => Some(counter),
        NodeMut::Expr(Expr { kind: ExprKind::Quantified(_, counter, _), .. }) => Some(&mut **counter),
        _ => None,
    };
    if let Some(counter) = counter
        && let Domain::Steps(steps) = &counter.domain
        && let [Some(low), Some(high), Some(1)] = steps.each_ref().map(Expr::as_constant)
        && let Some(ty) = scalarset(low, high)
    {
        counter.domain = Domain::Type(ty);
        frame.bound[counter.variable.index()].ty = ty;
    }
    node.children(&mut |child| retype_counters(child, frame, scalarset));
}

fn counter(node: Node<'_>) -> Option<(&Counter, Span)> {
    match node {
        Node::Stmt(Stmt { kind: StmtKind::For(counter, _), span }) => Some((counter, *span)),
        Node::Expr(Expr { kind: ExprKind::Quantified(_, counter, _), span, .. }) => Some((counter, *span)),
        _ => None,
    }
}
