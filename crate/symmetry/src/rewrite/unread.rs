//! Keeps undefined the variables and fields that a loop writes and that nothing ever reads.
//!
//! States that differ only in those enable the same rules, fail alike, and lead to states that again differ only in
//! those. A firing that changes nothing else becomes idle, which may add a deadlock, but never removes one.

use unweave_model::visit::{Node, NodeMut};
use unweave_model::*;

use super::{add_local, sequence};
use crate::Asymmetry;
use crate::code::{Code, code, shared};

/// Names a scalar, wherever it occurs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ScalarName {
    Variable(VariableId),
    /// That field in every record of this type.
    Field(TypeId, u32),
}

/// What a search leaves out of each state.
pub struct Unread {
    pub names: Vec<String>,
    /// The bits of a state that stay.
    kept: Vec<u64>,
}

impl Unread {
    /// The unread scalars that these loops assign, if there are any, and the model in which they stay undefined.
    #[inline(never)]
    pub fn in_loops(model: &Model, loops: &[Asymmetry]) -> Option<(Self, Model)> {
        let mut rewritten = model.clone();
        let mut starts = std::mem::take(&mut rewritten.starts);
        let mut code = code(&mut rewritten);
        code.extend(starts.iter_mut().map(Code::of_rule));
        let walk = |each: &mut dyn FnMut(&Frame, Node)| {
            for Code { frame, nodes } in &code {
                nodes.iter().for_each(|root| shared(root).walk(&mut |node| each(frame, node)));
            }
        };
        let mut scalars = Vec::new();
        walk(&mut |frame, node| {
            if let Node::Stmt(Stmt { kind: StmtKind::For(_, body), span }) = node
                && loops.iter().any(|each| each.span == *span)
            {
                collect_assigned(model, frame, body, &mut scalars);
            }
        });
        scalars.retain(|&scalar| {
            let mut uses = Uses::new(model, scalar);
            walk(&mut |frame, node| uses.count(frame, node));
            uses.are_all_writes()
        });
        if scalars.is_empty() {
            return None;
        }
        let holders = holders(&model.types, &scalars);
        for Code { frame, nodes } in code {
            let mut rewriter = Rewriter { model, scalars: &scalars, holders: &holders, frame, is_full: false };
            nodes.into_iter().for_each(|node| rewriter.rewrite(node));
            (!rewriter.is_full).then_some(())?;
        }
        rewritten.starts = starts;
        let names = scalars.iter().map(|&scalar| name(model, scalar)).collect();
        Some((Self { names, kept: kept_bits(model, &scalars, &holders) }, rewritten))
    }

    /// Makes the unread scalars undefined in states that lie one after the other.
    pub fn forget(&self, states: &mut [u64]) {
        states.iter_mut().zip(self.kept.iter().cycle()).for_each(|(word, kept)| *word &= kept);
    }
}

/// The scalar that a place names, unless it is an array's element or is reached by another name.
fn scalar_at(model: &Model, frame: &Frame, place: &Place) -> Option<ScalarName> {
    model.types.as_scalar(place.ty).filter(|scalar| scalar.undefinable)?;
    let part = |ty, step: &Step| match step {
        Step::Field(field) => model.types.field(ty, *field).1,
        Step::Index(_) => model.types.elements(ty).ty,
    };
    match (place.root, place.path.split_last()) {
        (Root::State(variable), None) => Some(ScalarName::Variable(variable)),
        (root, Some((Step::Field(field), steps))) => {
            Some(ScalarName::Field(steps.iter().fold(model.root_type(frame, root), part), *field))
        }
        _ => None,
    }
}

fn collect_assigned(model: &Model, frame: &Frame, body: &[Stmt], out: &mut Vec<ScalarName>) {
    visit::walk(body, &mut |node| {
        if let Node::Stmt(Stmt { kind: StmtKind::Assign(target, _), .. }) = node
            && let Some(scalar) = scalar_at(model, frame, target).filter(|scalar| !out.contains(scalar))
        {
            out.push(scalar);
        }
    });
}

/// For each type, whether its values have one of the fields inside.
fn holders(types: &Types, scalars: &[ScalarName]) -> Vec<bool> {
    let mut holds: Vec<bool> = Vec::new();
    for id in types.ids() {
        holds.push(match &types[id] {
            Type::Scalar(_) => false,
            Type::Array { element, .. } | Type::Multiset { element, .. } => holds[element.index()],
            Type::Record(fields) => (0..)
                .zip(fields)
                .any(|(position, field)| holds[field.ty.index()] || scalars.contains(&ScalarName::Field(id, position))),
        });
    }
    holds
}

/// How the code uses one scalar.
struct Uses<'a> {
    model: &'a Model,
    scalar: ScalarName,
    holders: Vec<bool>,
    /// The places that name it, and how many of them are only written.
    places: usize,
    writes: usize,
    /// Whether a record that holds it is compared, printed, or taken for one of another type.
    is_exposed: bool,
}

impl<'a> Uses<'a> {
    fn new(model: &'a Model, scalar: ScalarName) -> Self {
        let holders = holders(&model.types, &[scalar]);
        // It would decide which slot an element lies in.
        let is_in_multiset = |id: TypeId| matches!(model.types[id], Type::Multiset { .. }) && holders[id.index()];
        Self { model, scalar, places: 0, writes: 0, is_exposed: model.types.ids().any(is_in_multiset), holders }
    }

