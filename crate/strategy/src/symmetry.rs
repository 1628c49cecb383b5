//! Decides which scalarsets a search may treat as symmetric, and says why it leaves out the others.

use std::rc::Rc;

use unweave_model::wording::{counted, listed};
use unweave_model::{Arrange, Model, PropertyId, Scalar, ScalarKind, Type, TypeId};
use unweave_search::Canonical;
use unweave_symmetry::{Asymmetry, Canonicaliser, MOST_VALUES, OrderDependence, Reason, Subranges, permutable};

use crate::{Context, Engine, Symmetry};

/// The most lines that one note names.
const MOST_LINES: usize = 5;

/// The symmetry of one search.
#[derive(Clone)]
pub(crate) struct Symmetries {
    /// The model to search: the original, or one with the same rules and states that faults in more of them.
    pub model: Rc<Model>,
    /// The names of the scalarsets in use.
    pub names: Vec<String>,
    group: Group,
    /// The model whose types say what the group moves. It has the same states, and may have scalarsets for subranges.
    layout: Rc<Model>,
}

/// The permutations under which states are merged.
#[derive(Clone)]
enum Group {
    /// All those of each of these scalarsets.
    Permutations(Vec<TypeId>),
    Rotations(TypeId),
}

impl Group {
    /// The number of permutations, which is the most that it can save.
    fn order(&self, model: &Model) -> f64 {
        let size = |ty: &TypeId| model.types.scalar(*ty).count();
        match self {
            Self::Permutations(scalarsets) => {
                scalarsets.iter().flat_map(|set| 1..=size(set)).map(|it| it as f64).product()
            }
            Self::Rotations(ring) => size(ring) as f64,
        }
    }
}

impl Symmetries {
    /// What the settings ask for in the safety search, with notes on what they cannot have.
    pub fn choose(context: &Context) -> Self {
        if context.settings.symmetry == Symmetry::Off {
            return Self::none(context);
        }
        let model = context.model_with(|id| !context.model.properties[id.index()].kind.is_temporal());
        let order = OrderDependence::of(&model);
        order
            .scalarsets()
            .iter()
            .filter_map(|&set| objection(context, &order, set))
            .for_each(|note| context.note(note));
        Self::trusting(context, model, &order, |_| true)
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
            let name = name(&model, set);
            context
                .note(format!("Symmetry in {name} is off for the temporal properties, which tell its values apart."));
        }
        Self::trusting(context, model, &order, |set| !is_named(set))
    }

    fn trusting(
        context: &Context,
        model: Rc<Model>,
        order: &OrderDependence,
        may_trust: impl Fn(TypeId) -> bool,
    ) -> Self {
        let is_trusted = context.settings.symmetry == Symmetry::On;
        let mut wanted = if is_trusted { order.scalarsets().to_vec() } else { order.symmetric_if_strict() };
        wanted.retain(|&set| may_trust(set));
        let scalarsets = permutable(&model.types, &wanted);
        for &set in wanted.iter().filter(|set| !scalarsets.contains(set)) {
            let name = name(&model, set);
            context.note(format!("Symmetry in {name} is off: at most {MOST_VALUES} values in all can be permuted."));
        }
        let names = scalarsets.iter().map(|&set| name(&model, set)).collect();
        let strict = if is_trusted { None } else { order.strict(&model, &scalarsets) };
        Self {
            model: strict.map_or(model.clone(), Rc::new),
            names,
            group: Group::Permutations(scalarsets),
            layout: model,
        }
    }

    /// A larger symmetry for the safety search than this one, if the model's subranges give one.
    pub fn with_subranges(&self, context: &Context) -> Option<Self> {
        let model = context.model_with(|id| !context.model.properties[id.index()].kind.is_temporal());
        let Subranges { retyped, types, rings, order } = Subranges::of(&model)?;
        for &subrange in types.iter().filter(|&&ty| model.types.name(ty).is_some() && indexes_arrays(&model, ty)) {
            objection(context, &order, subrange).into_iter().for_each(|note| context.note(note));
        }
        let (rings, scalarsets): (Vec<_>, Vec<_>) =
            order.symmetric_if_strict().into_iter().partition(|set| rings.contains(set));
        let rotations = permutable(&retyped.types, &rings).into_iter().map(Group::Rotations);
        let group = rotations
            .chain([Group::Permutations(permutable(&retyped.types, &scalarsets))])
            .max_by(|one, other| one.order(&model).total_cmp(&other.order(&model)))
            .filter(|group| group.order(&model) > self.group.order(&model))?;
        let (moved, names) = match &group {
            Group::Permutations(sets) => (sets.clone(), sets.iter().map(|&set| name(&model, set)).collect()),
            &Group::Rotations(ring) => (vec![ring], vec![format!("{} (rotations)", name(&model, ring))]),
        };
        Some(Self { model: order.strict(&model, &moved).map_or(model, Rc::new), names, group, layout: retyped })
    }

    /// Whether a model has any scalarset to permute.
    pub fn is_declared(model: &Model) -> bool {
        !unweave_symmetry::scalarsets(&model.types).is_empty()
    }

    pub fn none(context: &Context) -> Self {
        Self::without(context.model.clone())
    }

    /// No symmetry, for a model with other properties selected.
    pub fn without(model: Rc<Model>) -> Self {
        Self { model: model.clone(), names: Vec::new(), group: Group::Permutations(Vec::new()), layout: model }
    }

    /// A new canonicaliser, if any scalarset is in use.
    pub fn canonical(&self, context: &Context) -> Option<Box<dyn Canonical>> {
        let mut canonicaliser = match &self.group {
            Group::Permutations(scalarsets) if scalarsets.is_empty() => return None,
            Group::Permutations(scalarsets) => Canonicaliser::new(&self.layout, scalarsets),
            &Group::Rotations(ring) => Canonicaliser::for_rotations(&self.layout, ring),
        };
        if context.settings.engine == Engine::Compiled
            && let Some(loader) = context.loader()
            && let Err(why) = canonicaliser.compile(&*loader)
        {
            context.note(format!("Symmetry runs without generated code, which could not be loaded: {why}"));
        }
        Some(Box::new(Representatives(canonicaliser)))
    }
}

