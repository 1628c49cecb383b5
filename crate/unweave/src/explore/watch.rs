//! The values of a user's expressions along a run.

use std::rc::Rc;

use serde::Serialize;
use ts_rs::TS;
use unweave_model::{Batch, Cell, Interpreter, Model, QueryId};

use super::{Path, Stepper};
use crate::trace::show_value;

/// One expression over a run.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Watch {
    /// Its value in each state, or nothing if it has an error.
    pub values: Vec<String>,
    pub error: Option<String>,
}

impl Stepper {
    /// Evaluates each expression in every state of a path.
    pub fn watch(&mut self, path: &Path, expressions: &[String]) -> Result<Vec<Watch>, String> {
        let (run, _) = self.follow(path)?;
        let translation = self.setup.source.translate(&self.setup.options.definitions(), expressions);
        let model = translation.model.filter(|model| model.state == self.setup.model.state);
        let model = Rc::new(model.ok_or("These expressions cannot be evaluated in this model's states.")?);
        let mut interpreter = Interpreter::new(model.clone());
        let mut show = |query: QueryId, state: &[u64]| {
            let query = &model.queries[query.index()];
            match interpreter.evaluate(&query.frame, &[], &query.value, state) {
                Ok(value) => model.types.show(query.value.ty, value),
                Err(fault) => format!("({})", fault.kind),
            }
        };
        let watches = translation.expressions.into_iter().zip(expressions).map(|(expression, text)| match expression {
            Ok(query) => Watch { values: run.states().map(|state| show(query, state)).collect(), error: None },
            Err(error) => match as_printed(&model, text, &run) {
                Some(values) => Watch { values, error: None },
                None => Watch { values: Vec::new(), error: Some(error) },
            },
        });
        Ok(watches.collect())
    }
}

/// Reads what a trace prints but the language cannot say: a path such as `net{0}` or `P[1]:x`, alone or compared
/// with a value such as `line 12`.
fn as_printed(model: &Model, text: &str, run: &Batch) -> Option<Vec<String>> {
    let types = &model.types;
    let comparison = ["!=", "==", "="].into_iter().find_map(|sign| Some((text.split_once(sign)?, sign != "!=")));
    let path = comparison.map_or(text, |((path, _), _)| path).trim();
    let is_part = |cell: &Cell| {
        cell.path.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[', '{']))
    };
    let cells: Vec<_> = model.cells().into_iter().filter(is_part).collect();
    let first = cells.first()?;
    let show = |state| show_value(types, &cells, path.len(), state);
    let Some(((_, wanted), equal)) = comparison else { return Some(run.states().map(show).collect()) };
    let wanted = wanted.trim();
    // A misspelt value must stay an error, and not read as "false".
    let scalar = types.scalar(first.ty);
    let is_value = wanted == "undefined"
        || wanted.parse::<i64>().is_ok()
        || (scalar.low..=scalar.high).take(1 << 16).any(|value| types.show(first.ty, Some(value)) == wanted)
        || run.states().any(|state| show(state) == wanted);
    is_value.then(|| run.states().map(|state| ((show(state) == wanted) == equal).to_string()).collect())
}
