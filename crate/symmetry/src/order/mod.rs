//! Finds the scalarsets in whose values a model's code is symmetric.
//!
//! The type checker leaves few ways to tell one value of a scalarset from another: the order of a loop, the point at
//! which a quantifier stops, `clear`, and the order of a multiset's slots. Each rule and query is walked with its calls
//! inlined ([`walk`]), which gives a [`log::Log`] of what it touches, and the log is searched for those ([`conflict`]).
//!
//! Start states are exempt. If rules and properties are symmetric, every state that the reduced search meets is a
//! permutation of a reachable one, however lopsided the start was.

mod conflict;
mod defined;
mod expression;
mod idiom;
mod log;
mod statement;
mod strict;
mod walk;

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use unweave_model::{Arrange, Model, QueryId, ScalarKind, Span, TypeId, Types};

use defined::Definedness;
pub(crate) use idiom::{is_pure, pure_procedures, same};
use log::{Log, Path};
use strict::Site;
use walk::Walker;

/// How one value of a scalarset can be told from another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Reason {
    /// Several iterations may write this variable, so the last one wins.
    LastWins(String),
    /// One iteration may read what another writes to this variable.
    CarriedOver(String),
    /// The loop may stop early, and what it has done or gives by then depends on the order.
    EarlyExit,
    /// `clear` picks the first value.
    Clear,
    /// A multiset's slot is used where it may hold another element than the chosen one.
    Slot,
    /// This value is written out as a number.
    Literal(i64),
    /// Values mix with those of a narrower subrange, which ends at or next to this value.
    Border(i64),
    /// A value is used as a number in another way.
    Number,
    /// The analysis ran out of its budget.
    TooLarge,
}

impl Reason {
    /// Whether it is the order of a loop's iterations.
    pub fn is_order_of_loop(&self) -> bool {
        matches!(self, Self::LastWins(_) | Self::CarriedOver(_) | Self::EarlyExit)
    }

    /// Whether it concerns one value alone, and leaves the others interchangeable.
    pub fn is_single_value(&self) -> bool {
        matches!(self, Self::Clear | Self::Literal(_) | Self::Border(_))
    }
}

/// Code that is not shown to treat a scalarset's values alike.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Asymmetry {
    pub scalarset: TypeId,
    /// The loop, or other code.
    pub span: Span,
    pub reason: Reason,
}

/// Code that stops early, and so may or may not reach a failure, but is symmetric otherwise.
struct ShortCircuit {
    site: Site,
    scalarsets: Vec<TypeId>,
    /// What must be defined for it not to fail; `None` stands for any other failure.
    risks: Vec<Option<Path>>,
}

/// What has been found so far.
#[derive(Default)]
struct Findings {
    asymmetries: Vec<Asymmetry>,
    known: FxHashSet<Asymmetry>,
    short_circuits: Vec<ShortCircuit>,
    /// Those that reach no failure, since what they read is defined in every reachable state.
    harmless: Vec<ShortCircuit>,
}

impl Findings {
    fn object(&mut self, scalarsets: &[TypeId], span: Span, reason: &Reason) {
        for &scalarset in scalarsets {
            let asymmetry = Asymmetry { scalarset, span, reason: reason.clone() };
            if self.known.insert(asymmetry.clone()) {
                self.asymmetries.push(asymmetry);
            }
        }
    }
}

/// How a model's rules, assumptions and selected properties depend on the order of each scalarset.
pub struct OrderDependence {
    scalarsets: Vec<TypeId>,
    findings: Findings,
}

impl OrderDependence {
    /// Analyses a model.
    pub fn of(model: &Rc<Model>) -> Self {
        Self::with_starts_of(model, model)
    }

    /// Analyses a model whose start states are those of another, which has the same layout.
    pub fn with_starts_of(model: &Rc<Model>, original: &Rc<Model>) -> Self {
        let scalarsets = scalarsets(&model.types);
        let mut findings = Findings::default();
        if scalarsets.is_empty() {
            return Self { scalarsets, findings };
        }
        let mut definedness = Definedness::default();
        let mut walker = Walker::new(model, &scalarsets);
        let mut judge = |log: Log| {
            conflict::judge(&log, &scalarsets, &mut findings);
            definedness.record(log.copies);
        };
        model.rules.iter().for_each(|rule| judge(walker.rule(rule)));
        queries(model).into_iter().for_each(|query| judge(walker.query(&model.queries[query.index()])));
        if !findings.short_circuits.is_empty() {
            definedness.solve(original);
            let is_safe = |risk: &Option<Path>| risk.as_ref().is_some_and(|path| definedness.holds(path));
            let is_harmless = |short_circuit: &mut ShortCircuit| short_circuit.risks.iter().all(is_safe);
            findings.harmless = findings.short_circuits.extract_if(.., is_harmless).collect();
        }
        Self { scalarsets, findings }
    }

