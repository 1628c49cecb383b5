//! One graph, from the analysis that its reduction needs to the last property that is checked on it.

use std::rc::Rc;

use unweave_analysis::Settings;
use unweave_model::wording::counted;
use unweave_model::{Batch, DeadVariable, Interpreter, Model, PropertyId};
use unweave_search::reduction::Reduction;
use unweave_search::{Canonical, Deadlock};
use unweave_temporal::{Outcome, PropertyCheck, StateGraph, TooLarge, atoms, depends_on_fairness};

use super::confirm;
use crate::reduce::{DeadVariables, Independence};
use crate::symmetry::Symmetries;
use crate::{Context, Counts, Ending, Phase, Reduce, StopReason, Symmetry};

/// Properties that are checked together.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Plan {
    /// In ascending order.
    pub properties: Vec<PropertyId>,
    #[serde(serialize_with = "as_word")]
    pub reduce: Reduce,
    pub may_permute: bool,
}

/// An option is read back from its word.
fn as_word<S: serde::Serializer>(reduce: &Reduce, output: S) -> Result<S::Ok, S::Error> {
    output.serialize_str(reduce.word())
}

enum Stage {
    Analysing(Box<Independence>),
    FindingDeadVariables(DeadVariables),
    Searching(Box<StateGraph>, Option<PropertyCheck>),
}

pub(super) struct TemporalSearch {
    context: Rc<Context>,
    plan: Plan,
    symmetries: Symmetries,
    /// The model of `symmetries`, observing the atoms.
    model: Rc<Model>,
    fairness: bool,
    stage: Stage,
    handled: usize,
    /// Whether the current property is being tried with the last rules first.
    backwards: bool,
    /// Those whose counterexample did not replay.
    unconfirmed: Vec<PropertyId>,
}

impl TemporalSearch {
    pub fn new(context: Rc<Context>, plan: Plan) -> Self {
        let kinds = || plan.properties.iter().map(|property| &context.model.properties[property.index()].kind);
        let fairness = kinds().any(depends_on_fairness) && context.model.rules.iter().any(|rule| rule.hints.fair);
        let mut symmetries =
            Symmetries::without(context.model_with(|property| plan.properties.binary_search(&property).is_ok()));
        if plan.may_permute && !fairness {
            symmetries = Symmetries::for_temporal(&context, &plan.properties);
        } else if fairness && context.settings.symmetry != Symmetry::Off && Symmetries::is_declared(&context.model) {
            context.note("Symmetry is off for the temporal properties, since fairness tells the rule instances apart.");
        }
        let mut model = Model { observed: atoms(kinds()), ..Model::clone(&symmetries.model) };
        for rule in &mut model.rules {
            // Nothing checks a guess in this search.
            rule.hints.strengthenings.clear();
            rule.hints.fair &= fairness;
        }
        let model = Rc::new(model);
        let further_starts = || symmetries.starts_and_images(&real_starts(&context), Settings::TOO_MANY_STARTS);
        let stage = if plan.reduce == Reduce::DeadVariables {
            Stage::FindingDeadVariables(DeadVariables::default())
        } else {
            let watched = Some(model.observed.clone());
            Stage::Analysing(Box::new(Independence::new(
                &context,
                model.clone(),
                plan.reduce,
                watched,
                &further_starts,
            )))
        };
        Self {
            context,
            plan,
            symmetries,
            model,
            fairness,
            stage,
            handled: 0,
            backwards: false,
            unconfirmed: Vec::new(),
        }
    }

