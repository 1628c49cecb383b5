//! Prepares the search over progenitors: finds the reversible rules, and tries to prove them singular.

use unweave_analysis::Singularity;
use unweave_model::wording::listed;
use unweave_model::{Instances, PropertyKind, RuleId};
use unweave_search::reversible::{Algorithm, Refusal, Reversible, Survey, Surveyed};
use unweave_search::{Deadlock, Graph, System, Unreduced};

use super::WORK_PER_STATE;
use crate::combination::permits;
use crate::starting_point::StartingPoint;
use crate::{Outcome, Reduce};

/// The states from which inverses are derived, and on which they are tested.
const SAMPLE_SIZE: u32 = 30_000;

#[derive(Default)]
enum Stage {
    #[default]
    Due,
    Surveying(System, Box<Survey>),
    /// The last of these sets of rules is being tried.
    Proving(System, Surveyed, Vec<Vec<bool>>, Box<Singularity>),
}

#[derive(Default)]
pub(crate) struct ReversibleRules {
    stage: Stage,
    /// The rules that are undone.
    rules: Vec<RuleId>,
    notes: Vec<String>,
}

impl ReversibleRules {
    /// Does about as much work as expanding `work` states takes, and gives the graph once it is ready.
    pub fn advance(&mut self, start: &StartingPoint, work: u64) -> Option<Box<dyn Graph>> {
        let model = &start.symmetries.model;
        self.stage = match std::mem::take(&mut self.stage) {
            Stage::Due => {
                let mut system = start.system(model.clone());
                let has_cover =
                    model.properties.iter().any(|it| it.selected && matches!(it.kind, PropertyKind::Cover(_)));
                if has_cover && !permits(Reduce::Reversible).covers {
                    self.notes.push("No rule was undone: a cover could be hit in a state that no run reaches.".into());
                    return Some(Box::new(Unreduced(system)));
                }
                let survey = Survey::new(model, &mut system, SAMPLE_SIZE, &start.context.budget);
                Stage::Surveying(system, Box::new(survey))
            }
            Stage::Surveying(mut system, mut survey) => match survey.advance(&mut system, work) {
                None => Stage::Surveying(system, survey),
                Some(surveyed) => {
                    // Further rules that can be undone often spoil the singularity of the requests.
                    let mut sets = vec![surveyed.is_spontaneous.clone(), reversible_rules(&surveyed)];
                    sets.dedup();
                    sets.retain(|set| set.contains(&true) && start.context.settings.deadlock == Deadlock::Off);
                    return self.try_last(start, system, surveyed, sets);
                }
            },
            Stage::Proving(system, surveyed, mut sets, mut proof) => {
                match proof.advance(work.saturating_mul(WORK_PER_STATE)) {
                    None => Stage::Proving(system, surveyed, sets, proof),
                    Some(is_singular) => {
                        return match sets.pop().filter(|_| is_singular) {
                            None => self.try_last(start, system, surveyed, sets),
                            singular => Some(self.graph(start, system, surveyed, singular)),
                        };
                    }
                }
            }
        };
        None
    }

    /// PartialOrder out to prove the last set of rules singular, or without one settles for Algorithm 1.
    fn try_last(
        &mut self,
        start: &StartingPoint,
        system: System,
        surveyed: Surveyed,
        sets: Vec<Vec<bool>>,
    ) -> Option<Box<dyn Graph>> {
        match sets.last().and_then(|set| Singularity::new(start.symmetries.model.clone(), set.clone())) {
            None => return Some(self.graph(start, system, surveyed, None)),
            Some(proof) => self.stage = Stage::Proving(system, surveyed, sets, Box::new(proof)),
        }
        None
    }

    fn take_note(&mut self, start: &StartingPoint, surveyed: &Surveyed, used: &[bool]) {
        for (index, rule) in start.context.model.rules.iter().enumerate() {
            if used[index] {
                self.rules.push(RuleId::new(index));
            } else if rule.hints.reversible {
                let reason = surveyed.refusals[index].map_or("with it, the rules were not proved singular", reason);
                self.notes.push(format!("The rule \"{}\" was not undone: {reason}.", rule.name));
            }
        }
    }

    fn graph(
        &mut self,
        start: &StartingPoint,
        mut system: System,
        mut surveyed: Surveyed,
        singular: Option<Vec<bool>>,
    ) -> Box<dyn Graph> {
        let is_singular = singular.is_some();
        let used = singular.unwrap_or_else(|| reversible_rules(&surveyed));
        self.take_note(start, &surveyed, &used);
        system.tally.expansions = 0;
        system.engine.take_output();
        if self.rules.is_empty() {
            self.notes.push("No rule can be undone, so every state is stored.".into());
            return Box::new(Unreduced(system));
        }
        let rules = &start.context.model.rules;
        let names: Vec<_> = self.rules.iter().map(|&rule| format!("\"{}\"", rules[rule.index()].name)).collect();
        let how = match (is_singular, start.context.settings.deadlock) {
            (true, _) => "Only states within one such step of a stored one were examined (Algorithm 2).",
            (false, Deadlock::Off) => "Every state was examined (Algorithm 1), as the rules were not proved singular.",
            (false, _) => "Every state was examined (Algorithm 1), as deadlock is checked.",
        };
        self.notes.push(format!("States were stored with {} undone. {how}", listed(&names)));
        let instances = Instances::new(rules);
        let marks: Vec<_> = instances.ids().map(|instance| used[instances.locate(instance).0.index()]).collect();
        surveyed.inverses.retain(|inverse| marks[inverse.instance.index()]);
        let algorithm = if is_singular { Algorithm::Singular(marks) } else { Algorithm::Whole };
        Box::new(Reversible::new(system, surveyed.inverses, algorithm))
    }

    /// From 0 to 1.
    pub fn fraction_done(&self) -> f64 {
        match &self.stage {
            Stage::Due => 0.0,
            Stage::Surveying(_, survey) => survey.fraction_done(),
            Stage::Proving(..) => 1.0,
        }
    }

    /// What the graph does, once it is ready.
    pub fn reduction(&self) -> Reduce {
        if self.rules.is_empty() { Reduce::None } else { Reduce::Reversible }
    }

    pub fn account(&self, start: &StartingPoint, outcome: &mut Outcome) {
        outcome.reduce = self.reduction();
        outcome.reversible_rules = self.rules.clone();
        self.notes.iter().for_each(|note| start.context.note(note));
    }
}

fn reversible_rules(surveyed: &Surveyed) -> Vec<bool> {
    surveyed.refusals.iter().map(Option::is_none).collect()
}

fn reason(refusal: Refusal) -> &'static str {
    match refusal {
        Refusal::NeverFired => "it changed nothing in the states that were sampled",
        Refusal::Consumes => "it takes an element out of a multiset, which the next state cannot give back",
        Refusal::TooManyCases => "what it changes depends on too much for an inverse to be derived",
        Refusal::NotEssential => "undoing it can lead to a state that is unreachable, or no nearer to the start",
        Refusal::Untested => "it fires too late in the sampled states for its inverse to be tested",
        Refusal::Cyclic => "undoing it could go on for ever",
    }
}
