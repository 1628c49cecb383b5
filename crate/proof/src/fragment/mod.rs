//! Decides whether a model is in the fragment, and computes its cutoffs. `docs/proofs.md` has the argument.
//!
//! Take a step at any size that faults or breaks an invariant. This module counts the nodes that must be kept for the
//! same step to do so when all other nodes are dropped. Code for which there is no such count is outside the fragment.

mod count;
mod expression;
mod memory;
mod statement;
mod walk;

use unweave_model::{Domain, Expr, ExprKind, Frame, Model, Quantifier, Rule, ScalarKind, Sizing, Span};

use count::{Cost, Count};
use walk::{Counted, Kind, Value, Walk, outside};

/// Why a model is outside the fragment.
#[derive(Clone, Debug)]
pub struct Outside {
    pub span: Option<Span>,
    pub reason: String,
}

/// The nodes that a model tells from the others. A scalarset's values count from 1.
#[derive(Clone, Copy, Debug)]
pub struct Literals {
    /// The values up to this one are always kept.
    pub last_low: i64,
    /// The values from the size plus this on are always kept.
    pub first_high: i64,
    /// Whether nodes are compared by order.
    pub is_ordered: bool,
}

/// The sizes up to which each question of an inductive proof must be asked.
#[derive(Clone, Debug)]
pub struct Cutoffs {
    pub literals: Literals,
    /// For each selected invariant, whether it stays true when nodes are dropped, so that it may be assumed.
    pub is_assumed: Vec<bool>,
    /// For each selected invariant, the nodes that show it false.
    witnesses: Vec<u32>,
    /// For each rule and start state.
    rules: Vec<RuleCutoff>,
}

#[derive(Clone, Copy, Debug)]
struct RuleCutoff {
    span: Span,
    faults: u32,
    fires: u32,
}

impl Cutoffs {
    /// The cutoffs of a model that was translated without a size.
    pub fn new(model: &Model, sizing: &Sizing) -> Result<Self, Outside> {
        let mut walk = Walk::new(model, sizing);
        walk.find_pointers()?;
        let mut hypotheses = 0u32;
        let mut is_assumed = Vec::new();
        let mut witnesses = Vec::new();
        for (_, query) in crate::invariants(model) {
            walk.begin(&query.frame);
            witnesses.push(bounded(walk.refutation(&query.value)?)?);
            walk.begin(&query.frame);
            let holds = walk.data(&query.value)?.holds().bound();
            is_assumed.push(holds.is_ok());
            hypotheses = hypotheses.saturating_add(holds.unwrap_or(0));
        }
        let mut assumptions = Cost::default();
        for query in model.assumptions.iter().map(|query| &model.queries[query.index()]) {
            walk.begin(&query.frame);
            assumptions = assumptions.and(walk.data(&query.value)?);
        }
        let before = Count::new(hypotheses, 0, Span::default()).plus(assumptions.holds());
        let pointers = walk.pointers.clone();
        let needs_spare = walk.needs_spare;
        let mut rules = Vec::new();
        for rule in model.starts.iter().chain(&model.rules) {
            walk.pointers.clone_from(&pointers);
            walk.needs_spare = needs_spare;
            let step = Cost::from(before).then(walk.rule(rule)?).and(assumptions);
            rules.push(RuleCutoff { span: rule.span, faults: bounded(step.fault)?, fires: bounded(step.holds())? });
        }
        Ok(Self { literals: walk.literals, is_assumed, witnesses, rules })
    }

    /// The size that has this many nodes besides the literals. At least one is needed, to stand for the dropped ones.
    fn size_with(&self, nodes: u32) -> u32 {
        let literals = i128::from(self.literals.last_low) + 1 - i128::from(self.literals.first_high);
        (i128::from(nodes.max(1)) + literals).clamp(1, u32::MAX.into()) as u32
    }

