//! The start states and the symmetry, which all reductions of one model share.

use std::rc::Rc;

use unweave_model::{Arrange, Batch, Engine, Interpreter, Model, PropertyId, RuleId, Span, Successors};
use unweave_search::System;

use crate::symmetry::Symmetries;
use crate::{Context, Failure, Violation};

/// What every search of one model starts from.
#[derive(Clone)]
pub(crate) struct StartingPoint {
    pub context: Rc<Context>,
    pub symmetries: Symmetries,
    /// Not canonicalised.
    pub starts: Batch,
    /// The covers that start rules hit.
    pub covered: Vec<PropertyId>,
    /// The statements that start rules ran.
    pub statements_run: Vec<Span>,
}

impl StartingPoint {
    /// Runs the start rules, which may fault, and chooses the symmetry.
    pub fn new(context: Rc<Context>) -> Result<Self, Box<Violation>> {
        let mut interpreter = Interpreter::new(context.model.clone());
        let starts = interpreter.start_states().map_err(|(instance, fault)| {
            let run = Batch::new(context.model.words());
            Box::new(Violation {
                failure: Failure::Start(instance, fault),
                run,
                is_shortest: true,
                phase_one: Vec::new(),
            })
        });
        context.print(&interpreter.take_output());
        let covered = (0..context.model.properties.len()).map(PropertyId::new).filter(|&id| interpreter.covered(id));
        Ok(Self {
            starts: starts?,
            covered: covered.collect(),
            statements_run: interpreter.statements_run(),
            symmetries: Symmetries::choose(&context),
            context,
        })
    }

    /// The rules that change one of the first few start states, as requests do.
    pub fn first_rules(&self) -> Vec<RuleId> {
        let mut interpreter = Interpreter::new(self.context.model.clone());
        let mut successors = Successors::new(self.context.model.words());
        // A search reports the faults.
        self.starts.states().take(16).for_each(|start| _ = interpreter.expand(start, &mut successors));
        let mut rules: Vec<_> =
            successors.moved.labels().iter().map(|&it| interpreter.instances().locate(it).0).collect();
        rules.arrange();
        rules.dedup();
        rules
    }

    /// A system with this symmetry, for `self.symmetries.model` or a model derived from it.
    pub fn system(&self, model: Rc<Model>) -> System {
        let mut system = self.context.system(model, &self.starts);
        self.symmetries.adapt_starts(&mut system.starts);
        system.canonical = self.symmetries.canonical(&self.context);
        system
    }
}
