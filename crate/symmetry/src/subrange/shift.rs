//! Finds the expressions that step around a ring, however they are written.
//!
//! `(i + 1) % N`, `i = N ? 1 : i + 1` and `Left(i)` depend on one value of a subrange and on nothing else. So each is
//! simply evaluated for every value. If it always moves by the same distance, it commutes with every rotation.

use std::rc::Rc;

use unweave_model::visit::{self, Node, NodeMut};
use unweave_model::*;

use super::retype::is_permutable;
use crate::code::code;
use crate::order::same;

/// Larger expressions are not tried, which keeps the search for shifts linear in the size of the code.
const DEEPEST: u32 = 8;

/// Replaces each shift by a value of which the analysis knows only the type. Gives the types that have such a shift,
/// each with one of them.
pub fn set_apart(original: &Rc<Model>, copy: &mut Model) -> Vec<(TypeId, Span)> {
    let mut finder = Finder {
        types: &original.types,
        is_closed: closed_procedures(original),
        interpreter: Interpreter::new(original.clone()),
        state: vec![0; original.words()],
        rings: Vec::new(),
        forms: Vec::new(),
    };
    code(copy).into_iter().flat_map(|code| code.nodes).for_each(|node| finder.replace_shifts(node));
    finder.rings
}

struct Finder<'a> {
    types: &'a Types,
    is_closed: Vec<bool>,
    interpreter: Interpreter,
    /// Any state will do, as a shift reads none of it.
    state: Vec<u64>,
    rings: Vec<(TypeId, Span)>,
    /// The ways in which shifts are written, without their operands.
    forms: Vec<Expr>,
}

impl Finder<'_> {
    fn replace_shifts(&mut self, mut node: NodeMut) {
        if let NodeMut::Expr(expr) = &mut node
            && let Some(operand) = self.shifted_operand(expr)
        {
            let ty = operand.ty;
            let choice = [self.label(expr), operand.clone(), operand];
            **expr = Expr { kind: ExprKind::Conditional(choice.into()), ty, span: expr.span };
            // The operand's own indices may hold further shifts.
            let ExprKind::Conditional(choice) = &mut expr.kind else { unreachable!("it was just made") };
            let [_, operand, copy] = &mut **choice;
            NodeMut::Expr(operand).children(&mut |child| self.replace_shifts(child));
            *copy = operand.clone();
            return;
        }
        node.children(&mut |child| self.replace_shifts(child));
    }

    /// A true condition that is the same only for shifts that are written alike. The analysis compares code to find
    /// accumulations, and must not take `a[Left(i)] := !a[Right(i)]` for one.
    fn label(&mut self, shift: &Expr) -> Expr {
        let form = self.with_operand(shift, &ExprKind::Undefined, &mut None, DEEPEST).expect("it is a shift");
        let position = self.forms.iter().position(|known| same(known, &form)).unwrap_or(self.forms.len());
        self.forms.extend((position == self.forms.len()).then_some(form));
        let number = Box::new(fold::constant(position as i64, Types::INTEGER, shift.span));
        Expr::boolean(ExprKind::Binary(BinaryOp::Equal, number.clone(), number), shift.span)
    }

    /// The value that an expression shifts, if that is what it does.
    fn shifted_operand(&mut self, expr: &Expr) -> Option<Expr> {
        let computes = matches!(expr.kind, ExprKind::Binary(..) | ExprKind::Conditional(_) | ExprKind::Call(_));
        // A truth value is 0 or 1, and may look like a shift on `0..1`.
        let is_number = self.types.scalar(expr.ty).kind == ScalarKind::Integer;
        if !computes || !is_number {
            return None;
        }
        let mut operand = None;
        self.with_operand(expr, &ExprKind::Undefined, &mut operand, DEEPEST)?;
        let operand = operand?;
        let ring = Some(operand.ty).filter(|&ty| is_permutable(self.types, ty))?;
        let Scalar { low, high, .. } = *self.types.scalar(ring);
        let mut evaluate = |value: ExprKind| {
            let closed = self.with_operand(expr, &value, &mut None, DEEPEST)?;
            self.interpreter.evaluate(&Frame::default(), &[], &closed, &self.state).ok()
        };
        // The replacement faults on an undefined operand, so the shift must too.
        if matches!(operand.kind, ExprKind::Load(_)) && evaluate(ExprKind::Undefined).is_some() {
            return None;
        }
        let distance = evaluate(ExprKind::Constant(low))??.checked_sub(low)?;
        let size = high - low + 1;
        let is_shift = (0..size).contains(&distance)
            && (0..size).all(|at| evaluate(ExprKind::Constant(low + at)) == Some(Some(low + (at + distance) % size)));
        if is_shift && distance != 0 && self.rings.iter().all(|known| known.0 != ring) {
            self.rings.push((ring, expr.span));
        }
        is_shift.then_some(operand)
    }

    /// The expression with `value` for its operand, if it has just one and depends on nothing else.
    fn with_operand(&self, expr: &Expr, value: &ExprKind, operand: &mut Option<Expr>, depth: u32) -> Option<Expr> {
        let depth = depth.checked_sub(1)?;
        let mut inner = |part: &Expr| self.with_operand(part, value, operand, depth);
        let kind = match &expr.kind {
            ExprKind::Constant(_) => expr.kind.clone(),
            ExprKind::Bound(_) | ExprKind::Load(_) => {
                let is_the_one = operand.as_ref().is_none_or(|known| is_same_value(known, expr));
                (is_the_one && is_plain(Node::Expr(expr))).then_some(())?;
                operand.get_or_insert_with(|| expr.clone());
                value.clone()
            }
            ExprKind::Unary(operator, only) => ExprKind::Unary(*operator, inner(only)?.into()),
            ExprKind::Binary(operator, left, right) => {
                ExprKind::Binary(*operator, inner(left)?.into(), inner(right)?.into())
            }
            ExprKind::Conditional(parts) => {
                ExprKind::Conditional([inner(&parts[0])?, inner(&parts[1])?, inner(&parts[2])?].into())
            }
            ExprKind::Call(call) if self.is_closed[call.procedure.index()] => {
                let mut argument = |argument: &Operand| match argument {
                    Operand::Value(value) => inner(value),
                    Operand::Place(place) => self.types.as_scalar(place.ty).and_then(|_| inner(&place.clone().into())),
                };
                let arguments = call.arguments.iter().map(|it| argument(it).map(Operand::Value));
                ExprKind::Call(Call { procedure: call.procedure, arguments: arguments.collect::<Option<_>>()? })
            }
            _ => return None,
        };
        Some(Expr { kind, ty: expr.ty, span: expr.span })
    }
}

