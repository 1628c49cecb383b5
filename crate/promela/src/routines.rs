//! The statements of each proctype, for naming those that never ran.

use unweave_model::Span;
use unweave_model::coverage::Routine;

use crate::program::{Action, Body, Program, Stmt};

/// One for each proctype that is no claim. Jumps are no steps of their own, and a correct model never runs `assert(false)`.
pub fn routines(program: &Program) -> Vec<Routine> {
    let routines = program.proctypes.iter().filter(|proctype| proctype.name != "never").map(|proctype| {
        let mut statements = Vec::new();
        collect(&proctype.body, &proctype.body.statements, &mut statements);
        statements.dedup();
        let title = if proctype.name == "init" { "init".into() } else { format!("proctype {}", proctype.name) };
        Routine { title, span: proctype.span, rule: None, statements }
    });
    routines.collect()
}

fn collect(body: &Body, statements: &[Stmt], out: &mut Vec<Span>) {
    for statement in statements {
        match statement {
            Stmt::Step(step) => match &body.steps[*step].action {
                Action::Assert(condition) if condition.as_constant() == Some(0) => return,
                _ => out.push(body.steps[*step].span),
            },
            Stmt::Choice { options, .. } => options.iter().for_each(|option| collect(body, option, out)),
            Stmt::Block(_, inner) | Stmt::Sequence(inner) => collect(body, inner, out),
            Stmt::Unless(parts) => parts.chunks(1).for_each(|part| collect(body, part, out)),
            Stmt::Labelled(_, inner) => collect(body, std::slice::from_ref(inner), out),
            Stmt::Goto(..) | Stmt::Break(_) => {}
        }
    }
}