    /// Does about as much work as expanding `work` states takes, and gives a property if that settles it.
    pub fn advance(&mut self, work: u64) -> Option<(PropertyId, Ending)> {
        let id = self.plan.properties[self.handled];
        let property = &self.context.model.properties[id.index()];
        let ending = match &mut self.stage {
            Stage::Analysing(independence) => {
                if independence.advance(work) {
                    let reduction = independence.reduction();
                    if let Reduction::None = reduction {
                        self.plan.reduce = Reduce::None;
                    }
                    self.stage = Stage::Searching(Box::new(self.graph(reduction, &[])), None);
                }
                return None;
            }
            Stage::FindingDeadVariables(dead) => {
                dead.analyse(&self.symmetries, work);
                let found = dead.found.clone()?;
                self.plan.reduce = dead.reduction();
                self.stage = Stage::Searching(Box::new(self.graph(Reduction::None, &found)), None);
                return None;
            }
            Stage::Searching(graph, slot @ None) => match PropertyCheck::new(&property.kind, graph) {
                Ok(check) => {
                    *slot = Some(if self.backwards { check.backwards() } else { check });
                    return None;
                }
                Err(TooLarge) => {
                    let name = &property.name;
                    self.context.note(format!("The automaton for \"{name}\" is too large. Try checking it in parts."));
                    Some(Ending::Stopped(StopReason::Failure))
                }
            },
            Stage::Searching(graph, slot @ Some(_)) => {
                let outcome = slot.as_mut()?.advance(graph, work);
                // The safety search has printed all that the model has to say.
                graph.system().engine.take_output();
                let outcome = outcome?;
                *slot = None;
                let canonical: Option<&mut dyn Canonical> = Some(graph.system());
                match outcome {
                    Outcome::Holds => Some(Ending::Holds { exhaustive: true }),
                    Outcome::OutOfMemory => Some(Ending::Stopped(StopReason::Memory)),
                    Outcome::Violated(witness) => confirm::violation(&self.context, id, canonical, &witness),
                    Outcome::Fault(witness) => confirm::fault(&self.context, id, canonical, &witness),
                }
            }
        };
        self.handled += 1;
        self.backwards = false;
        let is_plain = self.plan.reduce == Reduce::None && self.symmetries.names.is_empty();
        if ending.is_none() && is_plain && self.plan.properties.len() == 1 {
            self.context.note("A counterexample did not replay on the interpreter. This is a bug in Unweave.");
            return Some((id, Ending::Stopped(StopReason::Failure)));
        }
        self.unconfirmed.extend(ending.is_none().then_some(id));
        ending.map(|ending| (id, ending))
    }

    fn graph(&self, reduction: Reduction, dead: &[DeadVariable]) -> StateGraph {
        let mut system = self.context.system(self.model.clone(), &real_starts(&self.context));
        system.canonical = self.symmetries.canonical(&self.context);
        system.reset(dead);
        system.deadlock = Deadlock::Off;
        StateGraph::new(&self.model, system, self.fairness, reduction, &self.context.budget)
    }

    /// The number of properties that are dealt with.
    pub fn handled(&self) -> usize {
        self.handled
    }

    /// Starts the current property again with the last rules first or, if that has been done, gives up on it.
    pub fn give_up(&mut self) {
        self.handled += usize::from(self.backwards);
        self.backwards = !self.backwards;
        if let Stage::Searching(_, check) = &mut self.stage {
            *check = None;
        }
    }

    pub fn is_over(&self) -> bool {
        self.handled == self.plan.properties.len()
    }

    /// Plans for the properties whose counterexample did not replay. The cause may be a fault that the model itself
    /// does not reach, or one in the atom of another property, so each gets a plain search of its own.
    pub fn retry(&self) -> impl Iterator<Item = Plan> {
        let alone = |&property| Plan { properties: vec![property], reduce: Reduce::None, may_permute: false };
        self.unconfirmed.iter().map(alone)
    }

    /// Says what was used. The outcome's counts are those of the safety search.
    pub fn leave_notes(&self) {
        let Stage::Searching(graph, _) = &self.stage else { return };
        let mut means = Vec::from_iter((self.plan.reduce != Reduce::None).then(|| format!("\"{}\"", self.plan.reduce)));
        means.extend((!self.symmetries.names.is_empty()).then(|| "symmetry".into()));
        let states = counted(graph.state_count() as u64, "state");
        let means = means.join(" and ");
        match self.unconfirmed[..] {
            _ if means.is_empty() => {}
            [] => self.context.note(format!("The temporal check stored {states}, with {means}.")),
            _ => self.context.note(format!("The temporal check was repeated without {means}, to confirm a violation.")),
        }
    }

    pub fn phase(&self) -> Phase {
        if !matches!(self.stage, Stage::Searching(..)) && self.plan.reduce != Reduce::None {
            Phase::Analysis
        } else {
            Phase::Temporal
        }
    }

    pub fn counts(&mut self) -> Counts {
        let start = Counts { phase: self.phase(), analysed: 1.0, ..Counts::default() };
        match &mut self.stage {
            Stage::Analysing(independence) => Counts { analysed: independence.fraction_done(), ..start },
            Stage::FindingDeadVariables(_) => Counts { analysed: 0.0, ..start },
            Stage::Searching(graph, check) => Counts {
                states: graph.state_count() as u64,
                examined: graph.system().tally.expansions,
                transitions: graph.edge_total() as u64,
                queue: check.as_ref().map_or(0, PropertyCheck::depth) as u64,
                ..start
            },
        }
    }
}

/// The start states of the model as written.
fn real_starts(context: &Context) -> Batch {
    Interpreter::new(context.model.clone()).start_states().expect("the safety search started from them")
}
