//! Names the rules and statements that a finished search never ran.

use serde::Serialize;
use ts_rs::TS;
use unweave_model::coverage::Routine;
use unweave_model::{Arrange, Span};
use unweave_strategy::Outcome;

use crate::language::Location;
use crate::setup::Setup;

/// The most characters of a statement that are quoted.
const QUOTED: usize = 60;

/// Code that never ran: a whole rule, procedure or proctype, or statements in a row within one.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Unreached {
    /// What holds the code, as in `rule "Send"` or `proctype client`.
    pub routine: String,
    /// Whether none of that ran.
    pub whole: bool,
    /// The start of the first statement, unless the whole routine is meant.
    pub statement: Option<String>,
    /// The number of statements.
    pub statements: u32,
    /// The first statement, or the whole routine.
    pub location: Location,
}

/// What never ran, in the order of the text.
pub(crate) fn unreached(setup: &Setup, outcome: &Outcome) -> Vec<Unreached> {
    let has_run = |statement: &Span| outcome.statements_run.binary_search(statement).is_ok();
    let mut found: Vec<(Span, &Routine, &[Span])> = Vec::new();
    for routine in setup.model.routines.iter() {
        let has_fired = routine.rule.map(|rule| outcome.counts.firings[rule.index()] > 0);
        if routine.statements.iter().any(has_run) {
            let rows = routine.statements.split(has_run).filter(|row| !row.is_empty());
            found.extend(rows.map(|row| (row[0], routine, row)));
        } else if !has_fired.unwrap_or(routine.statements.is_empty()) {
            found.push((routine.span, routine, &routine.statements));
        }
    }
    found.arrange_by_key(|&(span, ..)| span);
    found.dedup_by_key(|&mut (span, ..)| span);
    let describe = |(span, routine, row): (Span, &Routine, &[Span])| Unreached {
        routine: routine.title.clone(),
        whole: span == routine.span,
        statement: (span != routine.span).then(|| opening(setup.source.text(span))),
        statements: row.len() as u32,
        location: setup.source.locate(span),
    };
    found.into_iter().map(describe).collect()
}

fn opening(statement: &str) -> String {
    let line = statement.lines().next().unwrap_or_default().trim_end();
    let start = &line[..line.floor_char_boundary(QUOTED)];
    if start.len() < statement.len() { format!("{start} …") } else { start.into() }
}