    /// Adds what only a retyped subrange can have.
    pub(crate) fn object(&mut self, Asymmetry { scalarset, span, reason }: &Asymmetry) {
        self.findings.object(&[*scalarset], *span, reason);
    }

    /// Every scalarset with more than one value.
    pub fn scalarsets(&self) -> &[TypeId] {
        &self.scalarsets
    }

    /// What stands in the way of symmetry, in the order of the rules.
    pub fn asymmetries(&self) -> &[Asymmetry] {
        &self.findings.asymmetries
    }

    /// The scalarsets in which the model is symmetric as it stands, failures included, in all permutations of its
    /// reachable states. Its start states need not be.
    pub fn symmetric(&self) -> Vec<TypeId> {
        let mut scalarsets = self.symmetric_if_strict();
        scalarsets.retain(|set| {
            !self.findings.short_circuits.iter().any(|short_circuit| short_circuit.scalarsets.contains(set))
        });
        scalarsets
    }

    /// The scalarsets in which the model that [`Self::strict`] gives is symmetric.
    pub fn symmetric_if_strict(&self) -> Vec<TypeId> {
        let is_free = |set: &TypeId| !self.asymmetries().iter().any(|asymmetry| asymmetry.scalarset == *set);
        self.scalarsets.iter().copied().filter(is_free).collect()
    }

    /// The longest run of a scalarset's values among which the model that [`Self::strict`] gives is symmetric.
    pub fn interchangeable(&self, types: &Types, scalarset: TypeId) -> Range<i64> {
        let scalar = types.scalar(scalarset);
        let mut ends = vec![scalar.low - 1, scalar.high + 1];
        for asymmetry in self.asymmetries().iter().filter(|asymmetry| asymmetry.scalarset == scalarset) {
            ends.push(match asymmetry.reason {
                Reason::Clear => scalar.low,
                Reason::Literal(value) | Reason::Border(value) => value,
                _ => return 0..0,
            });
        }
        ends.arrange();
        ends.windows(2).map(|pair| pair[0] + 1..pair[1]).max_by_key(|run| run.end - run.start).unwrap_or_default()
    }

    /// The loops without which some values of a scalarset would be interchangeable.
    pub fn ordered_loops(&self) -> Vec<Asymmetry> {
        let is_other = |it: &&Asymmetry| !it.reason.is_order_of_loop() && !it.reason.is_single_value();
        let lost: FxHashSet<TypeId> = self.asymmetries().iter().filter(is_other).map(|it| it.scalarset).collect();
        let loops =
            self.asymmetries().iter().filter(|it| it.reason.is_order_of_loop() && !lost.contains(&it.scalarset));
        loops.cloned().collect()
    }

    /// The model with every quantifier or loop over `scalarsets` that might hide a failure by stopping early evaluated
    /// for all elements; or nothing if there is none. It fails wherever the model does, and perhaps elsewhere. Where it
    /// does not fail, the two agree.
    pub fn strict(&self, model: &Model, scalarsets: &[TypeId]) -> Option<Model> {
        EarlyExits::over(scalarsets, self.findings.short_circuits.iter()).removed_from(model)
    }

    /// The code that keeps the model from being symmetric in all states, also in those where more is undefined than in
    /// any reachable one. It includes what [`Self::strict`] rewrites.
    pub fn early_exits(&self, scalarsets: &[TypeId]) -> EarlyExits {
        EarlyExits::over(scalarsets, self.findings.short_circuits.iter().chain(&self.findings.harmless))
    }
}

/// Quantifiers and loops that may stop before their last element.
#[derive(Clone, Default)]
pub struct EarlyExits(Vec<Site>);

impl EarlyExits {
    fn over<'a>(scalarsets: &[TypeId], short_circuits: impl Iterator<Item = &'a ShortCircuit>) -> Self {
        let matters = |it: &&ShortCircuit| it.scalarsets.iter().any(|set| scalarsets.contains(set));
        Self(short_circuits.filter(matters).map(|short_circuit| short_circuit.site).collect())
    }

    /// The model in which they evaluate every element, unless there are none.
    pub fn removed_from(&self, model: &Model) -> Option<Model> {
        (!self.0.is_empty()).then(|| strict::derive(model, &self.0))
    }
}

/// Every scalarset with more than one value.
pub fn scalarsets(types: &Types) -> Vec<TypeId> {
    let is_plural = |id: &TypeId| types.as_scalar(*id).is_some_and(|s| s.kind == ScalarKind::Scalarset && s.high > 0);
    types.ids().filter(is_plural).collect()
}

/// The queries that a check evaluates.
fn queries(model: &Model) -> Vec<QueryId> {
    let mut queries: Vec<QueryId> =
        model.assumptions.iter().chain(&model.valid_end).chain(&model.observed).copied().collect();
    queries.extend(model.properties.iter().filter(|each| each.selected).flat_map(|each| each.kind.queries()));
    queries.arrange();
    queries.dedup();
    queries
}
