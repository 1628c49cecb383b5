//! The carry-over theorem: for some models, what holds with a few values of a scalarset holds with any more.
//!
//! Take a state that answers a question with "yes" at a large size. Keep the values that the state's variables and the
//! rules' parameters hold, and for each evaluation of a quantifier or loop the one that decides it. In the fragment
//! below nothing can tell that the others are gone, so the question has the answer "yes" at the small size too.
//!
//! The fragment: the scalarset indexes arrays only one level deep and is not stored in them; there are no unions or
//! multisets of it, no calls and no `clear`; its quantifiers only say "all" or "some", in guards and properties,
//! without alternation; and a loop over it writes nothing but the elements at its counter.

use std::rc::Rc;

use unweave_model::visit::Node;
use unweave_model::{
    BoundId, Counter, Domain, Expr, ExprKind, Frame, Model, Place, PropertyKind, Quantifier, Root, Rule,
};
use unweave_model::{ScalarKind, Step, Stmt, StmtKind, Type, TypeId, Types, Variables};

use crate::prover::Prover;

/// A model with one scalarset made smaller, whose answers hold for the original.
pub struct SmallInstance {
    pub model: Rc<Model>,
    pub scalarset: TypeId,
    pub size: u32,
    /// The most values that a fact may mention, for its proof to carry over as well.
    spare: usize,
}

impl SmallInstance {
    /// Whether the facts that an analysis of the smaller model proved hold for the original.
    pub fn facts_carry_over(&self, prover: &Prover) -> bool {
        let cells = &prover.symbolic.cells;
        prover
            .facts
            .iter()
            .all(|(cube, _)| cube.mentions(&self.model, cells, |ty| ty == self.scalarset).len() <= self.spare)
    }
}

/// The model at its bound, if one of the `symmetric` scalarsets is in the fragment and larger than that.
pub fn at_bound(model: &Model, symmetric: &[TypeId]) -> Option<SmallInstance> {
    let scalarset = symmetric.iter().copied().max_by_key(|&ty| model.types.scalar(ty).count())?;
    let fragment = Fragment { model, scalarset };
    let is_elsewhere = |ty: TypeId| matches!(&model.types[ty], Type::Scalar(it) if matches!(&it.kind, ScalarKind::Union(members) if members.contains(&scalarset)));
    if model.types.ids().any(is_elsewhere) || !model.assumptions.is_empty() {
        return None;
    }
    let variables = model.state.all().iter().map(|variable| fragment.values_in(variable.ty)).sum::<Option<usize>>()?;
    let rule = model
        .rules
        .iter()
        .chain(&model.starts)
        .map(|rule| fragment.rule(rule))
        .try_fold(0, |most, each| Some(each?.max(most)))?;
    let mut property = 0;
    for each in model.properties.iter().filter(|property| property.selected) {
        if let PropertyKind::Invariant(query) | PropertyKind::Cover(Some(query)) = each.kind {
            let query = &model.queries[query.index()];
            property = property.max(
                fragment
                    .plain_frame(&query.frame)
                    .and(fragment.witnesses(Node::Expr(&query.value), Within::Condition))?,
            );
        }
    }
    // Two rules and the element in which their orders differ; or a rule and a property, before and after it.
    let size = variables + (2 * rule + 1).max(rule + 2 * property).max(rule + 2);
    (model.types.scalar(scalarset).count() > size as u64).then(|| SmallInstance {
        model: Rc::new(resized(model, scalarset, size as u32)),
        scalarset,
        size: size as u32,
        spare: size - variables - rule,
    })
}

/// Where a piece of code stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    /// A guard or property, outside all quantifiers.
    Condition,
    /// Right under a quantifier over the scalarset.
    Quantifier(Quantifier),
    /// A body, outside all loops.
    Body,
    /// A loop over the scalarset.
    Loop(BoundId),
    /// Anywhere else that is evaluated, where the scalarset must not be enumerated.
    Nested,
}

struct Fragment<'a> {
    model: &'a Model,
    scalarset: TypeId,
}

