//! Tells the user which code stands in the way of symmetry, and what that costs.

use unweave_model::wording::{counted, listed};
use unweave_model::{Arrange, Model, Scalar, ScalarKind, Span, Type, TypeId};
use unweave_symmetry::{MOST_VALUES, OrderDependence, Reason, Subranges, Unread};

use crate::{Context, Symmetry};

/// The most lines that one note names.
const MOST_LINES: usize = 5;

pub(super) fn name(model: &Model, scalarset: TypeId) -> String {
    match (model.types.name(scalarset), model.types.scalar(scalarset)) {
        (Some(name), _) => name.into(),
        (None, Scalar { kind: ScalarKind::Integer, low, high, .. }) => format!("{low}..{high}"),
        (None, _) => "an unnamed scalarset".into(),
    }
}

pub(super) fn too_many(model: &Model, scalarset: TypeId) -> String {
    format!("Symmetry in {} is off: at most {MOST_VALUES} values in all can be permuted.", name(model, scalarset))
}

/// A note on each scalarset, and on each subrange that looks like one, that is not wholly among the `moving`.
pub(super) fn objections(context: &Context, found: &Subranges, moving: &[TypeId]) -> Vec<String> {
    let model = &context.model;
    let note = |&set: &TypeId| {
        let is_declared = !found.types.contains(&set);
        (is_declared || model.types.name(set).is_some() && indexes_arrays(model, set)).then_some(())?;
        let is_too_many = is_declared && found.types.is_empty() && context.settings.symmetry != Symmetry::On;
        objection(context, &found.order, set, moving.contains(&set))
            .or_else(|| (is_too_many && !moving.contains(&set)).then(|| too_many(model, set)))
    };
    found.order.scalarsets().iter().filter_map(note).collect()
}

fn indexes_arrays(model: &Model, ty: TypeId) -> bool {
    model.types.ids().any(|id| matches!(model.types[id], Type::Array { index, .. } if index == ty))
}

/// The note on a scalarset that is not shown to be symmetric, although some of its values may move.
fn objection(context: &Context, order: &OrderDependence, scalarset: TypeId, moves: bool) -> Option<String> {
    let types = &context.model.types;
    let asymmetries = || order.asymmetries().iter().filter(|asymmetry| asymmetry.scalarset == scalarset);
    let first = asymmetries().min_by_key(|asymmetry| asymmetry.reason.is_single_value())?;
    let line = context.source.line(first.span);
    let mut why = explain(&first.reason, line);
    let mut others = lines(context, asymmetries().map(|asymmetry| asymmetry.span));
    others.retain(|&other| other != line);
    if !others.is_empty() {
        why += &format!(" (see also {})", listed_lines(&others));
    }
    let name = name(&context.model, scalarset);
    if context.settings.symmetry == Symmetry::On {
        return Some(format!("Symmetry in {name} is taken on trust, and may hide a violation: {why}."));
    }
    let size = types.scalar(scalarset).count();
    let moving = if moves { order.interchangeable(types, scalarset).count() as u64 } else { 0 };
    let extent = if moves { format!("leaves out {}", counted(size - moving, "value")) } else { "is off".into() };
    let saving = match (moving + 1..=size).try_fold(1, u64::checked_mul).filter(|&factor| factor < 1_000_000_000) {
        Some(factor) => counted(factor, "time"),
        None if moves => format!("{size}!/{moving}! times"),
        None => format!("{size}! times"),
    };
    let is_declared = types.scalar(scalarset).kind == ScalarKind::Scalarset;
    let way_out = if is_declared { " If the order cannot matter, --symmetry on uses it anyway." } else { "" };
    Some(format!("Symmetry in {name} {extent}: {why}. That can mean up to {saving} as many states.{way_out}"))
}

fn explain(reason: &Reason, line: u32) -> String {
    match reason {
        Reason::Literal(value) => format!("line {line} names the value {value}"),
        Reason::Border(_) => format!("line {line} mixes its values with those of a narrower subrange"),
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

/// What was done to the loops that depend on their order, if anything.
pub(super) fn rewriting(context: &Context, unread: Option<&Unread>, checked: &[Span]) -> Option<String> {
    let mut sentences = Vec::new();
    if let Some(unread) = unread {
        let names: Vec<String> = unread.names.iter().map(|name| format!("\"{name}\"")).collect();
        let names = listed(&names);
        sentences.push(format!("For symmetry, the states leave out {names}, which a loop sets and nothing reads."));
    }
    if !checked.is_empty() {
        let lines = lines(context, checked.iter().copied());
        let loops = if lines.len() == 1 { "the loop" } else { "each loop" };
        let lines = listed_lines(&lines);
        sentences.push(format!("For symmetry, the search checked that {loops} on {lines} matches at most once."));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

fn lines(context: &Context, spans: impl Iterator<Item = Span>) -> Vec<u32> {
    let mut lines: Vec<u32> = spans.map(|span| context.source.line(span)).collect();
    lines.arrange();
    lines.dedup();
    lines
}

/// Such as "lines 3, 7 and 9".
fn listed_lines(lines: &[u32]) -> String {
    let mut items: Vec<String> = lines.iter().take(MOST_LINES).map(u32::to_string).collect();
    items.extend((lines.len() > MOST_LINES).then(|| format!("{} more", lines.len() - MOST_LINES)));
    format!("line{} {}", if lines.len() == 1 { "" } else { "s" }, listed(&items))
}
