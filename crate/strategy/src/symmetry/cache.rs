//! Saves the analyses of one model from each judging its symmetry again.

use std::cell::RefCell;
use std::rc::Rc;

use unweave_model::{Model, TypeId};
use unweave_symmetry::OrderDependence;

/// [`OrderDependence::symmetric`], for the model that was judged last.
#[derive(Default)]
pub(crate) struct SymmetricScalarsets(RefCell<Option<(Rc<Model>, Vec<TypeId>)>>);

impl SymmetricScalarsets {
    /// Takes the result of an analysis of the model, or of one with subranges retyped.
    pub(super) fn remember(&self, model: &Rc<Model>, order: &OrderDependence) -> Vec<TypeId> {
        let mut symmetric = order.symmetric();
        let declared = unweave_symmetry::scalarsets(&model.types);
        symmetric.retain(|set| declared.contains(set));
        self.0.replace(Some((model.clone(), symmetric.clone())));
        symmetric
    }

    /// A search starts from the states of the `original`, even if it runs a strict model whose start rules give others.
    pub fn of(&self, model: &Rc<Model>, original: &Rc<Model>) -> Vec<TypeId> {
        let known = self.0.borrow().as_ref().filter(|(last, _)| Rc::ptr_eq(last, model)).map(|(_, it)| it.clone());
        known.unwrap_or_else(|| self.remember(model, &OrderDependence::with_starts_of(model, original)))
    }
}
