//! What all jobs of one verification share, and how they get engines and explorers.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use unweave_compile::host::Loader;
use unweave_compile::{Compiled, CrossCheck};
use unweave_model::source::Lines;
use unweave_model::{Batch, Engine, Interpreter, Model, Property, PropertyId, Span};
use unweave_search::store::{Bitstate, Cache, Compact, Exact};
use unweave_search::{BreadthFirst, Budget, DepthFirst, Explorer, Graph, System};

use crate::symmetry::SymmetricScalarsets;
use crate::{Search, Settings, Store, Team};

/// The text of a model, for notes that point into it.
pub trait SourceText {
    /// The text that a span covers.
    fn text(&self, span: Span) -> &str;

    /// The line on which a span starts, counted from 1.
    fn line(&self, span: Span) -> u32;
}

impl SourceText for &str {
    fn text(&self, span: Span) -> &str {
        span.text(self)
    }

    fn line(&self, span: Span) -> u32 {
        Lines::new(self).number(span.start)
    }
}

/// A model with its settings, its memory budget, and the notes and output that its searches leave.
pub struct Context {
    /// With the properties selected. Every violation is a run of it.
    pub model: Rc<Model>,
    pub settings: Settings,
    pub budget: Budget,
    /// Without one, everything runs on this worker.
    pub team: Option<Team>,
    pub(crate) source: Rc<dyn SourceText>,
    pub(crate) symmetric: SymmetricScalarsets,
    loader: Option<Rc<dyn Loader>>,
    notes: RefCell<Vec<String>>,
    output: RefCell<String>,
    engine_used: Cell<crate::Engine>,
    disagreement: Rc<OnceCell<String>>,
}

impl Context {
    /// Without a loader, the model runs on the interpreter.
    pub fn new(
        model: Rc<Model>,
        settings: Settings,
        source: Rc<dyn SourceText>,
        loader: Option<Rc<dyn Loader>>,
    ) -> Self {
        Self {
            model,
            settings,
            budget: Budget::new(settings.memory),
            team: None,
            source,
            symmetric: SymmetricScalarsets::default(),
            engine_used: Cell::new(if loader.is_some() { settings.engine } else { crate::Engine::Interpreter }),
            loader,
            notes: RefCell::default(),
            output: RefCell::default(),
            disagreement: Rc::default(),
        }
    }

    /// Whether nothing can be done until another worker is heard from.
    pub(crate) fn is_waiting(&self) -> bool {
        self.team.as_ref().is_some_and(|team| team.mailbox.is_waiting())
    }

    /// Leaves a note for the user, unless it is there already.
    pub fn note(&self, note: impl Into<String>) {
        let note = note.into();
        let mut notes = self.notes.borrow_mut();
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// The notes since the last call.
    pub fn take_notes(&self) -> Vec<String> {
        self.notes.take()
    }

    /// Passes on what the model has printed.
    pub(crate) fn print(&self, text: &str) {
        self.output.borrow_mut().push_str(text);
    }

    /// What the model has printed since the last call.
    pub fn take_output(&self) -> String {
        self.output.take()
    }

    /// The properties to check.
    pub fn selected(&self) -> impl Iterator<Item = (PropertyId, &Property)> {
        let properties = self.model.properties.iter().enumerate();
        properties.filter(|(_, property)| property.selected).map(|(index, property)| (PropertyId::new(index), property))
    }

    /// The model with only those of its selected properties that are wanted.
    pub(crate) fn model_with(&self, is_wanted: impl Fn(PropertyId) -> bool) -> Rc<Model> {
        let mut model = self.model.clone();
        for (id, _) in self.selected().filter(|&(id, _)| !is_wanted(id)) {
            Rc::make_mut(&mut model).properties[id.index()].selected = false;
        }
        model
    }

    /// The engine that the settings ask for, running the model or one derived from it.
    pub fn engine(&self, model: Rc<Model>) -> Box<dyn Engine> {
        let interpreter = Interpreter::new(model.clone());
        let Some(loader) = self.loader() else { return Box::new(interpreter) };
        match Compiled::new(model, loader) {
            Ok(compiled) if self.settings.engine == crate::Engine::Both => {
                let disagreement = self.disagreement.clone();
                let report = move |text| _ = disagreement.set(text);
                Box::new(CrossCheck::new(Box::new(compiled), interpreter, Box::new(report)))
            }
            Ok(compiled) => Box::new(compiled),
            Err(reason) => {
                self.note(format!("The model runs on the slower interpreter, as its code did not load: {reason}"));
                self.engine_used.set(crate::Engine::Interpreter);
                Box::new(interpreter)
            }
        }
    }

    /// The host's loader, unless the model runs on the interpreter.
    pub(crate) fn loader(&self) -> Option<Rc<dyn Loader>> {
        self.loader.clone().filter(|_| self.engine_used() != crate::Engine::Interpreter)
    }

    /// The engine that really runs the model.
    pub fn engine_used(&self) -> crate::Engine {
        self.engine_used.get()
    }

    /// The first thing on which compiled code and the interpreter differed, if both run.
    pub(crate) fn disagreement(&self) -> Option<&String> {
        self.disagreement.get()
    }

    /// A system without symmetry for the model, or for one derived from it that has the same states.
    pub(crate) fn system(&self, model: Rc<Model>, starts: &Batch) -> System {
        System::new(&model, self.engine(model.clone()), starts.clone(), self.settings.deadlock)
    }

    /// A search of the graph, with the order and the store that the settings ask for.
    pub(crate) fn explorer(&self, graph: Box<dyn Graph>) -> Box<dyn Explorer> {
        let bits = self.model.state.bits();
        let words = self.model.words();
        let store: Box<dyn unweave_search::store::Store> = match self.settings.store {
            Store::Exact => Box::new(Exact::new(bits, &self.budget)),
            Store::Compact => Box::new(Compact::new(words, &self.budget)),
            Store::Bitstate => Box::new(Bitstate::new(words, &self.budget)),
            Store::Cache => Box::new(Cache::new(bits, &self.budget)),
        };
        match self.settings.search {
            Search::Dfs => Box::new(DepthFirst::new(graph, store, &self.budget)),
            Search::Bfs | Search::Auto => Box::new(BreadthFirst::new(graph, store, &self.budget)),
        }
    }
}
