//! The start states and the symmetry, which all reductions of one model share.

use std::rc::Rc;

use unweave_model::{Batch, Engine, Interpreter, Model, PropertyId};
use unweave_search::System;

use crate::job::Ending;
use crate::setup::Setup;
use crate::symmetry::Symmetries;

/// What every search of one model starts from.
#[derive(Clone)]
pub(crate) struct Ground {
    pub setup: Rc<Setup>,
    pub symmetries: Symmetries,
    /// Not canonicalised.
    pub starts: Batch,
    /// The covers that start rules hit.
    pub covered: Vec<PropertyId>,
}

impl Ground {
    /// Runs the start rules, which may fault, and chooses the symmetry.
    pub fn new(setup: Rc<Setup>) -> Result<Self, Ending> {
        let mut interpreter = Interpreter::new(setup.model.clone());
        let starts = setup.start_states(&mut interpreter);
        setup.print(&interpreter.take_output());
        let covered = (0..setup.model.properties.len()).map(PropertyId::new).filter(|&id| interpreter.covered(id));
        Ok(Self { starts: starts?, covered: covered.collect(), symmetries: Symmetries::choose(&setup), setup })
    }

    /// A system with this symmetry, for `self.symmetries.model` or a model derived from it.
    pub fn system(&self, model: Rc<Model>) -> System {
        let mut system = self.setup.system(model, &self.starts);
        system.canonical = self.symmetries.canonical(&self.setup);
        system
    }
}
