//! Lowers LTL formulas. Their atoms are the largest parts without a temporal operator.

use unweave_model::{Formula, QueryId, UnaryOp};

use super::Lowerer;
use crate::program::{Expr, ExprKind, Modality};

impl Lowerer<'_> {
    /// A formula that looks only at the states where `visible` holds, since claims cannot see into atomic sequences.
    /// It is given with its depth.
    pub(super) fn formula(&mut self, expr: &Expr, visible: Option<QueryId>) -> (Formula, u32) {
        self.grow(8);
        let is_temporal = self.error.is_none() && expr.has(|kind| matches!(kind, ExprKind::Temporal(..)));
        let (formula, depth) = match &*expr.kind {
            ExprKind::Unary(UnaryOp::Not, operand) if is_temporal => {
                let (inner, depth) = self.formula(operand, visible);
                (Formula::Not(inner.into()), depth)
            }
            ExprKind::Junction(all, operands) if is_temporal => self.junction(*all, operands, visible),
            ExprKind::Temporal(modality, operands) if is_temporal => self.modal(*modality, operands, visible),
            _ => {
                let atom = self.condition(None, expr);
                (Formula::Atom(self.query(atom)), 0)
            }
        };
        self.check_depth(depth + 1, expr.span);
        (formula, depth + 1)
    }

    fn junction(&mut self, all: bool, operands: &[Expr], visible: Option<QueryId>) -> (Formula, u32) {
        if let [only] = operands {
            return self.formula(only, visible);
        }
        let (first, second) = operands.split_at(operands.len() / 2);
        let left = self.junction(all, first, visible);
        let right = self.junction(all, second, visible);
        (if all { Formula::And } else { Formula::Or }(left.0.into(), right.0.into()), left.1.max(right.1) + 1)
    }

    fn modal(&mut self, modality: Modality, operands: &[Expr], visible: Option<QueryId>) -> (Formula, u32) {
        let mut depth = 0;
        let mut operand = |position: usize| {
            let (formula, inner) = self.formula(&operands[position], visible);
            depth = depth.max(inner);
            Box::new(formula)
        };
        let atom = |query| Box::new(Formula::Atom(query));
        let and_seen = |inner| visible.into_iter().fold(inner, |inner, query| Formula::And(atom(query), inner).into());
        let if_seen = |inner| {
            visible.into_iter().fold(inner, |inner, query| Formula::Or(Formula::Not(atom(query)).into(), inner).into())
        };
        let formula = match modality {
            Modality::Always => Formula::Always(if_seen(operand(0))),
            Modality::Eventually => Formula::Eventually(and_seen(operand(0))),
            Modality::Until => Formula::Until(if_seen(operand(0)), and_seen(operand(1))),
            Modality::Release => Formula::Release(and_seen(operand(0)), if_seen(operand(1))),
            Modality::WeakUntil => {
                Formula::Release(and_seen(operand(1)), if_seen(Formula::Or(operand(0), operand(1)).into()))
            }
        };
        (formula, depth + 2)
    }
}