struct Representatives(Canonicaliser);

impl Canonical for Representatives {
    fn canonicalise(&mut self, states: &mut [u64]) {
        self.0.canonicalise(states);
    }
}

fn name(model: &Model, scalarset: TypeId) -> String {
    match (model.types.name(scalarset), model.types.scalar(scalarset)) {
        (Some(name), _) => name.into(),
        (None, Scalar { kind: ScalarKind::Integer, low, high, .. }) => format!("{low}..{high}"),
        (None, _) => "an unnamed scalarset".into(),
    }
}

fn indexes_arrays(model: &Model, ty: TypeId) -> bool {
    model.types.ids().any(|id| matches!(model.types[id], Type::Array { index, .. } if index == ty))
}

/// What a search may lose without the permutations of a type.
fn lost_saving(model: &Model, scalarset: TypeId) -> String {
    match model.types.scalar(scalarset).count() {
        size @ ..=12 => format!("up to {} as many states", counted((1..=size).product(), "time")),
        size => format!("up to {size}! times as many states"),
    }
}

/// The note on a scalarset that is not shown to be symmetric.
fn objection(context: &Context, order: &OrderDependence, scalarset: TypeId) -> Option<String> {
    let mut asymmetries = order.asymmetries().iter().filter(|asymmetry| asymmetry.scalarset == scalarset);
    let name = name(&context.model, scalarset);
    let first = asymmetries.next()?;
    let line = |asymmetry: &Asymmetry| context.source.line(asymmetry.span);
    let mut why = explain(&first.reason, line(first));
    let mut lines: Vec<u32> = asymmetries.map(line).filter(|&other| other != line(first)).collect();
    lines.arrange();
    lines.dedup();
    if !lines.is_empty() {
        let mut items: Vec<String> = lines.iter().take(MOST_LINES).map(u32::to_string).collect();
        items.extend((lines.len() > MOST_LINES).then(|| format!("{} more", lines.len() - MOST_LINES)));
        why += &format!(" (see also line{} {})", if lines.len() == 1 { "" } else { "s" }, listed(&items));
    }
    Some(match context.settings.symmetry {
        Symmetry::On => format!("Symmetry in {name} is taken on trust, and may hide a violation: {why}."),
        _ => {
            let is_declared = context.model.types.scalar(scalarset).kind == ScalarKind::Scalarset;
            let way_out = if is_declared { " If the order cannot matter, --symmetry on uses it anyway." } else { "" };
            let saving = lost_saving(&context.model, scalarset);
            format!("Symmetry in {name} is off: {why}. That can mean {saving}.{way_out}")
        }
    })
}

fn explain(reason: &Reason, line: u32) -> String {
    match reason {
        Reason::LastWins(name) => {
            format!("several iterations of the loop on line {line} may write \"{name}\", so the last match wins")
        }
        Reason::CarriedOver(name) => {
            format!("one iteration of the loop on line {line} may use what another does to \"{name}\"")
        }
        Reason::EarlyExit => format!("the loop on line {line} may stop early, so the first match wins"),
        Reason::Clear => format!("\"clear\" on line {line} picks its first value"),
        Reason::Slot => format!("line {line} uses a multiset's slot that may hold another element than the chosen one"),
        Reason::Number => format!("line {line} uses one of its values as a number"),
        Reason::TooLarge => format!("the code on line {line} is too large to analyse"),
    }
}
