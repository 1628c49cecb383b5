//! Prepares the search over progenitors: finds the reversible rules, and tries to prove them singular.

use unweave_analysis::Singularity;
use unweave_model::{Instances, PropertyKind};
use unweave_search::reversible::{Algorithm, Refusal, Reversible, Survey, Surveyed};
use unweave_search::{Graph, System, Unreduced};

use super::Ground;
use crate::reduce::WORK_PER_STATE;
use crate::summary::listed;
use crate::{Deadlock, Reduce, Report};

/// The states from which inverses are derived, and on which they are tested.
const SAMPLE_SIZE: u32 = 30_000;

#[derive(Default)]
enum Stage {
    #[default]
    Due,
    Surveying(System, Box<Survey>),
    Proving(System, Surveyed, Box<Singularity>),
}

#[derive(Default)]
pub(super) struct Undoing {
    stage: Stage,
    /// The indices of the rules that are undone.
    rules: Vec<u32>,
    notes: Vec<String>,
}

impl Undoing {
    /// Does about as much work as expanding `work` states takes, and gives the graph once it is ready.
    pub fn advance(&mut self, ground: &Ground, work: u64) -> Option<Box<dyn Graph>> {
        let model = &ground.symmetries.model;
        self.stage = match std::mem::take(&mut self.stage) {
            Stage::Due => {
                let mut system = ground.system(model.clone());
                if model.properties.iter().any(|it| it.selected && matches!(it.kind, PropertyKind::Cover(_))) {
                    self.notes.push("No rule was undone: a cover could be hit in a state that no run reaches.".into());
                    return Some(Box::new(Unreduced(system)));
                }
                let survey = Survey::new(model, &mut system, SAMPLE_SIZE, &ground.setup.budget);
                Stage::Surveying(system, Box::new(survey))
            }
            Stage::Surveying(mut system, mut survey) => match survey.advance(&mut system, work) {
                None => Stage::Surveying(system, survey),
                Some(surveyed) => {
                    self.take_note(ground, &surveyed);
                    let marks = surveyed.refusals.iter().map(Option::is_none).collect();
                    let may_skip = ground.setup.options.deadlock == Deadlock::Off && !self.rules.is_empty();
                    match may_skip.then(|| Singularity::new(model.clone(), marks)).flatten() {
                        Some(proof) => Stage::Proving(system, surveyed, Box::new(proof)),
                        None => return Some(self.graph(ground, system, surveyed, false)),
                    }
                }
            },
            Stage::Proving(system, surveyed, mut proof) => match proof.advance(work.saturating_mul(WORK_PER_STATE)) {
                None => Stage::Proving(system, surveyed, proof),
                Some(is_singular) => return Some(self.graph(ground, system, surveyed, is_singular)),
            },
        };
        None
    }

    fn take_note(&mut self, ground: &Ground, surveyed: &Surveyed) {
        for (index, (rule, refusal)) in ground.setup.model.rules.iter().zip(&surveyed.refusals).enumerate() {
            match refusal {
                None => self.rules.push(index as u32),
                Some(refusal) if rule.hints.reversible => {
                    self.notes.push(format!("The rule \"{}\" was not undone: {}.", rule.name, reason(*refusal)));
                }
                Some(_) => {}
            }
        }
    }

    fn graph(&mut self, ground: &Ground, mut system: System, surveyed: Surveyed, is_singular: bool) -> Box<dyn Graph> {
        system.tally.expansions = 0;
        system.engine.take_output();
        if self.rules.is_empty() {
            self.notes.push("No rule can be undone, so every state is stored.".into());
            return Box::new(Unreduced(system));
        }
        let rules = &ground.setup.model.rules;
        let names: Vec<_> = self.rules.iter().map(|&rule| format!("\"{}\"", rules[rule as usize].name)).collect();
        let how = match (is_singular, ground.setup.options.deadlock) {
            (true, _) => "Only states within one such step of a stored one were examined (Algorithm 2).",
            (false, Deadlock::Off) => "Every state was examined (Algorithm 1), as the rules were not proved singular.",
            (false, _) => "Every state was examined (Algorithm 1), as deadlock is checked.",
        };
        self.notes.push(format!("States were stored with {} undone. {how}", listed(&names)));
        let instances = Instances::new(rules);
        let marks = instances.ids().map(|instance| surveyed.refusals[instances.locate(instance).0.index()].is_none());
        let algorithm = if is_singular { Algorithm::Singular(marks.collect()) } else { Algorithm::Whole };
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

    pub fn account(&self, ground: &Ground, report: &mut Report) {
        report.used.reduce = self.reduction();
        report.used.reversible_rules = self.rules.clone();
        self.notes.iter().for_each(|note| ground.setup.note(note));
    }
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
