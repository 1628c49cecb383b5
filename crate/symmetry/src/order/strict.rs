//! Rewrites code that stops early so that it looks at every element, which makes its failures symmetric.

use unweave_model::visit::{Node, NodeMut};
use unweave_model::*;

use super::idiom::{self, Combiner};
use crate::code::{Code, code};

/// Names a piece of code in a model and in its clones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    Loop(Span, BoundId),
    Accumulation(Span),
}

/// The model with these sites rewritten.
pub fn derive(model: &Model, sites: &[Site]) -> Model {
    let pure = idiom::pure_procedures(model);
    let mut strict = model.clone();
    for Code { frame, nodes } in code(&mut strict) {
        let mut rewriter = Rewriter { types: &model.types, pure: &pure, sites, frame };
        nodes.into_iter().for_each(|node| rewriter.rewrite(node));
    }
    strict
}

struct Rewriter<'a> {
    types: &'a Types,
    pure: &'a [bool],
    sites: &'a [Site],
    frame: &'a mut Frame,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, node: NodeMut) {
        match node {
            NodeMut::Place(_) => node.children(&mut |child| self.rewrite(child)),
            NodeMut::Expr(expr) => {
                NodeMut::Expr(expr).children(&mut |child| self.rewrite(child));
                self.count_instead(expr);
            }
            NodeMut::Stmt(stmt) => {
                self.evaluate_operand(stmt);
                NodeMut::Stmt(stmt).children(&mut |child| self.rewrite(child));
                self.return_afterwards(stmt);
            }
        }
    }

    /// `exists` becomes "the count is not 0", and `forall` "the count of exceptions is 0".
    fn count_instead(&self, expr: &mut Expr) {
        let span = expr.span;
        let ExprKind::Quantified(quantifier, counter, condition) = &expr.kind else { return };
        let (operator, counted) = match quantifier {
            _ if !self.sites.contains(&Site::Loop(span, counter.variable)) => return,
            Quantifier::Count => return,
            Quantifier::Exists => (BinaryOp::NotEqual, Expr::clone(condition)),
            Quantifier::ForAll => (BinaryOp::Equal, Expr::clone(condition).negated()),
        };
        let integer = |kind| Box::new(Expr { kind, ty: Types::INTEGER, span });
        let count = ExprKind::Quantified(Quantifier::Count, counter.clone(), Box::new(counted));
        expr.kind = ExprKind::Binary(operator, integer(count), integer(ExprKind::Constant(0)));
    }

    /// `x := x | e`, or the `if` that means the same, gets an operator that always evaluates both operands.
    fn evaluate_operand(&self, stmt: &mut Stmt) {
        if !self.sites.contains(&Site::Accumulation(stmt.span)) {
            return;
        }
        let Some(found) = idiom::accumulation(stmt, self.types, self.pure) else { return };
        let operator = match found.combiner {
            Combiner::Or => BinaryOp::BitOr,
            Combiner::And => BinaryOp::BitAnd,
            _ => return,
        };
        let span = stmt.span;
        let target = Expr::from(found.target.clone());
        let operand = found.operand;
        let both =
            |operator, left, right| Expr::boolean(ExprKind::Binary(operator, Box::new(left), Box::new(right)), span);
        match &mut stmt.kind {
            StmtKind::Assign(_, value) => *value = both(operator, target, operand),
            // The assignment stays inside its `if`, so that it is seen whether it ever runs.
            StmtKind::If { arms, .. } if operator == BinaryOp::BitOr => {
                arms[0].condition = both(BinaryOp::BitAnd, target.negated(), operand);
            }
            StmtKind::If { arms, .. } => arms[0].condition = both(BinaryOp::BitAnd, target, operand.negated()),
            _ => {}
        }
    }

    /// A `return` in a loop only ends its iteration, and takes effect after the last one.
    fn return_afterwards(&mut self, stmt: &mut Stmt) {
        let span = stmt.span;
        let StmtKind::For(counter, body) = &stmt.kind else { return };
        if !self.sites.contains(&Site::Loop(span, counter.variable)) {
            return;
        }
        let Some(exit) = body.iter().find_map(find_return) else { return };
        let (Some(found), Some(leaving)) = (self.flag("found", span), self.flag("leaving", span)) else {
            // With no room for the flags, failing is safe: the check starts again without symmetry.
            stmt.kind = StmtKind::Error(unweave_model::FaultKind::Error("the frame is full".into()));
            return;
        };
        let mut iteration = vec![set(&leaving, false)];
        iteration.extend(defer_returns(body.clone(), &leaving));
        iteration.push(when(leaving.into(), vec![set(&found, true)]));
        let whole = Stmt { kind: StmtKind::For(counter.clone(), iteration), span };
        let sequence = vec![set(&found, false), whole, when(found.into(), vec![exit.clone()])];
        *stmt = when(Expr::boolean(ExprKind::Constant(1), span), sequence);
    }

    fn flag(&mut self, name: &str, span: Span) -> Option<Place> {
        let variable = self.frame.locals.add(self.types, name.into(), Types::BOOLEAN, span).ok()?;
        Some(Place { root: Root::Local(variable), path: Vec::new(), ty: Types::BOOLEAN, span })
    }
}

/// The statements, with each `return` setting `leaving`, which skips the rest.
fn defer_returns(body: Vec<Stmt>, leaving: &Place) -> Vec<Stmt> {
    let staying = || Expr::from(leaving.clone()).negated();
    let mut done = Vec::new();
    let mut may_have_left = false;
    let mut rest = body.into_iter();
    while let Some(mut stmt) = rest.next() {
        if may_have_left && matches!(stmt.kind, StmtKind::Let(..) | StmtKind::Alias(..)) {
            // The name must stay in scope for all that follows.
            done.push(when(staying(), defer_returns(std::iter::once(stmt).chain(rest).collect(), leaving)));
            break;
        }
        let returns = find_return(&stmt).is_some();
        let defer = |body: &mut Vec<Stmt>| *body = defer_returns(std::mem::take(body), leaving);
        match &mut stmt.kind {
            _ if !returns => {}
            StmtKind::If { arms, otherwise } => {
                arms.iter_mut().map(|arm| &mut arm.body).chain([otherwise]).for_each(defer)
            }
            StmtKind::For(_, body) => {
                defer(body);
                *body = vec![when(staying(), std::mem::take(body))];
            }
            StmtKind::While(condition, body) => {
                defer(body);
                *condition = Expr::boolean(ExprKind::All(vec![staying(), condition.clone()]), condition.span);
            }
            _ => stmt = set(leaving, true),
        }
        done.push(if may_have_left { when(staying(), vec![stmt]) } else { stmt });
        may_have_left |= returns;
    }
    done
}

pub fn find_return(stmt: &Stmt) -> Option<&Stmt> {
    let mut found = None;
    Node::Stmt(stmt).walk(&mut |node| {
        if let Node::Stmt(exit @ Stmt { kind: StmtKind::Return(_), .. }) = node {
            found = Some(exit);
        }
    });
    found
}

fn set(flag: &Place, value: bool) -> Stmt {
    let value = Expr::boolean(ExprKind::Constant(value.into()), flag.span);
    Stmt { kind: StmtKind::Assign(flag.clone(), value), span: flag.span }
}

fn when(condition: Expr, body: Vec<Stmt>) -> Stmt {
    Stmt { span: condition.span, kind: StmtKind::If { arms: vec![Arm { condition, body }], otherwise: Vec::new() } }
}
