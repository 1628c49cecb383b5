//! Makes a loop fail unless at most one of its iterations does anything. The first match is then also the last.
//!
//! `for i: T do if c(i) then S end end` becomes:
//!
//! ```text
//! undefine match;
//! for i: T do if c(i) then if isundefined(match) then match := i elsif match != i then error end end end;
//! if !isundefined(match) then
//!   alias i: match do if c(i) then S end end;
//!   for i: T do if i != match then if c(i) then error end end end
//! end
//! ```
//!
//! Where this does not fail, the other iterations do nothing before the match and nothing after it. So the original
//! does the same, in whatever order it runs.

use unweave_model::visit::{Node, NodeMut};
use unweave_model::*;

use super::{add_local, sequence};
use crate::Asymmetry;
use crate::code::{Code, code};
use crate::order::{is_pure, pure_procedures};

/// The model with these loops rewritten, and the spans of those that could be. Nothing if none could.
#[inline(never)]
pub fn with_single_matches(model: &Model, loops: &[Asymmetry]) -> Option<(Model, Vec<Span>)> {
    let pure = pure_procedures(model);
    let mut rewritten = model.clone();
    let mut done = Vec::new();
    for Code { frame, nodes } in code(&mut rewritten) {
        let mut rewriter = Rewriter { types: &model.types, pure: &pure, loops, frame, done: &mut done };
        nodes.into_iter().for_each(|node| rewriter.rewrite(node));
    }
    (!done.is_empty()).then_some((rewritten, done))
}

struct Rewriter<'a> {
    types: &'a Types,
    pure: &'a [bool],
    loops: &'a [Asymmetry],
    frame: &'a mut Frame,
    done: &'a mut Vec<Span>,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, node: NodeMut) {
        let NodeMut::Stmt(stmt) = node else { return };
        // A loop's conditions are copied before the loops inside it turn into assignments.
        let original = self.is_wanted(stmt).then(|| stmt.clone());
        NodeMut::Stmt(stmt).children(&mut |child| self.rewrite(child));
        if let Some(Stmt { kind: StmtKind::For(counter, original), span }) = original
            && let StmtKind::For(_, body) = &stmt.kind
            && let Some(checked) = self.checked(&counter, &original, body, span)
        {
            *stmt = checked;
            self.done.push(span);
        }
    }

    /// The loops of `for i: A; j: B do` have one span, so the type must fit too.
    fn is_wanted(&self, stmt: &Stmt) -> bool {
        let StmtKind::For(counter, _) = &stmt.kind else { return false };
        let ty = self.frame.bound[counter.variable.index()].ty;
        let is_number = |ty| self.types.scalar(ty).kind == ScalarKind::Integer;
        let runs_over = |set| is_number(set) && is_number(ty) || self.types.members(ty).iter().any(|it| it.0 == set);
        self.loops.iter().any(|each| each.span == stmt.span && runs_over(each.scalarset))
    }

    fn checked(&mut self, counter: &Counter, original: &[Stmt], body: &[Stmt], span: Span) -> Option<Stmt> {
        let stmt = |kind| Stmt { kind, span };
        let choice = |arms| stmt(StmtKind::If { arms, otherwise: Vec::new() });
        let fail = stmt(StmtKind::Error(FaultKind::Error("several iterations match".into())));
        let others_are_idle = self.conditions(original, &fail);
        let ty = self.frame.bound[counter.variable.index()].ty;
        let always_acts = others_are_idle.last() == Some(&fail);
        // The domain is evaluated twice, and `match` starts undefined.
        if always_acts || !is_constant(&counter.domain) || !self.types.scalar(ty).undefinable {
            return None;
        }
        let matched = add_local(self.types, self.frame, "match", ty, span)?;
        let current = Expr { kind: ExprKind::Bound(counter.variable), ty, span };
        let is_unmatched = Expr::boolean(ExprKind::IsUndefined(Box::new(matched.clone().into())), span);
        let is_other = fold::binary(BinaryOp::NotEqual, matched.clone().into(), current.clone());
        let record = choice(vec![
            Arm { condition: is_unmatched.clone(), body: vec![stmt(StmtKind::Assign(matched.clone(), current))] },
            Arm { condition: is_other.clone(), body: vec![fail] },
        ]);
        let each = |body| stmt(StmtKind::For(counter.clone(), body));
        let mut iteration = vec![stmt(StmtKind::Let(counter.variable, matched.clone().into()))];
        iteration.extend_from_slice(body);
        let afterwards = each(vec![choice(vec![Arm { condition: is_other, body: others_are_idle }])]);
        let statements = vec![
            stmt(StmtKind::Undefine(matched)),
            each(self.conditions(original, &record)),
            choice(vec![Arm { condition: is_unmatched.negated(), body: vec![sequence(iteration, span), afterwards] }]),
        ];
        Some(sequence(statements, span))
    }

    /// The statements as far as they only look. Where they would change something or leave, `instead` runs.
    fn conditions(&self, body: &[Stmt], instead: &Stmt) -> Vec<Stmt> {
        use StmtKind::*;
        let mut looking = Vec::new();
        for stmt in body {
            let kind = match &stmt.kind {
                Let(..) | Alias(..) | Assert(..) | Error(_) | Skip if is_pure(Node::Stmt(stmt), self.pure) => {
                    stmt.kind.clone()
                }
                If { arms, otherwise } if arms.iter().all(|arm| is_pure(Node::Expr(&arm.condition), self.pure)) => {
                    let arm =
                        |arm: &Arm| Arm { condition: arm.condition.clone(), body: self.conditions(&arm.body, instead) };
                    If { arms: arms.iter().map(arm).collect(), otherwise: self.conditions(otherwise, instead) }
                }
                For(counter, body) if is_constant(&counter.domain) => {
                    For(counter.clone(), self.conditions(body, instead))
                }
                _ => {
                    looking.push(instead.clone());
                    break;
                }
            };
            looking.push(Stmt { kind, span: stmt.span });
        }
        looking
    }
}

fn is_constant(domain: &Domain) -> bool {
    match domain {
        Domain::Type(_) => true,
        Domain::Steps(steps) => steps.iter().all(|step| step.as_constant().is_some()),
    }
}
