//! Drives an analysis in bounded steps: sample, encode, then refute what can be refuted.

use std::rc::Rc;

use unweave_encoding::{Bit, Branches, Condition, Instance, SymbolicModel, Work};
use unweave_model::{CounterView, InstanceId, Instances, Interference, Model, PropertyKind, QueryId, RuleId};

use crate::claims;
use crate::limits::{MOST_GATES, MOST_INSTANCES, TooLarge, check_size};
use crate::networks::Counting;
use crate::prover::{Prover, States};
use crate::relations::{Origin, Relations, Shape, Subject, interchangeable};
use crate::sample::{Sample, Sampler};
use crate::seeds;
use crate::settings::{Goal, Settings};

/// The states in a sample.
pub(crate) const SAMPLE_SIZE: usize = 2048;

/// The most work that a reduction is worth when the sample turns out to be the whole state space.
const SMALL_MODEL_BUDGET: u64 = 5_000_000;

enum Stage {
    Counting(Box<Counting>),
    Sampling(Box<(SymbolicModel, Sampler)>),
    Encoding(Box<(SymbolicModel, Sample, Vec<Instance>)>),
    Asking(Box<Relations>),
}

/// An analysis in progress.
///
/// Every selected invariant is taken on trust, as the search checks it in each state and stops where one fails. So a
/// guess at a strengthening is simply a further invariant of the model that is analysed and searched.
pub struct Analysis {
    model: Rc<Model>,
    instances: Instances,
    settings: Settings,
    view: Option<CounterView>,
    /// Absent only while it is being replaced.
    stage: Option<Stage>,
}

impl Analysis {
    /// An analysis that has done next to nothing.
    pub fn new(model: Rc<Model>, settings: Settings) -> Result<Self, TooLarge> {
        check_size(&model)?;
        let mut analysis = Self { instances: Instances::new(&model.rules), model, settings, view: None, stage: None };
        analysis.stage = Some(analysis.begin_sampling(0));
        Ok(analysis)
    }

    /// Has a new safety analysis replace the model's [networks](crate::networks) by counters, if it can.
    ///
    /// `starts` gives the start states with all their images under the symmetry of the search, or else
    /// [too many](Settings::TOO_MANY_STARTS) of them.
    pub fn count_messages(&mut self, starts: &dyn Fn() -> Vec<Vec<u64>>) {
        if self.settings.watched.is_none()
            && let Some(counting) = Counting::new(&self.model, starts)
        {
            self.stage = Some(Stage::Counting(Box::new(counting)));
        }
    }

    /// If networks were replaced, the way from the given model to the one that all results are about.
    pub fn view(&self) -> Option<&CounterView> {
        self.view.as_ref()
    }

    /// The work done so far. It is the same on every machine.
    pub fn work(&self) -> u64 {
        match &self.stage {
            Some(Stage::Counting(counting)) => counting.work(),
            Some(Stage::Sampling(sampling)) => sampling.0.circuit.work(),
            Some(Stage::Encoding(encoding)) => encoding.0.circuit.work(),
            Some(Stage::Asking(relations)) => relations.prover.work(),
            None => 0,
        }
    }

    /// A rough measure of progress, from 0 to 1.
    pub fn progress(&self) -> f64 {
        let spent = self.work() as f64 / self.settings.budget.max(1) as f64;
        self.relations().map_or(0.0, Relations::progress).max(spent).min(1.0)
    }

    /// Does about this much work, and says whether the analysis is over.
    pub fn advance(&mut self, work: u64) -> bool {
        let deadline = self.work().saturating_add(work);
        loop {
            let (stage, is_over) = match self.stage.take().expect("it is always put back") {
                Stage::Counting(counting) => (self.count(counting), false),
                Stage::Sampling(sampling) => (self.sample(sampling), false),
                Stage::Encoding(encoding) => (self.encode(encoding), false),
                Stage::Asking(mut relations) => {
                    let is_over = !relations.step();
                    (Stage::Asking(relations), is_over)
                }
            };
            self.stage = Some(stage);
            if is_over || self.work() >= deadline {
                return is_over;
            }
        }
    }

