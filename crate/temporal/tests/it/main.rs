//! The translation against direct evaluation, and the searches against textbook fixed points.

mod oracle;
mod searches;
mod translation;

use std::rc::Rc;

use unweave_model::Model;
use unweave_model::source::Request;
use unweave_testkit::coupled::seeds;

fn model(source: &str) -> Rc<Model> {
    let translation = unweave_murphi::translate(&Request { source, ..Request::default() });
    Rc::new(translation.model.unwrap_or_else(|| panic!("{source}\n{:#?}", translation.diagnostics)))
}