impl Fragment<'_> {
    fn mentions(&self, ty: TypeId) -> bool {
        match &self.model.types[ty] {
            Type::Scalar(_) => ty == self.scalarset,
            Type::Array { index, element } => self.mentions(*index) || self.mentions(*element),
            Type::Record(fields) => fields.iter().any(|field| self.mentions(field.ty)),
            Type::Multiset { element, .. } => self.mentions(*element),
        }
    }

    /// How many values of the scalarset a variable of this type holds, if it is in the fragment.
    fn values_in(&self, ty: TypeId) -> Option<usize> {
        match &self.model.types[ty] {
            _ if !self.mentions(ty) => Some(0),
            Type::Scalar(_) => Some(1),
            Type::Array { index, element } if *index == self.scalarset => (!self.mentions(*element)).then_some(0),
            Type::Array { element, .. } => {
                Some(self.values_in(*element)? * self.model.types.elements(ty).count as usize)
            }
            Type::Record(fields) => fields.iter().map(|field| self.values_in(field.ty)).sum(),
            Type::Multiset { .. } => None,
        }
    }

    fn plain_frame(&self, frame: &Frame) -> Option<()> {
        frame.locals.all().iter().all(|local| local.ty == self.scalarset || !self.mentions(local.ty)).then_some(())
    }

    /// The values that a rule needs: its parameters, and its witnesses before and after another rule.
    fn rule(&self, rule: &Rule) -> Option<usize> {
        self.plain_frame(&rule.frame)?;
        let parameters = rule.frame.bound[..rule.parameters.len()].iter().filter(|it| it.ty == self.scalarset).count();
        let guard = rule.guard.iter().map(|conjunct| self.witnesses(Node::Expr(conjunct), Within::Condition));
        let body = rule.body.iter().map(|stmt| self.witnesses(Node::Stmt(stmt), Within::Body));
        Some(parameters + 2 * guard.chain(body).sum::<Option<usize>>()?)
    }

    fn enumerates(&self, counter: &Counter) -> bool {
        counter.domain == Domain::Type(self.scalarset)
    }

    /// The values that may decide one run of some code, if it is in the fragment.
    fn witnesses(&self, node: Node, within: Within) -> Option<usize> {
        let stays_in_loop = |target: &Place| match within {
            Within::Loop(counter) => {
                let is_counter =
                    |step: &Step| matches!(step, Step::Index(index) if index.kind == ExprKind::Bound(counter));
                matches!(target.root, Root::State(_)) && target.path.iter().any(is_counter)
            }
            _ => true,
        };
        let inner = if let Within::Quantifier(_) = within { Within::Nested } else { within };
        let (own, inner) = match node {
            Node::Expr(Expr { kind: ExprKind::Call(_), .. }) => return None,
            Node::Expr(Expr { kind: ExprKind::SameBits(left, _), .. }) if self.mentions(left.ty) => return None,
            Node::Expr(Expr { kind: ExprKind::Quantified(quantifier, counter, _), .. }) if self.enumerates(counter) => {
                let is_allowed = within == Within::Condition || within == Within::Quantifier(*quantifier);
                (is_allowed && *quantifier != Quantifier::Count).then_some((1, Within::Quantifier(*quantifier)))?
            }
            Node::Expr(Expr { kind: ExprKind::Quantified(..), .. }) if !matches!(within, Within::Loop(_)) => {
                (0, Within::Nested)
            }
            Node::Stmt(Stmt { kind, .. }) => match kind {
                StmtKind::For(counter, _) if self.enumerates(counter) => {
                    (within == Within::Body).then_some((1, Within::Loop(counter.variable)))?
                }
                StmtKind::For(..) | StmtKind::While(..) if !matches!(within, Within::Loop(_)) => (0, Within::Nested),
                StmtKind::Assign(target, _) | StmtKind::Copy { target, .. } | StmtKind::Undefine(target) => {
                    let is_whole_array = target.ty != self.scalarset && self.mentions(target.ty);
                    stays_in_loop(target).then_some((usize::from(is_whole_array), inner))?
                }
                StmtKind::Clear(target) if !self.mentions(target.ty) && stays_in_loop(target) => (0, inner),
                StmtKind::Let(..)
                | StmtKind::Alias(..)
                | StmtKind::If { .. }
                | StmtKind::For(..)
                | StmtKind::While(..) => (0, inner),
                StmtKind::Assert(..)
                | StmtKind::Error(_)
                | StmtKind::Skip
                | StmtKind::PrintText(_)
                | StmtKind::Print(_) => (0, inner),
                _ => return None,
            },
            Node::Expr(_) | Node::Place(_) => (0, inner),
        };
        let mut total = Some(own);
        node.children(&mut |child| total = total.and_then(|total| Some(total + self.witnesses(child, inner)?)));
        total
    }
}

fn resized(model: &Model, scalarset: TypeId, size: u32) -> Model {
    const SHRINKS: &str = "nothing grows";
    let mut smaller = model.clone();
    let mut types = Types::default();
    for id in model.types.ids().skip(types.ids().count()) {
        let mut ty = model.types[id].clone();
        if let Type::Scalar(scalar) = &mut ty
            && id == scalarset
        {
            scalar.high = i64::from(size) - 1;
        }
        types.add(model.types.name(id).map(String::from), ty).expect(SHRINKS);
    }
    let lay_out = |variables: &mut Variables| {
        for variable in std::mem::take(variables).all() {
            variables.add(&types, variable.name.clone(), variable.ty, variable.span).expect(SHRINKS);
        }
    };
    lay_out(&mut smaller.state);
    for rule in smaller.rules.iter_mut().chain(&mut smaller.starts) {
        lay_out(&mut rule.frame.locals);
        let parameters = rule.parameters.iter_mut().zip(&rule.frame.bound);
        parameters.filter(|(_, binding)| binding.ty == scalarset).for_each(|(parameter, _)| parameter.count = size);
    }
    smaller.queries.iter_mut().for_each(|query| lay_out(&mut query.frame.locals));
    Model { types, ..smaller }
}
