//! What all jobs of one check share, and how they get engines and explorers.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use unweave_compile::host::Loader;
use unweave_compile::{Compiled, CrossCheck};
use unweave_model::source::{self, nearest, plain_spaces};
use unweave_model::{Batch, Engine, Instances, Interpreter, Model, PropertyId, limits};
use unweave_search::store::{Bitstate, Cache, Compact, Exact};
use unweave_search::{BreadthFirst, Budget, DepthFirst, Explorer, Graph, System};

use crate::job::Ending;
use crate::language::{Diagnostic, Source};
use crate::trace::{self, Narrator};
use crate::{Bytes, Host, Options, Search, Store, combination};

pub(crate) struct Setup {
    /// The model as written, with the properties selected. Every trace is a run of it.
    pub model: Rc<Model>,
    pub source: Source,
    pub options: Options,
    /// Breadth-first or depth-first.
    pub order: Search,
    pub host: Host,
    pub budget: Budget,
    notes: RefCell<Vec<String>>,
    output: RefCell<String>,
    engine_used: Cell<crate::Engine>,
    disagreement: Rc<OnceCell<String>>,
}

impl Setup {
    /// Translates the model and checks the options against it. There is no setup if a diagnostic is an error.
    pub fn new(text: &str, mut options: Options, host: Host) -> (Option<Self>, Vec<Diagnostic>) {
        let source = Source::new(text, options.language);
        let source::Translation { model, mut diagnostics, .. } = source.translate(&options.definitions(), &[]);
        let order = combination::search_order(&options).map_err(|why| source::Diagnostic::error(why, None));
        let order = order.map_err(|error| diagnostics.push(error)).ok();
        let model = model.and_then(|model| configure(model, &options).map_err(|error| diagnostics.push(error)).ok());
        options.deadlock = model.as_ref().map_or(options.deadlock, |model| source.deadlock(model, options.deadlock));
        let diagnostics = diagnostics.into_iter().map(|diagnostic| source.render(diagnostic)).collect();
        let setup = model.zip(order).map(|(model, order)| Self {
            model: Rc::new(model),
            source,
            order,
            engine_used: Cell::new(if host.loader.is_some() { options.engine } else { crate::Engine::Interpreter }),
            disagreement: Rc::default(),
            host,
            budget: Budget::new(options.memory.unwrap_or(Bytes::DEFAULT_BUDGET).0),
            options,
            notes: RefCell::default(),
            output: RefCell::default(),
        });
        (setup, diagnostics)
    }

    /// Adds a note to the report, unless it has it already.
    pub fn note(&self, note: impl Into<String>) {
        let note = note.into();
        let mut notes = self.notes.borrow_mut();
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub fn take_notes(&self) -> Vec<String> {
        self.notes.take()
    }

    /// Passes on what the model has printed.
    pub fn print(&self, text: &str) {
        self.output.borrow_mut().push_str(text);
    }

    pub fn take_output(&self) -> String {
        self.output.take()
    }

    /// The model with only those of its selected properties that are wanted.
    pub fn model_with(&self, is_wanted: impl Fn(PropertyId) -> bool) -> Rc<Model> {
        let mut model = self.model.clone();
        for (index, property) in self.model.properties.iter().enumerate() {
            if property.selected && !is_wanted(PropertyId::new(index)) {
                Rc::make_mut(&mut model).properties[index].selected = false;
            }
        }
        model
    }

    /// The model's start states, or the violation if one faults.
    pub fn start_states(&self, interpreter: &mut Interpreter) -> Result<Batch, Ending> {
        interpreter.start_states().map_err(|(instance, fault)| {
            trace::start_fault(&Narrator::new(&self.model, &self.source), instance, &fault).into()
        })
    }

    /// The engine that the options ask for, running the model or one derived from it.
    pub fn engine(&self, model: Rc<Model>) -> Box<dyn Engine> {
        let interpreter = Interpreter::new(model.clone());
        let Some(loader) = self.loader() else { return Box::new(interpreter) };
        match Compiled::new(model, loader) {
            Ok(compiled) if self.options.engine == crate::Engine::Both => {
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
    pub fn loader(&self) -> Option<Rc<dyn Loader>> {
        self.host.loader.clone().filter(|_| self.engine_used() != crate::Engine::Interpreter)
    }

    /// Which engine [`Self::engine`] gives.
    pub fn engine_used(&self) -> crate::Engine {
        self.engine_used.get()
    }

    /// The first thing on which compiled code and the interpreter differed, if both run.
    pub fn disagreement(&self) -> Option<&String> {
        self.disagreement.get()
    }

    /// A system without symmetry for the model, or for one derived from it that has the same states.
    pub fn system(&self, model: Rc<Model>, starts: &Batch) -> System {
        System::new(&model, self.engine(model.clone()), starts.clone(), self.options.deadlock.into())
    }

    /// A search of the graph, with the order and the store that the options ask for.
    pub fn explorer(&self, graph: Box<dyn Graph>) -> Box<dyn Explorer> {
        let bits = self.model.state.bits();
        let words = self.model.words();
        let store: Box<dyn unweave_search::store::Store> = match self.options.store {
            Store::Exact => Box::new(Exact::new(bits, &self.budget)),
            Store::Compact => Box::new(Compact::new(words, &self.budget)),
            Store::Bitstate => Box::new(Bitstate::new(words, &self.budget)),
            Store::Cache => Box::new(Cache::new(bits, &self.budget)),
        };
        match self.order {
            Search::Dfs => Box::new(DepthFirst::new(graph, store, &self.budget)),
            Search::Bfs | Search::Auto => Box::new(BreadthFirst::new(graph, store, &self.budget)),
        }
    }
}

/// Applies the options that are part of a model's meaning, unless it cannot even start.
fn configure(mut model: Model, options: &Options) -> Result<Model, source::Diagnostic> {
    if Batch::new(model.words()).would_overflow(Instances::new(&model.starts).count()) {
        let message = format!("the start states would take more than the limit of {} MB", limits::BATCH_BYTES >> 20);
        return Err(source::Diagnostic::error(message, model.starts[0].span));
    }
    model.loop_limit = options.loop_limit.unwrap_or(model.loop_limit);
    // Nobody can tell by eye which space or apostrophe a name has.
    let as_typed = |name: &str| plain_spaces(name).replace(['‘', '’'], "'");
    let wanted: Vec<_> = options.properties.iter().map(|name| as_typed(name)).collect();
    let names = || model.properties.iter().map(|property| property.name.as_str());
    if let Some(unknown) = wanted.iter().find(|name| *name != "none" && !names().any(|it| as_typed(it) == **name)) {
        let help = match nearest(unknown, names()) {
            Some(name) => format!("Did you mean \"{name}\"?"),
            None if model.properties.is_empty() => "The model has no properties.".into(),
            None => format!("The model has \"{}\".", names().take(12).collect::<Vec<_>>().join("\", \"")),
        };
        return Err(source::Diagnostic::error(format!("There is no property \"{unknown}\"."), None).with_help(help));
    }
    if !options.properties.is_empty() {
        for property in &mut model.properties {
            property.selected = wanted.contains(&as_typed(&property.name));
        }
    }
    Ok(model)
}
