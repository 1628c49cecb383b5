//! Tests the analysis against the interpreter.

mod claims;
mod dead_variables;
mod networks;

use std::rc::Rc;

use unweave_model::Model;
use unweave_model::source::Request;

fn translate(source: &str) -> Rc<Model> {
    let translation = unweave_murphi::translate(&Request { source, ..Request::default() });
    Rc::new(translation.model.unwrap_or_else(|| panic!("{:?}\n{source}", translation.diagnostics)))
}
