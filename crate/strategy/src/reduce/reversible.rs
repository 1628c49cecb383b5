//! Prepares the search over progenitors: finds the reversible rules, and tries to prove them singular.

use std::rc::Rc;

use unweave_analysis::Singularity;
use unweave_model::wording::listed;
use unweave_model::{DeadVariable, Instances, PropertyKind, RuleId};
use unweave_search::reversible::{
    Algorithm, InferredInverses, InverseInference, Reversible, SingularRules, WhyIrreversible,
};
use unweave_search::{Deadlock, Graph, System, Unreduced};

use super::{Aim, WORK_PER_STATE};
use crate::combination::permits;
use crate::starting_point::StartingPoint;
use crate::{Outcome, Reduce};

/// The states from which inverses are derived, and on which they are tested.
const SAMPLE_SIZE: u32 = 30_000;
/// The work after which a proof of singularity is given up.
const PROOF_BUDGET: u64 = 30_000_000;
/// The same, when only time is to be saved.
const QUICK_SAMPLE_SIZE: u32 = 4000;
const QUICK_PROOF_BUDGET: u64 = 4_000_000;

#[derive(Default)]
enum Stage {
    #[default]
    Due,
    Inferring(System, Box<InverseInference>),
    /// The last of these sets of rules is being tried.
    Proving(System, InferredInverses, Vec<Vec<bool>>, Box<Singularity>),
    /// Only time was to be saved, and Algorithm 2 does not apply.
    Futile,
}

#[derive(Default)]
pub(crate) struct ReversibleRules {
    aim: Aim,
    /// The variables that Algorithm 2 may reset.
    dead: Rc<[DeadVariable]>,
    stage: Stage,
    /// The rules that are undone or, until the graph is ready, those that are being proved singular.
    pub rules: Vec<RuleId>,
    /// The units of analysis spent.
    pub work: u64,
    notes: Vec<String>,
}

impl ReversibleRules {
    pub fn new(aim: Aim, dead: Rc<[DeadVariable]>) -> Self {
        Self { aim, dead, ..Self::default() }
    }

    /// Does about as much work as expanding `work` states takes, and gives the graph once it is ready.
    pub fn advance(&mut self, start: &StartingPoint, work: u64) -> Option<Box<dyn Graph>> {
        self.stage = match std::mem::replace(&mut self.stage, Stage::Futile) {
            Stage::Due => return self.begin(start),
            Stage::Inferring(mut system, mut inference) => {
                let inferred = inference.advance(&mut system, work);
                let step = WORK_PER_STATE + system.instances() as u64 / 4 + 4 * system.words() as u64;
                self.work = self.work.saturating_add(work.saturating_mul(step));
                match inferred {
                    None => Stage::Inferring(system, inference),
                    Some(inferred) => {
                        let sets = self.sets_to_try(&inferred);
                        return self.try_last(start, system, inferred, sets);
                    }
                }
            }
            Stage::Proving(system, inferred, mut sets, mut proof) => {
                let before = proof.work();
                let is_singular = proof.advance(work.saturating_mul(WORK_PER_STATE));
                self.work = self.work.saturating_add(proof.work() - before);
                let Some(is_singular) = is_singular else {
                    self.stage = Stage::Proving(system, inferred, sets, proof);
                    return None;
                };
                // With no persistent rule, Algorithm 2 would examine every state in search of a deadlock.
                let pays = system.deadlock == Deadlock::Off || proof.persistent_rules().contains(&true);
                return match sets.pop().filter(|_| is_singular && pays) {
                    None => self.try_last(start, system, inferred, sets),
                    Some(set) => Some(self.graph(start, system, inferred, &set, Some(&mut proof))),
                };
            }
            Stage::Futile => Stage::Futile,
        };
        None
    }

    fn begin(&mut self, start: &StartingPoint) -> Option<Box<dyn Graph>> {
        let model = &start.symmetries.model;
        let has_cover = model.properties.iter().any(|it| it.selected && matches!(it.kind, PropertyKind::Cover(_)));
        let is_barred = has_cover && !permits(Reduce::Reversible).covers;
        if self.aim == Aim::Time && (is_barred || !Singularity::applies_to(model)) {
            return None;
        }
        let mut system = start.system(model.clone());
        if is_barred {
            self.notes.push("No rule was undone: a cover could be hit in a state that no run reaches.".into());
            return Some(Box::new(Unreduced(system)));
        }
        let size = if self.aim == Aim::Time { QUICK_SAMPLE_SIZE } else { SAMPLE_SIZE };
        let renamed = start.symmetries.renamed_subranges();
        let inference = InverseInference::new(model, &renamed, &mut system, size, &start.context.budget);
        self.stage = Stage::Inferring(system, Box::new(inference));
        None
    }