    /// The cutoff for the question whether a rule can break this selected invariant or, without one, can fault.
    pub fn of(&self, rule: Span, invariant: Option<usize>) -> u32 {
        // A rule that was not counted must never pass for one that needs no check.
        let Some(rule) = self.rules.iter().find(|each| each.span == rule) else { return u32::MAX };
        self.size_with(invariant.map_or(rule.faults, |index| rule.fires.saturating_add(self.witnesses[index])))
    }

    /// The largest cutoff, with the rule that has it.
    pub fn largest(&self) -> (u32, Span) {
        let witnesses = self.witnesses.iter().copied().max().unwrap_or(0);
        let size = |rule: &RuleCutoff| self.size_with(rule.faults.max(rule.fires.saturating_add(witnesses)));
        self.rules.iter().map(|rule| (size(rule), rule.span)).max().unwrap_or((1, Span::default()))
    }
}

fn bounded(count: Count) -> Counted<u32> {
    count
        .bound()
        .or_else(|span| outside(span, "this can pick another node for each node of the loop or quantifier around it"))
}

impl<'a> Walk<'a> {
    fn new(model: &'a Model, sizing: &'a Sizing) -> Self {
        // The values that are not in all of the types are kept, so that no range check changes.
        let lowest = |&(ty, _): &(_, i64)| match model.types.scalar(ty) {
            scalar if scalar.kind == ScalarKind::Scalarset => 1,
            scalar => scalar.low,
        };
        let literals = Literals {
            last_low: sizing.types.iter().map(lowest).max().unwrap_or(1) - 1,
            first_high: sizing.types.iter().map(|&(_, offset)| offset).min().unwrap_or(0) + 1,
            is_ordered: false,
        };
        Self {
            model,
            sizing,
            literals,
            pointers: Vec::new(),
            needs_spare: false,
            activations: Vec::new(),
            loops: Vec::new(),
            quantifiers: 0,
            varies: 0,
            accesses: Vec::new(),
            steps: 0,
            depth: 0,
        }
    }

    fn begin(&mut self, frame: &'a Frame) {
        self.activations.clear();
        self.accesses.clear();
        self.enter(frame, Vec::new(), None);
    }

    /// Gives a bound variable one value, and counts that if it is a node.
    fn choose(&mut self, variable: usize) -> Count {
        let ty = self.activation().frame.bound[variable].ty;
        let is_node = self.has_nodes(ty);
        self.activation().bound[variable] = Value { kind: if is_node { Kind::Kept } else { Kind::Data }, loops: 0 };
        Count::new(is_node.into(), 0, Span::default())
    }

    /// The nodes to keep so that an invariant that is false or faults still does one or the other.
    fn refutation(&mut self, invariant: &Expr) -> Counted<Count> {
        match &invariant.kind {
            ExprKind::All(parts) => {
                parts.iter().try_fold(Count::default(), |most, part| Ok(most.or(self.refutation(part)?)))
            }
            ExprKind::Quantified(Quantifier::ForAll, counter, body) if matches!(counter.domain, Domain::Type(_)) => {
                Ok(self.choose(counter.variable.index()).plus(self.refutation(body)?))
            }
            _ => self.data(invariant).map(|cost| cost.fails().or(cost.fault)),
        }
    }

    /// A rule that fires or faults, with its parameters and with the variables that it or an invariant reads.
    fn rule(&mut self, rule: &'a Rule) -> Counted<Cost> {
        self.begin(&rule.frame);
        let parameters = (0..rule.parameters.len()).fold(Count::default(), |sum, index| sum.plus(self.choose(index)));
        let step = self.conjunction(&rule.guard, false)?.and(self.block(&rule.body)?);
        let read = self.pointers.iter().filter(|pointer| pointer.is_read || pointer.in_multiset);
        let held = read.fold(u32::from(self.needs_spare), |sum, pointer| sum.saturating_add(pointer.count));
        Ok(Cost::from(parameters.plus(Count::new(held, 0, rule.span))).then(step))
    }
}
