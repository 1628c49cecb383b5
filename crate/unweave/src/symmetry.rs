//! Decides which scalarsets a search may treat as symmetric.

use std::rc::Rc;

use unweave_model::Model;
use unweave_search::Canonical;

use crate::setup::Setup;

/// The symmetry of one search.
#[derive(Clone)]
pub(crate) struct Symmetries {
    /// The model to search: the original, or one with the same rules and states that faults in more of them.
    pub model: Rc<Model>,
    /// The names of the scalarsets in use.
    pub names: Vec<String>,
}

impl Symmetries {
    /// What the options ask for, with notes on what they cannot have.
    pub fn choose(setup: &Setup) -> Self {
        Self::none(setup)
    }

    pub fn none(setup: &Setup) -> Self {
        Self { model: setup.model.clone(), names: Vec::new() }
    }

    /// A new canonicaliser, if any scalarset is in use.
    pub fn canonical(&self, _setup: &Setup) -> Option<Box<dyn Canonical>> {
        None
    }
}
