//! A choice among many constants, as one jump through a table.

use unweave_model::{Arm, BinaryOp, BoundId, Expr, ExprKind, Stmt};

use super::Emitter;
use super::value::Value;

/// With fewer arms, testing one after the other is as fast.
const FEWEST_ARMS: usize = 5;
/// A table has an entry for each value that the subject can take.
const MOST_VALUES: u64 = 256;

/// Arms whose conditions only compare one bound variable with constants.
pub(super) struct Switch {
    subject: Value,
    /// For each value in the subject's range, the first arm that it satisfies, or else the number of arms.
    arms: Vec<usize>,
}

/// The variable and the constant of a condition `variable = constant`.
fn case(condition: &Expr) -> Option<(BoundId, i64)> {
    // A bound variable is never undefined, so both kinds of equality mean the same.
    let (ExprKind::Binary(BinaryOp::Equal, left, right) | ExprKind::Same(left, right)) = &condition.kind else {
        return None;
    };
    let ExprKind::Bound(variable) = left.kind else { return None };
    Some((variable, right.as_constant()?))
}

fn alternatives(arm: &Arm) -> &[Expr] {
    if let ExprKind::Any(alternatives) = &arm.condition.kind {
        alternatives
    } else {
        std::slice::from_ref(&arm.condition)
    }
}

impl<'m> Emitter<'_, 'm> {
    /// The arms as a switch, if they are one that a table serves.
    pub(super) fn as_switch(&self, arms: &[Arm]) -> Option<Switch> {
        let (variable, _) = case(alternatives(arms.get(FEWEST_ARMS - 1)?).first()?)?;
        let subject = self.scope.bound[variable.index()];
        let (low, high) = subject.range();
        if !(1..MOST_VALUES).contains(&high.abs_diff(low)) || arms.len() as u64 > MOST_VALUES {
            return None;
        }
        let mut table = vec![arms.len(); (high - low) as usize + 1];
        for (index, arm) in arms.iter().enumerate().rev() {
            for alternative in alternatives(arm) {
                let (_, value) = case(alternative).filter(|&(compared, _)| compared == variable)?;
                if (low..=high).contains(&value) {
                    table[(value - low) as usize] = index;
                }
            }
        }
        Some(Switch { subject, arms: table })
    }

    pub(super) fn switch(&mut self, switch: &Switch, arms: &'m [Arm], otherwise: &'m [Stmt]) {
        let end = self.asm.block();
        // Each body follows the end of its block, so the first has the innermost.
        let mut labels: Vec<_> = (0..=arms.len()).map(|_| self.asm.block()).collect();
        labels.reverse();
        self.push_minus(switch.subject, switch.subject.range().0);
        self.asm.op().i32_wrap_i64();
        self.asm.jump_by_table(switch.arms.iter().map(|&arm| labels[arm]).collect());
        for (label, body) in labels.into_iter().zip(arms.iter().map(|arm| &arm.body[..]).chain([otherwise])) {
            self.asm.close(label);
            self.statements(body);
            self.asm.jump(end);
        }
        self.asm.close(end);
    }
}