/// Whether code gives the same value however often it is evaluated.
fn is_plain(code: Node) -> bool {
    let mut is_plain = true;
    code.walk(&mut |node| is_plain &= node.call().is_none() && !matches!(node, Node::Stmt(_)));
    is_plain
}

fn is_same_value(one: &Expr, other: &Expr) -> bool {
    let is_same_step = |steps: (&Step, &Step)| match steps {
        (Step::Index(one), Step::Index(other)) => is_same_value(one, other),
        (one, other) => one == other,
    };
    match (&one.kind, &other.kind) {
        (ExprKind::Load(one), ExprKind::Load(other)) => {
            one.root == other.root
                && one.path.len() == other.path.len()
                && one.path.iter().zip(&other.path).all(is_same_step)
        }
        (one, other) => one == other,
    }
}

/// For each procedure, whether it is a function of its arguments that changes only its own locals and ends quickly.
fn closed_procedures(model: &Model) -> Vec<bool> {
    let mut is_closed = Vec::new();
    for procedure in &model.procedures {
        let mut is_simple = true;
        visit::walk(&procedure.body, &mut |node| {
            is_simple &= match node {
                _ if node.call().is_some() => false,
                Node::Place(place) => !matches!(place.root, Root::State(_)),
                Node::Expr(expr) => !matches!(expr.kind, ExprKind::Quantified(..)),
                Node::Stmt(stmt) => match &stmt.kind {
                    StmtKind::Assign(target, _) => matches!(target.root, Root::Local(_)),
                    kind => matches!(kind, StmtKind::If { .. } | StmtKind::Return(_) | StmtKind::Let(..)),
                },
            }
        });
        is_closed.push(is_simple);
    }
    is_closed
}
