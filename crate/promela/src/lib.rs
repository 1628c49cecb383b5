//! The Promela front end: it turns processes and channels into guarded commands.
//!
//! `text` makes tokens and expands macros. `parser` resolves names and gives a `program`. `analysis` finds its
//! processes, channels and values, and which steps can be merged. `lower` writes the rules.
//!
//! ```
//! use unweave_model::source::Request;
//!
//! let source = "byte count; active [2] proctype worker() { count++ }";
//! let model = unweave_promela::translate(&Request { source, ..Request::default() }).model.unwrap();
//! let names: Vec<_> = model.rules.iter().map(|rule| &rule.name).collect();
//! assert_eq!(names, ["worker[0]:1 count++", "worker[1]:1 count++"]);
//! ```

mod analysis;
mod lower;
mod parser;
mod program;
mod routines;
mod text;

use unweave_model::Arrange;
use unweave_model::source::{Diagnostic, Request, Severity, Translation};

pub use analysis::MOST_PROCESSES;

type Outcome<T> = Result<T, Box<Diagnostic>>;

fn fail<T>(span: unweave_model::Span, message: impl Into<String>) -> Outcome<T> {
    Err(Diagnostic::error(message, span).into())
}

/// The name of the property that forbids cycles through `accept` labels. Unlike a claim, it leaves end states checked.
pub const ACCEPTANCE: &str = "acceptance";

/// The name of the property that forbids cycles without `progress` labels. It is checked only on request.
pub const NON_PROGRESS: &str = "non-progress";

/// Translates a Promela model.
pub fn translate(request: &Request) -> Translation {
    if let Some(refusal) = request.refusal() {
        return refusal;
    }
    let mut translation = Translation::default();
    let program = parser::parse(request, &mut translation);
    translation.diagnostics.extend(program.as_ref().and_then(warn_of_process_count));
    let lowered = program.map(|program| lower::lower(request, &program));
    match lowered {
        Some(Ok((model, watches))) => (translation.model, translation.expressions) = (Some(model), watches),
        Some(Err(error)) => translation.diagnostics.push(*error),
        None => {}
    }
    translation.expressions.resize(request.expressions.len(), Err("the model has errors".into()));
    translation.diagnostics.arrange_by_key(|diagnostic| diagnostic.span.map(|span| span.start));
    translation.diagnostics.dedup();
    translation
}

fn warn_of_process_count(program: &program::Program) -> Option<Diagnostic> {
    let span = program.first_use(&program::ExprKind::ProcessCount).filter(|_| program.runs_claim())?;
    let warning = Diagnostic::error("while a claim is checked, `_nr_pr` counts it as a process, as in SPIN", span);
    let help = "`_nr_pr == 1` then never holds in a process; `--property none` checks without the claim".to_owned();
    Some(Diagnostic { severity: Severity::Warning, ..warning.with_help(help) })
}