    fn count(&mut self, frame: &Frame, node: Node) {
        let is_named = |place| usize::from(scalar_at(self.model, frame, place) == Some(self.scalar));
        let holds = |ty: TypeId| self.holders[ty.index()];
        let disguises = |from: TypeId, to: TypeId| from != to && (holds(from) || holds(to));
        let passes = |operand: &Operand, to| matches!(operand, Operand::Place(place) if disguises(place.ty, to));
        if let Some(call) = node.call() {
            let parameters = &self.model.procedures[call.procedure.index()].frame.references;
            self.is_exposed |= call.arguments.iter().zip(parameters).any(|(argument, it)| passes(argument, it.ty));
        }
        match node {
            Node::Place(place) => self.places += is_named(place),
            Node::Expr(Expr { kind: ExprKind::SameBits(left, right), .. }) => {
                self.is_exposed |= holds(left.ty) || holds(right.ty)
            }
            Node::Expr(_) => {}
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Assign(target, _) | StmtKind::Undefine(target) | StmtKind::Clear(target) => {
                    self.writes += is_named(target)
                }
                StmtKind::Copy { target, source } => self.is_exposed |= disguises(source.ty, target.ty),
                StmtKind::Alias(name, place) => {
                    self.is_exposed |= disguises(place.ty, frame.references[name.index()].ty)
                }
                StmtKind::Insert { element: Operand::Place(place), .. } | StmtKind::Print(Operand::Place(place)) => {
                    self.is_exposed |= holds(place.ty)
                }
                _ => {}
            },
        }
    }

    fn are_all_writes(&self) -> bool {
        self.places == self.writes && !self.is_exposed
    }
}

struct Rewriter<'a> {
    model: &'a Model,
    scalars: &'a [ScalarName],
    holders: &'a [bool],
    frame: &'a mut Frame,
    /// Whether the frame had no room for a local.
    is_full: bool,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, node: NodeMut) {
        let NodeMut::Stmt(stmt) = node else { return node.children(&mut |child| self.rewrite(child)) };
        NodeMut::Stmt(stmt).children(&mut |child| self.rewrite(child));
        let span = stmt.span;
        let kinds = match &stmt.kind {
            // The value is still computed and checked, as that may fail.
            StmtKind::Assign(target, value) if self.is_unread(target) => {
                let Some(local) = add_local(&self.model.types, self.frame, "unread", target.ty, span) else {
                    self.is_full = true;
                    return;
                };
                vec![StmtKind::Assign(local, value.clone()), StmtKind::Undefine(target.clone())]
            }
            StmtKind::Clear(target) if self.is_unread(target) => vec![StmtKind::Undefine(target.clone())],
            StmtKind::Clear(target) if self.holders[target.ty.index()] => {
                let name = ReferenceId::new(self.frame.references.len());
                self.frame.references.push(Binding { name: "cleared".into(), ty: target.ty });
                let whole = Place { root: Root::Reference(name), path: Vec::new(), ..*target };
                let mut kinds = vec![StmtKind::Alias(name, target.clone()), StmtKind::Clear(whole.clone())];
                self.undefine_within(&whole, &mut kinds);
                kinds
            }
            _ => return,
        };
        *stmt = sequence(statements(kinds, span), span);
    }

    fn is_unread(&self, place: &Place) -> bool {
        scalar_at(self.model, self.frame, place).is_some_and(|scalar| self.scalars.contains(&scalar))
    }

    fn undefine_within(&mut self, place: &Place, out: &mut Vec<StmtKind>) {
        let span = place.span;
        let part = |step, ty| Place { path: [&place.path[..], &[step]].concat(), ty, ..*place };
        match &self.model.types[place.ty] {
            Type::Scalar(_) if self.is_unread(place) => out.push(StmtKind::Undefine(place.clone())),
            _ if !self.holders[place.ty.index()] => {}
            Type::Record(fields) => {
                (0..).zip(fields).for_each(|(at, field)| self.undefine_within(&part(Step::Field(at), field.ty), out))
            }
            &Type::Array { index, element } => {
                let variable = BoundId::new(self.frame.bound.len());
                self.frame.bound.push(Binding { name: "index".into(), ty: index });
                let step = Step::Index(Expr { kind: ExprKind::Bound(variable), ty: index, span });
                let mut body = Vec::new();
                self.undefine_within(&part(step, element), &mut body);
                out.push(StmtKind::For(Counter { variable, domain: Domain::Type(index) }, statements(body, span)));
            }
            Type::Scalar(_) | Type::Multiset { .. } => unreachable!("these hold no unread field"),
        }
    }
}

fn statements(kinds: Vec<StmtKind>, span: Span) -> Vec<Stmt> {
    kinds.into_iter().map(|kind| Stmt { kind, span }).collect()
}

fn kept_bits(model: &Model, scalars: &[ScalarName], holders: &[bool]) -> Vec<u64> {
    let types = &model.types;
    let mut kept = vec![u64::MAX; model.words()];
    let variables = model.state.all().iter().enumerate();
    let mut pending: Vec<_> =
        variables.map(|(index, it)| (ScalarName::Variable(VariableId::new(index)), it.ty, it.offset)).collect();
    while let Some((scalar, ty, offset)) = pending.pop() {
        if scalars.contains(&scalar) {
            bits::zero(&mut kept, offset as usize, types.bits(ty));
        } else if holders[ty.index()] {
            let parts = (0..).zip(types.parts(ty));
            pending.extend(parts.map(|(position, (at, part))| (ScalarName::Field(ty, position), part, offset + at)));
        }
    }
    kept
}

fn name(model: &Model, scalar: ScalarName) -> String {
    match scalar {
        ScalarName::Variable(variable) => model.state[variable].name.clone(),
        ScalarName::Field(record, field) => match &model.types[record] {
            Type::Record(fields) => fields[field as usize].name.clone(),
            _ => unreachable!("only a record has fields"),
        },
    }
}
