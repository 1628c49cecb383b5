//! The statements that a search can be said to have run, or never to have reached.

use rustc_hash::FxHashSet;

use crate::visit::{self, Node};
use crate::{Model, RuleId, Span, Stmt, StmtKind};

/// A rule, procedure or proctype of the source text.
#[derive(Clone, Debug)]
pub struct Routine {
    /// What it is and its name, as in `procedure Send`.
    pub title: String,
    pub span: Span,
    /// Set for a rule, which can fire although it has no statements.
    pub rule: Option<RuleId>,
    /// In the order of the text. A statement has run once any [`Stmt`] with its span has.
    pub statements: Vec<Span>,
}

/// The routines of a model whose rules and procedures are those of its source.
///
/// Code that can only fail is left out, since a correct model never runs it. So are procedures that no rule calls.
pub fn routines(model: &Model) -> Vec<Routine> {
    let mut failing = Vec::new();
    for procedure in &model.procedures {
        failing.push(always_fails(&procedure.body, &failing));
    }
    let routine = |title, span, rule, body: &[Stmt]| {
        let mut statements = Vec::new();
        collect(body, &failing, &mut statements);
        // The aliases around several rules are statements of each.
        statements.retain(|&statement| statement.to(span) == span);
        statements.dedup();
        Routine { title, span, rule, statements }
    };
    let called = model.procedures.iter().zip(called_procedures(model)).filter(|&(_, is_called)| is_called);
    // A front end may make several variants of one procedure.
    let mut seen = FxHashSet::default();
    let procedures = called.filter(|(it, _)| seen.insert(it.span)).map(|(it, _)| {
        let kind = if it.result.is_some() { "function" } else { "procedure" };
        routine(format!("{kind} {}", it.name), it.span, None, &it.body)
    });
    let starts = model.starts.iter().map(|it| routine(format!("start state \"{}\"", it.name), it.span, None, &it.body));
    let rules = model.rules.iter().enumerate().filter(|(_, it)| !always_fails(&it.body, &failing));
    let rules =
        rules.map(|(id, it)| routine(format!("rule \"{}\"", it.name), it.span, Some(RuleId::new(id)), &it.body));
    procedures.chain(starts).chain(rules).collect()
}

fn collect(body: &[Stmt], failing: &[bool], out: &mut Vec<Span>) {
    if always_fails(body, failing) {
        return;
    }
    for stmt in body.iter().take_while(|stmt| !fails(stmt, failing)) {
        out.push(stmt.span);
        stmt.bodies().into_iter().for_each(|inner| collect(inner, failing, out));
    }
}

/// Whether code runs straight into a failure. `failing` says so of each earlier procedure.
fn always_fails(body: &[Stmt], failing: &[bool]) -> bool {
    body.iter().take_while(|stmt| !stmt.may_leave()).any(|stmt| fails(stmt, failing))
}

fn fails(stmt: &Stmt, failing: &[bool]) -> bool {
    match &stmt.kind {
        StmtKind::Error(_) => true,
        StmtKind::Assert(condition, _) => condition.as_constant() == Some(0),
        StmtKind::Call(call) => failing.get(call.procedure.index()) == Some(&true),
        _ => false,
    }
}

fn called_procedures(model: &Model) -> Vec<bool> {
    fn mark(node: Node, is_called: &mut [bool]) {
        node.call().into_iter().for_each(|call| is_called[call.procedure.index()] = true);
    }
    let mut is_called = vec![false; model.procedures.len()];
    for rule in model.starts.iter().chain(&model.rules) {
        rule.guard.iter().for_each(|conjunct| Node::Expr(conjunct).walk(&mut |node| mark(node, &mut is_called)));
        visit::walk(&rule.body, &mut |node| mark(node, &mut is_called));
    }
    for (index, procedure) in model.procedures.iter().enumerate().rev() {
        if is_called[index] {
            visit::walk(&procedure.body, &mut |node| mark(node, &mut is_called));
        }
    }
    is_called
}

impl Stmt {
    /// The lists of statements right inside this one.
    pub fn bodies(&self) -> Vec<&[Stmt]> {
        match &self.kind {
            StmtKind::If { arms, otherwise } => arms.iter().map(|arm| &arm.body[..]).chain([&otherwise[..]]).collect(),
            StmtKind::For(_, body) | StmtKind::While(_, body) => vec![body],
            _ => Vec::new(),
        }
    }

    /// Whether it holds a return or an assumption, after which the next statement may not run.
    pub fn may_leave(&self) -> bool {
        matches!(self.kind, StmtKind::Return(_) | StmtKind::Assume(_))
            || self.bodies().into_iter().flatten().any(Self::may_leave)
    }
}
