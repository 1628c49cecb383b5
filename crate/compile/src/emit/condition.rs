//! Expressions as branches.

use unweave_model::visit::Node;
use unweave_model::{BinaryOp, Expr, ExprKind, Quantifier, UnaryOp};

use super::Emitter;
use super::arithmetic::{decided, opposite};
use super::value::Value;
use crate::assembler::Label;

impl<'m> Emitter<'_, 'm> {
    /// Jumps to `label` if the condition has the truth value `when`.
    pub(super) fn branch(&mut self, condition: &'m Expr, when: bool, label: Label) {
        if !self.asm.is_live() {
            return;
        }
        self.scoped(|this| match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => this.branch(operand, !when, label),
            ExprKind::Binary(operator, left, right) if operator.compares() => {
                let left = this.defined(left);
                let right = this.defined(right);
                this.branch_if(if when { *operator } else { opposite(*operator) }, left, right, label);
            }
            ExprKind::All(operands) | ExprKind::Any(operands) => {
                let decisive = matches!(condition.kind, ExprKind::Any(_));
                match operands.split_last() {
                    None => this.branch_on(Value::Known((!decisive).into()), when, label),
                    Some((last, others)) => {
                        let end = this.asm.block();
                        let decided = if decisive == when { label } else { end };
                        others.iter().for_each(|operand| this.branch(operand, decisive, decided));
                        this.branch(last, when, label);
                        this.asm.close(end);
                    }
                }
            }
            ExprKind::Quantified(quantifier @ (Quantifier::ForAll | Quantifier::Exists), counter, body) => {
                let decisive = *quantifier == Quantifier::Exists;
                let size = this.plan.size(Node::Expr(body));
                this.branch_by_witness(decisive == when, label, |this, found| {
                    this.for_each(counter, size, &|this| this.branch(body, decisive, found));
                });
            }
            ExprKind::SameBits(left, right) => {
                let width = this.types.bits(left.ty);
                let left = this.address(left);
                let right = this.address(right);
                this.branch_by_witness(!when, label, |this, found| this.branch_if_different(left, right, width, found));
            }
            ExprKind::IsMember(operand, member) => {
                let value = this.defined(operand);
                this.branch_by_witness(when, label, |this, found| {
                    for shared in this.types.overlap(operand.ty, *member) {
                        let next = this.asm.block();
                        this.branch_if(BinaryOp::Less, value, Value::Known(shared.low), next);
                        this.branch_if(BinaryOp::LessOrEqual, value, Value::Known(shared.high), found);
                        this.asm.close(next);
                    }
                });
            }
            _ => {
                let value = this.defined(condition);
                this.branch_on(value, when, label);
            }
        });
    }

    /// Jumps to `label` if `search` jumps to the label it is given, or without `if_found` if it does not.
    pub(super) fn branch_by_witness(&mut self, if_found: bool, label: Label, search: impl FnOnce(&mut Self, Label)) {
        if if_found {
            return search(self, label);
        }
        let found = self.asm.block();
        search(self, found);
        self.asm.jump(label);
        self.asm.close(found);
    }

    /// Jumps to `label` if a defined value has the truth value `when`.
    pub(super) fn branch_on(&mut self, value: Value, when: bool, label: Label) {
        self.branch_if(if when { BinaryOp::NotEqual } else { BinaryOp::Equal }, value, Value::Known(0), label);
    }

    /// Jumps to `label` if a comparison of defined values holds.
    pub(super) fn branch_if(&mut self, operator: BinaryOp, left: Value, right: Value, label: Label) {
        match decided(operator, left, right) {
            Some(true) => self.asm.jump(label),
            Some(false) => {}
            None => {
                self.push_comparison(operator, left, right);
                self.asm.jump_if(label);
            }
        }
    }
}
