//! The trusted parts: the fragment, the cutoffs and the checker.

mod checker;
mod fragment;

use std::rc::Rc;

use unweave_model::source::Request;
use unweave_model::{Engine, Interpreter, Model};
use unweave_proof::{Checker, Family, Obstacle, Outside, Refusal, SizedModel};

/// A model with the constant `N`, from some size on.
struct Text {
    source: String,
    first_size: u32,
}

impl Text {
    fn with(&self, lemmas: &[String]) -> String {
        lemmas.iter().fold(self.source.clone(), |source, lemma| format!("{source}\ninvariant {lemma};"))
    }
}

impl Family for Text {
    fn first_size(&self) -> u32 {
        self.first_size
    }

    fn sized(&self, lemmas: &[String]) -> Result<SizedModel, Outside> {
        let request = Request { source: &self.with(lemmas), ..Request::default() };
        let (translation, sizing) = unweave_murphi::translate_sized(&request, "N");
        let refused =
            || Outside { span: translation.diagnostics[0].span, reason: translation.diagnostics[0].message.clone() };
        Ok(SizedModel { model: translation.model.clone().ok_or_else(refused)?, sizing, names: Vec::new() })
    }

    fn at(&self, size: u32, lemmas: &[String]) -> Option<Rc<Model>> {
        let constants = [("N".into(), size.to_string())];
        let request = Request { source: &self.with(lemmas), constants: &constants, ..Request::default() };
        unweave_murphi::translate(&request).model.map(Rc::new)
    }

    fn engine(&self, model: Rc<Model>) -> Box<dyn Engine> {
        Box::new(Interpreter::new(model))
    }
}

fn checker(source: &str, first_size: u32, lemmas: &[&str]) -> Result<Checker, Obstacle> {
    let text = Text { source: source.into(), first_size };
    assert!(text.at(6, &[]).is_some(), "this is no model:\n{source}");
    Checker::new(Rc::new(text), lemmas.iter().map(|&lemma| lemma.into()).collect())
}

/// The size at which induction fails, if it does.
fn refusal(mut checker: Checker) -> Result<Option<u32>, Obstacle> {
    while !checker.has_confirmed() {
        match checker.step() {
            Ok(_) => {}
            Err(Refusal::NotInductive { size }) => return Ok(Some(size)),
            Err(Refusal::Obstacle(obstacle)) => return Err(obstacle),
        }
    }
    Ok(None)
}
