//! Lowers the operations on multisets.

use unweave_model::visit::Node;
use unweave_model::{
    Arm, Counter, Domain, Expr, ExprKind, Place, Quantifier, ScalarKind, Span, Step, Stmt, StmtKind, fold,
};
use unweave_model::{Root, Type, TypeId, Types};

use super::value::{Stored, Value, after, part};
use super::{Lowered, Lowerer};
use crate::syntax::{self, Alias, Name};

/// A variable that runs over the slots of a multiset.
pub(super) struct Slots {
    pub counter: Counter,
    pub slot: Expr,
    pub occupied: Expr,
}

impl<'a> Lowerer<'a> {
    fn check_multiset(&mut self, ty: TypeId, span: Span) -> Lowered<()> {
        match self.model.types[ty] {
            Type::Multiset { .. } => Ok(()),
            _ => self.fail(span, format!("expected a multiset, found {}", self.describe(ty))),
        }
    }

    pub(super) fn multiset(&mut self, expr: &syntax::Expr<'a>) -> Lowered<Stored> {
        let value = self.value(expr)?;
        let ty = self.type_of(&value, expr.span)?;
        self.check_multiset(ty, expr.span)?;
        let Value::Stored(stored) = value else { unreachable!("aggregates are stored") };
        Ok(stored)
    }

    fn multiset_target(&mut self, expr: &syntax::Expr<'a>) -> Lowered<Place> {
        let place = self.target(expr)?;
        self.check_multiset(place.ty, expr.span).map(|()| place)
    }

    fn slot_type(&mut self, multiset: TypeId, span: Span) -> Lowered<TypeId> {
        self.add_scalar(None, ScalarKind::Slot, (0, i64::from(self.model.types.elements(multiset).count) - 1), span)
    }

    /// An index into a multiset.
    pub(super) fn slot(&mut self, index: &syntax::Expr<'a>, multiset: TypeId) -> Lowered<Expr> {
        let slot = self.scalar(index)?;
        if slot.ty != self.slot_type(multiset, index.span)? {
            let help = "elements have no order, so only the name that `choose`, `multisetcount` or \
                        `multisetremovepred` binds for this multiset selects one";
            return self.fail_with(index.span, "this is not an index of the multiset", help);
        }
        Ok(slot)
    }

    /// Declares a name for the slots of a multiset, in the current block.
    pub(super) fn slots(&mut self, name: Name<'a>, multiset: Lowered<Place>) -> Lowered<Slots> {
        let ty = multiset.clone().and_then(|multiset| self.slot_type(multiset.ty, name.span));
        let (variable, slot) = self.declare_bound(name, ty)?;
        let multiset = multiset?;
        let span = name.span.to(multiset.span);
        let occupied = Expr::boolean(ExprKind::Occupied(multiset.into(), slot.clone().into()), span);
        Ok(Slots { counter: Counter { variable, domain: Domain::Type(slot.ty) }, slot, occupied })
    }

    pub(super) fn multiset_count(
        &mut self,
        over: &Alias<'a>,
        condition: &syntax::Expr<'a>,
        span: Span,
    ) -> Lowered<Expr> {
        let multiset = self.multiset(&over.value);
        self.scoped(span, |this| {
            let slots = this.slots(over.name, multiset.clone().map(|each| each.place));
            let condition = this.condition(condition);
            let slots = slots?;
            let counted = fold::junction(true, [slots.occupied, condition?], span);
            let kind = ExprKind::Quantified(Quantifier::Count, slots.counter.into(), counted.into());
            Ok(after(multiset?.setup, Expr { kind, ty: Types::INTEGER, span }))
        })
    }

    pub(super) fn multiset_add(
        &mut self,
        element: &syntax::Expr<'a>,
        multiset: &syntax::Expr<'a>,
        out: &mut Vec<Stmt>,
    ) -> Lowered<StmtKind> {
        let value = self.value(element);
        let multiset = self.multiset_target(multiset)?;
        let element = self.operand(value?, self.model.types.elements(multiset.ty).ty, element.span, out)?;
        Ok(StmtKind::Insert { multiset, element })
    }

    pub(super) fn multiset_remove(
        &mut self,
        slot: &syntax::Expr<'a>,
        multiset: &syntax::Expr<'a>,
    ) -> Lowered<StmtKind> {
        let multiset = self.multiset_target(multiset)?;
        Ok(StmtKind::Remove { slot: self.slot(slot, multiset.ty)?, multiset })
    }

    pub(super) fn multiset_remove_where(
        &mut self,
        over: &Alias<'a>,
        condition: &syntax::Expr<'a>,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Lowered<StmtKind> {
        let multiset = self.multiset_target(&over.value);
        let (slots, condition) =
            self.scoped(span, |this| (this.slots(over.name, multiset.clone()), this.condition(condition)));
        let Slots { counter, slot, occupied } = slots?;
        let condition = condition?;
        let mut multiset = multiset?;
        let statement = |kind| Stmt { kind, span };
        let mut doomed = fold::junction(true, [occupied, condition.clone()], span);
        // No removal may be seen by the test of a later slot, or the outcome would depend on their order.
        if looks_at_other_slots(&condition, &slot) || multiset.path.iter().any(looks_into_multisets) {
            let marks = self.add_type(None, Type::Array { index: slot.ty, element: Types::BOOLEAN }, span)?;
            let mark = part(self.temporary("doomed", marks, span)?.place, Step::Index(slot.clone()), Types::BOOLEAN);
            out.push(statement(StmtKind::For(
                counter.clone(),
                vec![statement(StmtKind::Assign(mark.clone(), doomed))],
            )));
            doomed = mark.into();
            let reference = self.add_reference("multiset", multiset.ty);
            let pinned = Place { root: Root::Reference(reference), path: Vec::new(), ..multiset };
            out.push(statement(StmtKind::Alias(reference, std::mem::replace(&mut multiset, pinned))));
        }
        let arm = Arm { condition: doomed, body: vec![statement(StmtKind::Remove { multiset, slot })] };
        Ok(StmtKind::For(counter, vec![statement(StmtKind::If { arms: vec![arm], otherwise: Vec::new() })]))
    }
}

fn looks_into_multisets(step: &Step) -> bool {
    let mut found = false;
    if let Step::Index(index) = step {
        Node::Expr(index).walk(&mut |node| {
            found |= matches!(node, Node::Expr(Expr { kind: ExprKind::Call(_) | ExprKind::Occupied(..), .. }));
        });
    }
    found
}

/// Whether a condition may read more of a multiset than the element in `slot`.
fn looks_at_other_slots(condition: &Expr, slot: &Expr) -> bool {
    let mut found = false;
    Node::Expr(condition).walk(&mut |node| {
        found |= match node {
            Node::Expr(Expr { kind: ExprKind::Call(_) | ExprKind::Occupied(..) | ExprKind::Block(..), .. }) => true,
            Node::Expr(expr) => expr.ty == slot.ty && expr.kind != slot.kind,
            _ => false,
        };
    });
    found
}