    fn count(&mut self, mut counting: Box<Counting>) -> Stage {
        if counting.step() {
            return Stage::Counting(counting);
        }
        if let Some(counted) = counting.finish() {
            self.settings = counted.adapt(self.settings.clone());
            self.instances = Instances::new(&counted.model.rules);
            self.model = counted.model;
            self.view = Some(counted.view);
        }
        self.begin_sampling(counting.work())
    }

    fn begin_sampling(&self, earlier_work: u64) -> Stage {
        let mut sampler = Sampler::new(&self.model, &self.settings.further_starts, SAMPLE_SIZE);
        sampler.favour_few_values(&self.settings.symmetric);
        let mut symbolic = SymbolicModel::new(self.model.clone());
        symbolic.circuit.charge(Work::Visits(earlier_work as usize));
        Stage::Sampling(Box::new((symbolic, sampler)))
    }

    fn sample(&mut self, mut sampling: Box<(SymbolicModel, Sampler)>) -> Stage {
        let (symbolic, sampler) = &mut *sampling;
        match sampler.step().filter(|_| symbolic.circuit.work() < self.settings.budget / 8) {
            Some(tried) => {
                symbolic.circuit.charge(Work::Firings(tried));
                symbolic.circuit.charge(Work::StateStored { words: self.model.words() });
                Stage::Sampling(sampling)
            }
            None => {
                if sampler.is_exhaustive() && self.settings.goal != Goal::Explain {
                    self.settings.budget = self.settings.budget.min(SMALL_MODEL_BUDGET);
                }
                Stage::Encoding(Box::new((sampling.0, sampling.1.finish(), Vec::new())))
            }
        }
    }

    fn encode(&self, mut encoding: Box<(SymbolicModel, Sample, Vec<Instance>)>) -> Stage {
        let (symbolic, _, encoded) = &mut *encoding;
        if encoded.len() == self.instances.count() {
            let (symbolic, sample, encoded) = *encoding;
            return Stage::Asking(Box::new(self.begin_questions(symbolic, sample, encoded)));
        }
        let instance = InstanceId::new(encoded.len());
        symbolic.leaves_opaque =
            symbolic.circuit.work() > self.settings.budget / 3 || symbolic.circuit.size() > MOST_GATES;
        // Branches multiply the rows and columns of the tables.
        let has_room = self.instances.count() <= MOST_INSTANCES / 4;
        let splits = self.settings.splits() && has_room && symbolic.circuit.work() < self.settings.budget / 6;
        let branches = if splits { Branches::Split } else { Branches::Joined };
        encoded.push(symbolic.instance(instance, branches, self.settings.enabledness()));
        Stage::Encoding(encoding)
    }

    fn begin_questions(&self, mut symbolic: SymbolicModel, sample: Sample, mut encoded: Vec<Instance>) -> Relations {
        symbolic.leaves_opaque = false;
        let watched = self.watched(&mut symbolic, &encoded);
        let transitions = encoded.iter_mut().flat_map(|instance| std::mem::take(&mut instance.transitions)).collect();
        let symmetric = interchangeable(&self.model, &symbolic.cells, &self.settings.symmetric);
        let mut relations =
            Relations::new(Prover::new(symbolic, transitions, sample, symmetric), &self.settings, watched);
        for (id, instance) in self.instances.ids().zip(&encoded) {
            let (rule, ordinal) = self.instances.locate(id);
            let arguments = self.model.rules[rule.index()].arguments(ordinal);
            for (fails, in_guard) in instance.fails.into_iter().zip([true, false]) {
                let subject = Subject::of_instance(&self.model, Shape::Failure { rule, in_guard }, rule, &arguments);
                relations.add_target(fails, Origin::Rule(Some(subject)));
            }
            instance.hits.iter().for_each(|&hit| relations.add_target(hit, Origin::Rule(None)));
        }
        for property in self.model.properties.iter().filter(|property| property.selected) {
            let (PropertyKind::Invariant(query) | PropertyKind::Cover(Some(query))) = property.kind else { continue };
            if let PropertyKind::Invariant(_) = property.kind {
                self.add_invariant(&mut relations, query, self.trusts(property));
            } else {
                let cover = relations.prover.symbolic.query(query);
                add_in_parts(&mut relations, [cover.faults, cover.holds], || Origin::Cover);
            }
        }
        relations
    }

