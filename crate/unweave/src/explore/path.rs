//! Runs named by their rules, as links and exported traces hold them.

use rustc_hash::FxHashMap;
use serde::Deserialize;
use ts_rs::TS;
use unweave_model::{Arrange, Batch, FaultKind, Firing, InstanceId};
use unweave_search::replay::Cause;

use super::{Stepper, last};
use crate::setup::Setup;
use crate::trace::{Narrator, Step, title};
use crate::{Language, NamedValue};

/// The choices that make a run. A [`Trace`](crate::trace::Trace) reads as one.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default, rename_all = "camelCase")]
pub struct Path {
    /// Without one, the first start state.
    pub start_rule: Option<Move>,
    pub steps: Vec<Move>,
    /// Kept only if the run really returns to the state after this many steps.
    pub loop_start: Option<u32>,
}

/// A rule with its parameters.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct Move {
    pub rule: String,
    pub parameters: Vec<NamedValue>,
    /// Decides among instances that read alike. Names come first, so a path outlives edits that renumber them.
    #[serde(default)]
    pub instance: u32,
}

impl From<&Step> for Move {
    fn from(step: &Step) -> Self {
        Self { rule: step.rule.clone(), parameters: step.parameters.clone(), instance: step.instance }
    }
}

impl Move {
    fn label(&self) -> String {
        title(&self.rule, &self.parameters)
    }
}

/// Instances by how they read.
struct Labels(FxHashMap<String, Vec<InstanceId>>);

impl Labels {
    fn new(steps: impl Iterator<Item = Step>) -> Self {
        let mut labels = FxHashMap::<_, Vec<_>>::default();
        steps.for_each(|step| labels.entry(Move::from(&step).label()).or_default().push(InstanceId(step.instance)));
        Self(labels)
    }

    /// The instances that a move may mean, the likeliest first.
    fn candidates(&self, wanted: &Move) -> Vec<InstanceId> {
        let mut candidates = self.0.get(&wanted.label()).cloned().unwrap_or_default();
        candidates.arrange_by_key(|instance| instance.0 != wanted.instance);
        candidates
    }
}

impl Stepper {
    /// The states along a path, and the fault if its last step fails.
    pub(super) fn follow(&mut self, path: &Path) -> Result<(Batch, Option<Cause>), String> {
        let followed = self.follow_with_enough_processes(path);
        if followed.is_ok() || self.setup.options.language != Language::Promela {
            return followed;
        }
        // A simulation takes the steps one by one that a check merges, and the path may come from either.
        let Setup { source, options, host, .. } = &*self.setup;
        let other = if source.separates_steps { source.for_check(options) } else { source.for_simulation() };
        let Some(other) = Setup::from_source(other, options.clone(), host.clone()).0 else { return followed };
        let mut stepper = Self::of(other)?;
        stepper.follow_with_enough_processes(path).inspect(|_| *self = stepper).or(followed)
    }

    /// Where the path, or a step from its end, starts a process that there is no room for, the model is given more.
    fn follow_with_enough_processes(&mut self, path: &Path) -> Result<(Batch, Option<Cause>), String> {
        loop {
            let mut fault = None;
            let followed = self.follow_in_this_model(path, &mut fault);
            if let (Ok((run, _)), None) = (&followed, &fault) {
                fault = self.lack_of_processes(last(run));
            }
            let Some(larger) = fault.and_then(|fault| self.setup.with_more_processes(&fault)) else { return followed };
            *self = Self::of(larger)?;
        }
    }

    fn lack_of_processes(&mut self, state: &[u64]) -> Option<FaultKind> {
        if self.setup.options.language != Language::Promela {
            return None;
        }
        let mut next = state.to_vec();
        let instances = self.interpreter.instances().ids();
        let faults = instances.filter_map(|instance| self.interpreter.try_rule(instance, state, &mut next).err());
        faults.map(|fault| fault.kind).find(|kind| matches!(kind, FaultKind::ProcessLimit(_)))
    }

    /// Leaves the kind of fault in `failure`, if a step fails.
    fn follow_in_this_model(
        &mut self,
        path: &Path,
        failure: &mut Option<FaultKind>,
    ) -> Result<(Batch, Option<Cause>), String> {
        let setup = self.setup.clone();
        let narrator = Narrator::new(&setup.model, &setup.source);
        let start = path.start_rule.as_ref().map_or(Ok(0), |wanted| self.find_start(&narrator, wanted))?;
        let mut run = Batch::new(setup.model.words());
        run.push(self.starts.labels()[start], self.starts.state(start));

        let labels = Labels::new(self.interpreter.instances().ids().map(|instance| narrator.firing(instance)));
        let mut next = vec![0; setup.model.words()];
        for (number, wanted) in (1..).zip(&path.steps) {
            let refuse = |why: &str| Err(format!("Step {number}, {}, {why}.", wanted.label()));
            let candidates = labels.candidates(wanted);
            if candidates.is_empty() {
                return refuse("names no rule of this model");
            }
            let enabled = candidates
                .into_iter()
                .map(|instance| (instance, self.interpreter.try_rule(instance, last(&run), &mut next)))
                .find(|(_, firing)| !matches!(firing, Ok(Firing::Disabled | Firing::Discarded)));
            *failure = enabled.as_ref().and_then(|(_, firing)| firing.as_ref().err()).map(|fault| fault.kind.clone());
            match enabled {
                Some((instance, Ok(_))) => run.push(instance, &next),
                Some((instance, Err(fault))) if number == path.steps.len() => {
                    return Ok((run, Some(Cause::RuleFault(instance, fault))));
                }
                Some((_, Err(fault))) => return refuse(&format!("fails: {}", fault.kind)),
                None => return refuse("is not enabled"),
            }
        }
        Ok((run, None))
    }

    /// The index of a start state.
    fn find_start(&self, narrator: &Narrator, wanted: &Move) -> Result<usize, String> {
        let labels = self.starts.labels();
        let candidates = Labels::new(labels.iter().map(|&start| narrator.start_rule(start))).candidates(wanted);
        let index = labels.iter().position(|start| Some(start) == candidates.first());
        index.ok_or_else(|| format!("This model has no start state {}.", wanted.label()))
    }
}
