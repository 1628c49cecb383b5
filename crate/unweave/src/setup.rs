//! A model that has been read, with options that fit it.

use std::rc::Rc;

use unweave_model::slice::{Projection, Slice};
use unweave_model::source::{self, nearest, plain_spaces};
use unweave_model::{Batch, Instances, Model, PropertyKind, Span, limits};
use unweave_strategy::{Context, Settings, SourceText};

use crate::language::{Diagnostic, Source};
use crate::{Host, Options};

/// What every entry point starts from.
pub(crate) struct Setup {
    /// The model as written, with the properties selected. Every trace is a run of it.
    pub model: Rc<Model>,
    /// From its states to those of the model that is searched, which is the context's.
    pub projection: Projection,
    pub source: Rc<Source>,
    pub options: Options,
    pub host: Host,
    /// What the strategy works with.
    pub context: Rc<Context>,
}

impl Setup {
    /// Translates the model and checks the options against it. There is no setup if a diagnostic is an error.
    pub fn new(text: &str, options: Options, host: Host) -> (Option<Self>, Vec<Diagnostic>) {
        Self::from_source(Source::with_files(text, &options), options, host)
    }

    pub fn from_source(source: Source, options: Options, host: Host) -> (Option<Self>, Vec<Diagnostic>) {
        let source::Translation { model, mut diagnostics, .. } = source.translate(&options.definitions(), &[]);
        let settings = options.settings().map_err(|why| diagnostics.push(source::Diagnostic::error(why, None))).ok();
        let model = model.and_then(|model| configure(model, &options).map_err(|error| diagnostics.push(error)).ok());
        let diagnostics = source.render_with_fix(diagnostics, &options.definitions());
        let setup = model.zip(settings).map(|(model, settings)| Self::of(model, source, options, settings, host));
        (setup, diagnostics)
    }

    fn of(model: Model, source: Source, mut options: Options, mut settings: Settings, host: Host) -> Self {
        options.deadlock = source.deadlock(&model, options.deadlock);
        settings.deadlock = options.deadlock.into();
        let model = Rc::new(model);
        let (searched, projection) = match source.omits_unread_variables().then(|| Slice::of(&model)) {
            Some(slice) => (Rc::new(slice.model), slice.projection),
            None => (model.clone(), Projection::identity(&model)),
        };
        let source = Rc::new(source);
        let mut context = Context::new(searched, settings, source.clone(), host.loader.clone());
        context.team = options.workers.team(options.budget(), &host, source.processes);
        let context = Rc::new(context);
        Self { model, projection, source, options, host, context }
    }
}

impl SourceText for Source {
    fn text(&self, span: Span) -> &str {
        Source::text(self, span)
    }

    fn line(&self, span: Span) -> u32 {
        self.locate(span).line
    }
}

/// Applies the options that are part of a model's meaning, unless it cannot even start.
pub(crate) fn configure(mut model: Model, options: &Options) -> Result<Model, source::Diagnostic> {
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
    if options.every.is_some() {
        let others = model.properties.iter_mut().filter(|it| !matches!(it.kind, PropertyKind::Invariant(_)));
        others.for_each(|property| property.selected = false);
        if let Some(name) = wanted.iter().find(|name| *name != "none")
            && !model.properties.iter().any(|property| property.selected)
        {
            let message = format!("\"{name}\" is not an invariant, so it cannot be proved for every size.");
            return Err(source::Diagnostic::error(message, None).with_help("Check it size by size.".to_owned()));
        }
    }
    Ok(model)
}
