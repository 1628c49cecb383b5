//! Declares a model's subranges to be scalarsets, and changes nothing else.

use unweave_model::visit::{Node, NodeMut};
use unweave_model::*;

use super::class::{Classes, is_subrange};
use crate::code::{Code, code, shared};
use crate::{Asymmetry, Reason};

/// A copy of a model that has scalarsets for subranges.
pub struct Retyping {
    pub model: Model,
    /// One subrange of each class. The others became unions that have it as their only member, and kept their bounds.
    pub scalarsets: Vec<TypeId>,
    /// The values that must stay fixed, so that none moves into or out of a narrower subrange of its class.
    pub borders: Vec<Asymmetry>,
}

impl Retyping {
    /// Retypes the classes that have one of the `candidates`. Of several, the first stands for the class.
    pub fn new(mut model: Model, candidates: &[TypeId]) -> Self {
        let types = model.types.clone();
        for Code { frame, nodes } in code(&mut model) {
            nodes.into_iter().for_each(|node| retype_counters(node, &types, frame));
        }
        let classes = Classes::of(&mut model);
        let mut scalarset_of_root = vec![None; types.ids().count()];
        for &candidate in candidates {
            scalarset_of_root[classes.root(candidate).index()].get_or_insert(candidate);
        }
        let mut retyping = Self { model, scalarsets: Vec::new(), borders: Vec::new() };
        for id in types.ids().filter(|&id| is_subrange(&types, id)) {
            let Some(scalarset) = scalarset_of_root[classes.root(id).index()] else { continue };
            let kind = if id == scalarset { ScalarKind::Scalarset } else { ScalarKind::Union(vec![scalarset]) };
            retyping.scalarsets.extend((id == scalarset).then_some(id));
            retyping.model.types.set_kind(id, kind);
            for value in borders(types.scalar(id), types.scalar(scalarset)) {
                let others = || types.ids().filter(|&other| classes.root(other) == classes.root(id));
                let span = classes.crossing(id).or_else(|| others().find_map(|other| classes.crossing(other)));
                let span = span.expect("the class has types with different bounds");
                retyping.borders.push(Asymmetry { scalarset, span, reason: Reason::Border(value) });
            }
        }
        retyping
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
        for Code { frame, nodes } in code(&mut self.model) {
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

/// For each end of `part` that lies within `whole`, a value next to it, on the side that has fewer values.
fn borders(part: &Scalar, whole: &Scalar) -> impl Iterator<Item = i64> {
    let shared = part.high.min(whole.high) - part.low.max(whole.low) + 1;
    let is_most = shared > whole.count() as i64 / 2;
    let ends = [(part.low, part.low - 1), (part.high, part.high + 1)].into_iter();
    let within = ends.filter(|&(inside, outside)| whole.contains(inside) && whole.contains(outside));
    within.map(move |(inside, outside)| if is_most { outside } else { inside })
}

/// The subranges with bounds that the state has and that can be permuted. Those that best name a class come first.
pub fn candidates(model: &Model) -> Vec<TypeId> {
    let types = &model.types;
    let mut is_in_state = vec![false; types.ids().count()];
    model.state.all().iter().for_each(|variable| is_in_state[variable.ty.index()] = true);
    let mut indices = Vec::new();
    let mut values = Vec::new();
    for id in (0..is_in_state.len()).rev().map(TypeId::new) {
        match &types[id] {
            _ if !is_in_state[id.index()] => {}
            Type::Scalar(scalar) => values.push(scalar),
            Type::Array { index, element } => {
                indices.push(types.scalar(*index));
                is_in_state[element.index()] = true;
            }
            Type::Record(fields) => fields.iter().for_each(|field| is_in_state[field.ty.index()] = true),
            Type::Multiset { element, .. } => is_in_state[element.index()] = true,
        }
    }
    let is_held = |ty: TypeId| indices.contains(&types.scalar(ty)) || values.contains(&types.scalar(ty));
    let mut candidates: Vec<TypeId> = types.ids().filter(|&id| is_permutable(types, id) && is_held(id)).collect();
    candidates.arrange_by_key(|&ty| (!indices.contains(&types.scalar(ty)), types.name(ty).is_none()));
    candidates
}

pub fn is_permutable(types: &Types, ty: TypeId) -> bool {
    let has_usual_bounds = |scalar: &Scalar| scalar.low >= 0 && (2..=crate::MOST_VALUES).contains(&scalar.count());
    is_subrange(types, ty) && types.scalar(ty).undefinable && has_usual_bounds(types.scalar(ty))
}

/// Makes `for i := 1 to N` and `for i := N to 1 by -1` run over the type of `i`, which has those bounds.
fn retype_counters(mut node: NodeMut, types: &Types, frame: &Frame) {
    let counter = match &mut node {
        NodeMut::Stmt(Stmt { kind: StmtKind::For(counter, _), .. }) => Some(counter),
        NodeMut::Expr(Expr { kind: ExprKind::Quantified(_, counter, _), .. }) => Some(&mut **counter),
        _ => None,
    };
    if let Some(counter) = counter
        && let Domain::Steps(steps) = &counter.domain
        && let [Some(low), Some(high), Some(1)] | [Some(high), Some(low), Some(-1)] =
            steps.each_ref().map(Expr::as_constant)
    {
        let ty = frame.bound[counter.variable.index()].ty;
        if types.scalar(ty).low == low && types.scalar(ty).high == high {
            counter.domain = Domain::Type(ty);
        }
    }
    node.children(&mut |child| retype_counters(child, types, frame));
}

fn counter(node: Node<'_>) -> Option<(&Counter, Span)> {
    match node {
        Node::Stmt(Stmt { kind: StmtKind::For(counter, _), span }) => Some((counter, *span)),
        Node::Expr(Expr { kind: ExprKind::Quantified(_, counter, _), span, .. }) => Some((counter, *span)),
        _ => None,
    }
}
