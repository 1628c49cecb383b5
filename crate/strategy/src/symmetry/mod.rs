//! Decides which permutations a search may use, and what takes their place if they lead to a false alarm.

mod cache;
mod group;
mod notes;

use std::rc::Rc;

use unweave_model::{Batch, Model, PropertyId, TypeId};
use unweave_search::Canonical;
use unweave_symmetry::{Canonicaliser, EarlyExits, OrderDependence, Reason, Subranges, Unread, with_single_matches};

use crate::{Context, Engine, Symmetry};
pub(crate) use cache::SymmetricScalarsets;
use group::Group;

type Analyse = fn(&Rc<Model>) -> Option<Subranges>;

/// The symmetry of one search.
#[derive(Clone)]
pub(crate) struct Symmetries {
    /// The model to search: the original, or one with the same rules and layout that is bad in more of its states.
    pub model: Rc<Model>,
    /// The names of the scalarsets in use.
    pub names: Vec<String>,
    group: Group,
    /// The model before it was made strict, and all its code that stops early, if the symmetry has been proved.
    lenient: Option<(Rc<Model>, EarlyExits)>,
    /// Why other scalarsets are not in use.
    objections: Vec<String>,
    rewritten: Option<Rewritten>,
    pub choice: SymmetryChoice,
}

/// All that the symmetry of a safety search depends on, besides the model and the settings. See [`Symmetries::of`].
#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum SymmetryChoice {
    None,
    /// With `rewrites`, loops that depend on their order are rewritten if that gives more symmetry.
    Declared {
        rewrites: bool,
    },
    WithSubranges {
        rewrites: bool,
    },
}

/// What was done to the loops that depend on their order.
#[derive(Clone)]
struct Rewritten {
    unread: Option<Rc<Unread>>,
    note: String,
}

impl Symmetries {
    /// What the settings ask for in the safety search, with notes on what they cannot have.
    pub fn choose(context: &Context) -> Self {
        let is_off = context.settings.symmetry == Symmetry::Off;
        let choice = if is_off { SymmetryChoice::None } else { SymmetryChoice::Declared { rewrites: true } };
        Self::of(context, choice).announced(context)
    }

    /// The symmetry of a safety search. One choice always gives the same.
    pub fn of(context: &Context, choice: SymmetryChoice) -> Self {
        let (analyse, rewrites): (Analyse, _) = match choice {
            SymmetryChoice::None => return Self::without(context.model.clone()),
            SymmetryChoice::Declared { rewrites } => (|model| Some(Subranges::left_alone(model)), rewrites),
            SymmetryChoice::WithSubranges { rewrites } => (Subranges::of, rewrites),
        };
        let model = context.model_with(|id| !context.model.properties[id.index()].kind.is_temporal());
        let Some(found) = analyse(&model) else { return Self::without(context.model.clone()) };
        context.symmetric.remember(&model, &found.order);
        if context.settings.symmetry == Symmetry::On {
            let objections = notes::objections(context, &found, &[]);
            return Self { objections, choice, ..Self::trusting(context, model, &found.order, |_| true) };
        }
        let as_written = Self::largest(context, &model, &found);
        // Most models have no such loop, and the page then needs none of the code that rewrites them.
        let is_worth_trying = rewrites && !found.order.ordered_loops().is_empty();
        let rewritten = is_worth_trying.then(|| Self::rewritten(context, model, found, analyse)).flatten();
        Self { choice, ..rewritten.filter(|it| it.exceeds(&as_written)).unwrap_or(as_written) }
    }

    /// What the settings ask for in a search for these temporal properties, which ascend.
    pub fn for_temporal(context: &Context, properties: &[PropertyId]) -> Self {
        let model = context.model_with(|id| properties.binary_search(&id).is_ok());
        if context.settings.symmetry == Symmetry::Off {
            return Self::without(model);
        }
        let order = OrderDependence::of(&model);
        // A property for each process names them one by one, which no declaration makes symmetric.
        let is_named =
            |set: TypeId| order.asymmetries().iter().any(|it| it.scalarset == set && it.reason == Reason::Number);
        for &set in order.scalarsets().iter().filter(|&&set| is_named(set)) {
            let name = notes::name(&model, set);
            context
                .note(format!("Symmetry in {name} is off for the temporal properties, which tell its values apart."));
        }
        Self::trusting(context, model, &order, |set| !is_named(set))
    }

