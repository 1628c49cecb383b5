//! Representatives, generated code and the order analysis, against trying every permutation.

mod generated;
mod mixing;
mod oracle;
mod order;
mod representatives;
mod rewriting;
mod subranges;

use std::rc::Rc;

use unweave_model::Model;
use unweave_model::source::Request;

fn model(source: &str) -> Rc<Model> {
    let translation = unweave_murphi::translate(&Request { source, ..Request::default() });
    Rc::new(translation.model.unwrap_or_else(|| panic!("{source}\n{:#?}", translation.diagnostics)))
}