    /// The sets of rules that may be singular, the last first. Further rules that can be undone save more memory, but
    /// often spoil the singularity of the requests.
    fn sets_to_try(&self, inferred: &InferredInverses) -> Vec<Vec<bool>> {
        let mut sets = Vec::new();
        sets.extend((self.aim != Aim::Memory).then(|| inferred.fires_at_start.clone()));
        sets.extend((self.aim != Aim::Time).then(|| reversible_rules(inferred)));
        sets.dedup();
        sets.retain(|set| set.contains(&true));
        sets
    }

    /// Sets out to prove the last set of rules singular, or without one settles for Algorithm 1.
    fn try_last(
        &mut self,
        start: &StartingPoint,
        system: System,
        inferred: InferredInverses,
        sets: Vec<Vec<bool>>,
    ) -> Option<Box<dyn Graph>> {
        self.rules = sets.last().map_or(Vec::new(), |set| marked(set));
        let budget = if self.aim == Aim::Time { QUICK_PROOF_BUDGET } else { PROOF_BUDGET };
        match sets.last().and_then(|set| Singularity::new(start.symmetries.model.clone(), set.clone(), budget)) {
            Some(proof) => self.stage = Stage::Proving(system, inferred, sets, Box::new(proof)),
            None if self.aim == Aim::Time => self.stage = Stage::Futile,
            None => {
                let all = reversible_rules(&inferred);
                return Some(self.graph(start, system, inferred, &all, None));
            }
        }
        None
    }

    fn take_note(&mut self, start: &StartingPoint, inferred: &InferredInverses, used: &[bool]) {
        for (index, rule) in start.context.model.rules.iter().enumerate() {
            if !used[index] && rule.hints.reversible {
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
        used: &[bool],
        proof: Option<&mut Singularity>,
    ) -> Box<dyn Graph> {
        self.stage = Stage::Due;
        self.rules = marked(used);
        self.take_note(start, &inferred, used);
        system.tally.expansions = 0;
        system.engine.take_output();
        if self.rules.is_empty() {
            self.notes.push("No rule can be undone, so every state is stored.".into());
            return Box::new(Unreduced(system));
        }
        let rules = &start.context.model.rules;
        let names: Vec<_> = self.rules.iter().map(|&rule| format!("\"{}\"", rules[rule.index()].name)).collect();
        let how = match (&proof, system.deadlock) {
            (Some(_), Deadlock::Off) => "Only states within one such step of a stored one were examined (Algorithm 2).",
            (Some(_), _) => {
                "States more than one such step from a stored one were examined only where they could have been \
                 deadlocked (Algorithm 2)."
            }
            (None, _) => "Every state was examined (Algorithm 1), as it was not proved that fewer would do.",
        };
        self.notes.push(format!("States were stored with {} undone. {how}", listed(&names)));
        let instances = Instances::new(rules);
        let by_instance = |marks: &[bool]| instances.ids().map(|id| marks[instances.locate(id).0.index()]).collect();
        inferred.inverses.retain(|inverse| used[instances.locate(inverse.instance).0.index()]);
        let algorithm = proof.map_or(Algorithm::Exhaustive, |proof| {
            Algorithm::Singular(SingularRules {
                reversible: by_instance(used),
                persistent: by_instance(&self.reset_if_possible(&mut system, proof)),
                commuting: proof.commuting(),
            })
        });
        Box::new(Reversible::new(system, inferred.inverses, algorithm))
    }

    /// Has the system reset the dead variables, unless no rule would then be persistent. Gives those that are.
    fn reset_if_possible(&self, system: &mut System, proof: &mut Singularity) -> Vec<bool> {
        if !self.dead.is_empty() {
            let persistent = proof.persistent_rules_despite(&self.dead);
            if system.deadlock == Deadlock::Off || persistent.contains(&true) {
                system.reset(&self.dead);
                return persistent;
            }
        }
        proof.persistent_rules().to_vec()
    }

    /// From 0 to 1.
    pub fn fraction_done(&self) -> f64 {
        match &self.stage {
            Stage::Due => 0.0,
            Stage::Inferring(_, inference) => inference.fraction_done(),
            Stage::Proving(..) | Stage::Futile => 1.0,
        }
    }

    /// Whether only time was to be saved, and none can be.
    pub fn is_futile(&self) -> bool {
        self.aim == Aim::Time && matches!(self.stage, Stage::Futile)
    }

    fn undone(&self) -> &[RuleId] {
        if let Stage::Proving(..) = self.stage { &[] } else { &self.rules }
    }

    /// What the graph does, once it is ready.
    pub fn reduction(&self) -> Reduce {
        if self.undone().is_empty() { Reduce::None } else { Reduce::Reversible }
    }

    pub fn account(&self, start: &StartingPoint, outcome: &mut Outcome) {
        outcome.reduce = self.reduction();
        outcome.reversible_rules = self.undone().to_vec();
        self.notes.iter().for_each(|note| start.context.note(note));
    }
}

fn marked(marks: &[bool]) -> Vec<RuleId> {
    (0..marks.len()).filter(|&rule| marks[rule]).map(RuleId::new).collect()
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
