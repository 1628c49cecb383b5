//! The translation against direct evaluation, and the searches against textbook fixed points.

mod oracle;
mod searches;
mod translation;

use std::rc::Rc;

use unweave_model::Model;
use unweave_model::source::Request;

fn model(source: &str) -> Rc<Model> {
    let translation = unweave_murphi::translate(&Request { source, constants: &[], expressions: &[] });
    Rc::new(translation.model.unwrap_or_else(|| panic!("{source}\n{:#?}", translation.diagnostics)))
}

/// How many seeds a test tries: `usual`, unless `UNWEAVE_SEEDS` asks for another number.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("UNWEAVE_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}