    fn add_invariant(&self, relations: &mut Relations, query: QueryId, is_trusted: bool) {
        let add = |relations: &mut Relations, condition: Condition, subjects: Option<[Subject; 2]>| {
            let harms = [condition.faults, !condition.holds];
            match subjects {
                Some(subjects) => {
                    for (harm, subject) in harms.into_iter().zip(subjects) {
                        relations.add_target(harm, Origin::Invariant(Some(subject)));
                    }
                }
                None => add_in_parts(relations, harms, || Origin::Invariant(None)),
            }
            if is_trusted {
                relations.prover.constrain(condition.holds, States::PassingInvariants);
            }
        };
        let invariant = &self.model.queries[query.index()];
        let Some(all_claims) = claims::of_invariant(&self.model, invariant, &relations.prover.symmetric) else {
            let whole = relations.prover.symbolic.query(query);
            return add(relations, whole, None);
        };
        let deadline = relations.prover.work() + self.settings.budget / 6;
        for (index, claims) in all_claims.iter().enumerate() {
            for nth in 0..claims.count(&self.model) {
                let (claim, values) = claims.nth(&self.model, nth);
                let symbolic = &mut relations.prover.symbolic;
                symbolic.leaves_opaque = symbolic.circuit.work() > deadline || symbolic.circuit.size() > 2 * MOST_GATES;
                let condition = symbolic.condition(&invariant.frame, &[], &claim, Bit::TRUE);
                let subject =
                    |faults| Subject { shape: Shape::Claims { query, index, faults }, values: values.clone() };
                add(relations, condition, claims.are_symmetric().then(|| [true, false].map(subject)));
            }
        }
        relations.prover.symbolic.leaves_opaque = false;
    }

    fn trusts(&self, invariant: &unweave_model::Property) -> bool {
        match self.settings.goal {
            Goal::Ample | Goal::Stubborn => self.settings.watched.is_none(),
            Goal::Explain => crate::strengthening::is_strengthening(invariant),
        }
    }

    /// What a temporal property can tell: its queries, and whether each fair instance is enabled in any sense.
    fn watched(&self, symbolic: &mut SymbolicModel, encoded: &[Instance]) -> Vec<Bit> {
        let Some(queries) = &self.settings.watched else { return Vec::new() };
        let conditions = queries.iter().map(|&query| symbolic.query(query));
        let mut watched: Vec<_> = conditions.flat_map(|condition| [condition.holds, condition.faults]).collect();
        for rule in (0..self.model.rules.len()).filter(|&rule| self.model.rules[rule].hints.fair) {
            for instance in self.instances.of(RuleId::new(rule)).map(|instance| &encoded[instance as usize]) {
                let fires = symbolic.circuit.any(instance.transitions.iter().map(|transition| transition.enabled));
                let unabandoned = symbolic.circuit.and(instance.guard, !instance.abandons);
                watched.extend([instance.guard, unabandoned, fires, symbolic.circuit.and(fires, instance.changes)]);
            }
        }
        watched
    }

    /// The relations as far as they are known, once the model has been encoded.
    pub fn relations(&self) -> Option<&Relations> {
        match &self.stage {
            Some(Stage::Asking(relations)) => Some(relations),
            _ => None,
        }
    }

    /// The same, to ask further questions.
    pub fn relations_mut(&mut self) -> Option<&mut Relations> {
        match &mut self.stage {
            Some(Stage::Asking(relations)) => Some(relations),
            _ => None,
        }
    }

    /// What has been shown so far, once the model has been encoded. It is sound at any time, and improves.
    pub fn interference(&self) -> Option<Interference> {
        let relations = self.relations().filter(|relations| relations.is_ready())?;
        let earliest = Some(&relations.prover.sample.earliest[..]);
        Some(relations.interference(&seeds::ranks(
            &self.model,
            &relations.prover.symbolic.cells,
            self.settings.seeds,
            earliest,
        )))
    }
}
/// Adds each way in which one of these conditions can hold as a target.
fn add_in_parts(relations: &mut Relations, harms: [Bit; 2], origin: fn() -> Origin) {
    for harm in harms {
        for part in relations.prover.symbolic.circuit.conjuncts(!harm) {
            relations.add_target(!part, origin());
        }
    }
}
