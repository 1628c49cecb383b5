//! Prepares the search over progenitors: finds the reversible rules, and tries to prove them singular.

use unweave_analysis::Singularity;
use unweave_model::wording::listed;
use unweave_model::{Instances, PropertyKind, RuleId};
use unweave_search::reversible::{Algorithm, InferredInverses, InverseInference, Reversible, WhyIrreversible};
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
    Inferring(System, Box<InverseInference>),
    /// The last of these sets of rules is being tried.
    Proving(System, InferredInverses, Vec<Vec<bool>>, Box<Singularity>),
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
                let inference = InverseInference::new(model, &mut system, SAMPLE_SIZE, &start.context.budget);
                Stage::Inferring(system, Box::new(inference))
            }
            Stage::Inferring(mut system, mut inference) => match inference.advance(&mut system, work) {
                None => Stage::Inferring(system, inference),
                Some(inferred) => {
                    // Further rules that can be undone often spoil the singularity of the requests.
                    let mut sets = vec![inferred.fires_at_start.clone(), reversible_rules(&inferred)];
                    sets.dedup();
                    sets.retain(|set| set.contains(&true) && start.context.settings.deadlock == Deadlock::Off);
                    return self.try_last(start, system, inferred, sets);
                }
            },
            Stage::Proving(system, inferred, mut sets, mut proof) => {
                match proof.advance(work.saturating_mul(WORK_PER_STATE)) {
                    None => Stage::Proving(system, inferred, sets, proof),
                    Some(is_singular) => {
                        return match sets.pop().filter(|_| is_singular) {
                            None => self.try_last(start, system, inferred, sets),
                            singular => Some(self.graph(start, system, inferred, singular)),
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
        inferred: InferredInverses,
        sets: Vec<Vec<bool>>,
    ) -> Option<Box<dyn Graph>> {
        match sets.last().and_then(|set| Singularity::new(start.symmetries.model.clone(), set.clone())) {
            None => return Some(self.graph(start, system, inferred, None)),
            Some(proof) => self.stage = Stage::Proving(system, inferred, sets, Box::new(proof)),
        }
        None
    }

    fn take_note(&mut self, start: &StartingPoint, inferred: &InferredInverses, used: &[bool]) {
        for (index, rule) in start.context.model.rules.iter().enumerate() {
            if used[index] {
                self.rules.push(RuleId::new(index));
            } else if rule.hints.reversible {
                let reason =
                    inferred.why_irreversible[index].map_or("with it, the rules were not proved singular", reason);
                self.notes.push(format!("The rule \"{}\" was not undone: {reason}.", rule.name));
            }
        }
    }

    fn graph(
        &mut self,
        start: &StartingPoint,
        mut system: System,
        mut inferred: InferredInverses,
        singular: Option<Vec<bool>>,
    ) -> Box<dyn Graph> {
        let is_singular = singular.is_some();
        let used = singular.unwrap_or_else(|| reversible_rules(&inferred));
        self.take_note(start, &inferred, &used);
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
        inferred.inverses.retain(|inverse| marks[inverse.instance.index()]);
        let algorithm = if is_singular { Algorithm::Singular(marks) } else { Algorithm::Exhaustive };
        Box::new(Reversible::new(system, inferred.inverses, algorithm))
    }

    /// From 0 to 1.
    pub fn fraction_done(&self) -> f64 {
        match &self.stage {
            Stage::Due => 0.0,
            Stage::Inferring(_, inference) => inference.fraction_done(),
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

fn reversible_rules(inferred: &InferredInverses) -> Vec<bool> {
    inferred.why_irreversible.iter().map(Option::is_none).collect()
}

fn reason(why: WhyIrreversible) -> &'static str {
    match why {
        WhyIrreversible::NeverFired => "it changed nothing in the states that were sampled",
        WhyIrreversible::RemovesFromMultiset => {
            "it takes an element out of a multiset, which the next state cannot give back"
        }
        WhyIrreversible::TooManyCases => "what it changes depends on too much for an inverse to be derived",
        WhyIrreversible::NotEssential => {
            "undoing it can lead to a state that is unreachable, or no nearer to the start"
        }
        WhyIrreversible::Untested => "it fires too late in the sampled states for its inverse to be tested",
        WhyIrreversible::Cyclic => "undoing it could go on for ever",
    }
}
