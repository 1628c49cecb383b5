//! The values of a user's expressions along a run.

use std::rc::Rc;

use serde::Serialize;
use ts_rs::TS;
use unweave_model::{Interpreter, QueryId};

use super::{Path, Stepper};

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
        let watches = translation.expressions.into_iter().map(|expression| match expression {
            Ok(query) => Watch { values: run.states().map(|state| show(query, state)).collect(), error: None },
            Err(error) => Watch { values: Vec::new(), error: Some(error) },
        });
        Ok(watches.collect())
    }
}