    /// All permutations of whole scalarsets.
    fn trusting(
        context: &Context,
        model: Rc<Model>,
        order: &OrderDependence,
        may_trust: impl Fn(TypeId) -> bool,
    ) -> Self {
        let is_trusted = context.settings.symmetry == Symmetry::On;
        let mut wanted = if is_trusted { order.scalarsets().to_vec() } else { order.symmetric_if_strict() };
        wanted.retain(|&set| may_trust(set));
        let group = Group::permutations(&model, &wanted);
        wanted.iter().filter(|&&set| !group.moves(set)).for_each(|&set| context.note(notes::too_many(&model, set)));
        let strict = if is_trusted { None } else { order.strict(&model, &group.types()) };
        let lenient = (!is_trusted).then(|| (model.clone(), order.early_exits(&group.types())));
        Self { lenient, ..Self::new(context, strict.map_or(model, Rc::new), group) }
    }

    /// The most that the analysis of a model allows.
    fn largest(context: &Context, model: &Rc<Model>, found: &Subranges) -> Self {
        let group = Group::largest(found);
        let types = group.types();
        let objections = notes::objections(context, found, &types);
        let strict = found.order.strict(model, &types);
        let lenient = Some((model.clone(), found.order.early_exits(&types)));
        Self { objections, lenient, ..Self::new(context, strict.map_or(model.clone(), Rc::new), group) }
    }

    fn new(context: &Context, model: Rc<Model>, group: Group) -> Self {
        let names = group.names(&context.model);
        Self {
            model,
            names,
            group,
            lenient: None,
            objections: Vec::new(),
            rewritten: None,
            choice: SymmetryChoice::None,
        }
    }

    /// The most that is left once the loops that `found` objects to are rewritten, if any can be.
    fn rewritten(context: &Context, mut model: Rc<Model>, mut found: Subranges, analyse: Analyse) -> Option<Self> {
        let mut unread = None;
        let mut checked = Vec::new();
        if let Some((left_out, rest)) = Unread::in_loops(&model, &found.order.ordered_loops()) {
            unread = Some(Rc::new(left_out));
            model = Rc::new(rest);
            found = analyse(&model)?;
        }
        if let Some((checking, loops)) = with_single_matches(&model, &found.order.ordered_loops()) {
            checked = loops;
            model = Rc::new(checking);
            found = analyse(&model)?;
        }
        let note = notes::rewriting(context, unread.as_deref(), &checked)?;
        Some(Self { rewritten: Some(Rewritten { unread, note }), ..Self::largest(context, &model, &found) })
    }

    /// A larger symmetry for the safety search than this one, if the model's subranges give one.
    pub fn with_subranges(&self, context: &Context) -> Option<Self> {
        let rewrites = matches!(self.choice, SymmetryChoice::Declared { rewrites: true });
        let found = Self::of(context, SymmetryChoice::WithSubranges { rewrites }).announced(context);
        found.exceeds(self).then_some(found)
    }

    /// What to use after this symmetry has led to a violation that the model itself does not reach.
    pub fn after_false_alarm(&self, context: &Context) -> Self {
        let choice = match (self.choice, &self.rewritten) {
            (SymmetryChoice::Declared { .. }, Some(_)) => SymmetryChoice::Declared { rewrites: false },
            (SymmetryChoice::WithSubranges { .. }, Some(_)) => SymmetryChoice::WithSubranges { rewrites: false },
            _ => {
                context.note("Symmetry was dropped: it led to a violation that the model itself does not reach.");
                SymmetryChoice::None
            }
        };
        Self::of(context, choice).announced(context)
    }

