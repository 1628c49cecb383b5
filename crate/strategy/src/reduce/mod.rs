//! The work that comes before a search, for either family of reductions.

mod dead_variables;
mod independence;
mod independent_rules;
mod partial_order;
mod reversible;

use std::rc::Rc;

use unweave_model::{DeadVariable, InstanceId, RuleId};
use unweave_search::{Counterexample, Graph};

pub(crate) use dead_variables::{DeadVariables, note_resets};
pub(crate) use independence::Independence;
pub use independence::{WORK_PER_STATE, analysis_settings, too_large};
pub use partial_order::with_guesses;

use crate::starting_point::StartingPoint;
use crate::{Context, Outcome, Reduce};
use independent_rules::QuickTwophase;
use partial_order::PartialOrder;
use reversible::ReversibleRules;

/// The graph that a safety search with this reduction would explore, unless a start rule faults.
pub fn reduced_graph(context: Rc<Context>, reduce: Reduce) -> Option<Box<dyn Graph>> {
    let start = StartingPoint::new(context).ok()?;
    let mut preparation = Preparation::new(&start, reduce, Aim::Both, Rc::default());
    std::iter::repeat_with(|| preparation.advance(&start, u32::MAX.into())).flatten().next()
}

/// What a reduction is meant to save, where it has a choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Aim {
    /// Time if it can, and memory in any case.
    #[default]
    Both,
    /// Time, with a short analysis.
    Time,
    Memory,
}

/// The way from a reduction's name to the graph that is searched.
pub(crate) enum Preparation {
    PartialOrder(Box<PartialOrder>),
    QuickTwophase(QuickTwophase),
    ReversibleRules(Box<ReversibleRules>),
    DeadVariables(DeadVariables),
}

impl Preparation {
    /// The `dead` variables are reset too, by the reductions that assume nothing of a state.
    pub fn new(start: &StartingPoint, reduce: Reduce, aim: Aim, dead: Rc<[DeadVariable]>) -> Self {
        match reduce {
            Reduce::Reversible => Self::ReversibleRules(Box::new(ReversibleRules::new(aim, dead))),
            Reduce::DeadVariables => Self::DeadVariables(DeadVariables::new(aim)),
            Reduce::TwophaseSelective if aim == Aim::Time => Self::QuickTwophase(QuickTwophase::new(dead)),
            _ => Self::PartialOrder(Box::new(PartialOrder::new(start, reduce))),
        }
    }

    /// Does about as much work as expanding `work` states takes, and gives the graph once it is ready.
    pub fn advance(&mut self, start: &StartingPoint, work: u64) -> Option<Box<dyn Graph>> {
        match self {
            Self::PartialOrder(partial_order) => partial_order.advance(start, work),
            Self::QuickTwophase(quick) => quick.advance(start),
            Self::ReversibleRules(reversible) => reversible.advance(start, work),
            Self::DeadVariables(dead) => dead.advance(start, work),
        }
    }

    /// From 0 to 1.
    pub fn fraction_done(&self) -> f64 {
        match self {
            Self::PartialOrder(partial_order) => partial_order.fraction_done(),
            Self::QuickTwophase(_) | Self::DeadVariables(_) => 0.0,
            Self::ReversibleRules(reversible) => reversible.fraction_done(),
        }
    }

    /// The units of analysis spent.
    pub fn work(&self) -> u64 {
        match self {
            Self::PartialOrder(partial_order) => partial_order.work(),
            Self::QuickTwophase(quick) => quick.work,
            Self::ReversibleRules(reversible) => reversible.work,
            // It allocates much, so its units take twice as long.
            Self::DeadVariables(dead) => 2 * dead.work,
        }
    }

    /// The rules that the graph undoes, or may come to undo. There are none until they have been found.
    pub fn reversible_rules(&self) -> &[RuleId] {
        if let Self::ReversibleRules(reversible) = self { &reversible.rules } else { &[] }
    }

    /// The places, among all the model's guesses, of those that the graph's model checks.
    pub fn guesses(&self, start: &StartingPoint) -> Vec<usize> {
        if let Self::PartialOrder(partial_order) = self { partial_order.guesses(start) } else { Vec::new() }
    }

    /// The instances that the quick form of Twophase fires in phase 1. There are none until they have been found.
    pub fn independent_instances(&self) -> Vec<InstanceId> {
        if let Self::QuickTwophase(quick) = self { quick.instances() } else { Vec::new() }
    }

    /// The variables that are dead in some states, once the analysis of that name is over.
    pub fn dead_variables(&self) -> Option<Rc<[DeadVariable]>> {
        if let Self::DeadVariables(dead) = self { dead.found.clone() } else { None }
    }

    /// Whether the aim has turned out to be beyond reach, so that there will be no graph.
    pub fn is_futile(&self) -> bool {
        match self {
            Self::PartialOrder(_) => false,
            Self::QuickTwophase(quick) => quick.is_futile(),
            Self::ReversibleRules(reversible) => reversible.is_futile(),
            Self::DeadVariables(dead) => dead.is_futile(),
        }
    }

    /// What the graph does, once it is ready. That is nothing if the reduction does not apply.
    pub fn reduction(&self) -> Reduce {
        match self {
            Self::PartialOrder(partial_order) => partial_order.reduction(),
            Self::QuickTwophase(_) => Reduce::TwophaseSelective,
            Self::ReversibleRules(reversible) => reversible.reduction(),
            Self::DeadVariables(dead) => dead.reduction(),
        }
    }

    /// Whether the counterexample only refutes a guess, after which [`Self::advance`] gives another graph.
    pub fn retract(&mut self, start: &StartingPoint, counterexample: &Counterexample) -> bool {
        if let Self::PartialOrder(partial_order) = self { partial_order.retract(start, counterexample) } else { false }
    }

    pub fn account(&self, start: &StartingPoint, outcome: &mut Outcome) {
        match self {
            Self::PartialOrder(partial_order) => partial_order.account(start, outcome),
            Self::QuickTwophase(_) => outcome.reduce = self.reduction(),
            Self::ReversibleRules(reversible) => reversible.account(start, outcome),
            Self::DeadVariables(dead) => {
                outcome.reduce = dead.reduction();
                dead.account(&start.context);
            }
        }
    }
}