    fn announced(self, context: &Context) -> Self {
        self.objections.iter().for_each(|note| context.note(note));
        self
    }

    /// Says how the model was rewritten, once the search is over and that has stood.
    pub fn account(&self, context: &Context) {
        if let Some(rewritten) = &self.rewritten {
            context.note(&rewritten.note);
        }
    }

    fn exceeds(&self, other: &Self) -> bool {
        self.group.order() > other.group.order()
    }

    /// Whether a model has any scalarset to permute.
    pub fn is_declared(model: &Model) -> bool {
        !unweave_symmetry::scalarsets(&model.types).is_empty()
    }

    /// No symmetry, for the model or for one with other properties selected.
    pub fn without(model: Rc<Model>) -> Self {
        let group = Group::permutations(&model, &[]);
        Self {
            model,
            names: Vec::new(),
            group,
            lenient: None,
            objections: Vec::new(),
            rewritten: None,
            choice: SymmetryChoice::None,
        }
    }

    /// A model that agrees with [`Self::model`] in the reachable states, and is symmetric in all others too. What is
    /// dead in it stays dead when a state is permuted, whichever element a quantifier then meets first.
    pub fn symmetric_in_any_state(&self) -> Rc<Model> {
        let strict = self.lenient.as_ref().and_then(|(model, early_exits)| early_exits.removed_from(model));
        strict.map_or_else(|| self.model.clone(), Rc::new)
    }

    fn unread(&self) -> Option<Rc<Unread>> {
        self.rewritten.as_ref()?.unread.clone()
    }

    /// Makes the start states of the model as written those of [`Self::model`].
    pub fn adapt_starts(&self, starts: &mut Batch) {
        if let Some(unread) = self.unread() {
            unread.forget(starts.flat_from(0));
        }
    }

    /// The subranges that have values that move. Their types do not show it, as those of scalarsets do.
    pub fn renamed_subranges(&self) -> Vec<TypeId> {
        self.group.renamed_subranges(&self.model)
    }

    /// The real start states, and what moving those values makes of them: all such states, or at least `enough`.
    ///
    /// The start rules of [`Self::model`] may give others, as they share its rewritten procedures.
    pub fn starts_and_images(&self, starts: &Batch, enough: usize) -> Vec<Vec<u64>> {
        self.starts_and_images_under(&self.renamed_subranges(), starts, enough)
    }

    /// The same, where the values of scalarsets move too.
    pub fn starts_and_all_images(&self, starts: &Batch, enough: usize) -> Vec<Vec<u64>> {
        self.starts_and_images_under(&self.group.types(), starts, enough)
    }

    fn starts_and_images_under(&self, types: &[TypeId], starts: &Batch, enough: usize) -> Vec<Vec<u64>> {
        let mut starts = starts.clone();
        self.adapt_starts(&mut starts);
        let images = self.group.images(types, &starts, enough);
        starts.states().map(<[u64]>::to_vec).chain(images).collect()
    }

    /// A new canonicaliser, if any scalarset is in use.
    pub fn canonical(&self, context: &Context) -> Option<Box<dyn Canonical>> {
        let mut canonicaliser = self.group.canonicaliser()?;
        if context.settings.engine == Engine::Compiled
            && let Some(loader) = context.loader()
            && let Err(why) = canonicaliser.compile(&*loader)
        {
            context.note(format!("Symmetry runs without generated code, which could not be loaded: {why}"));
        }
        Some(Box::new(Representatives { canonicaliser, unread: self.unread() }))
    }
}

struct Representatives {
    canonicaliser: Canonicaliser,
    /// A replay compares the states of the model as written, which has these defined, with those of the search.
    unread: Option<Rc<Unread>>,
}

impl Canonical for Representatives {
    fn canonicalise(&mut self, states: &mut [u64]) {
        if let Some(unread) = &self.unread {
            unread.forget(states);
        }
        self.canonicaliser.canonicalise(states);
    }
}
