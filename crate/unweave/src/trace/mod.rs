//! Runs of a model as users read them: rules with their parameters, and what each changed.

mod explain;

use serde::{Serialize, Serializer};
use ts_rs::TS;
use unweave_model::wording::counted;
use unweave_model::{Batch, Cell, InstanceId, Instances, Model, Rule, limits};

pub(crate) use explain::{explain, start_fault, tell};

use crate::NamedValue;
use crate::language::{Location, Source};

/// A run of the unreduced model.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Trace {
    /// The value of each variable, by its path. Free slots of multisets are left out.
    #[serde(serialize_with = "as_map")]
    #[ts(type = "Record<string, string>")]
    pub start: Vec<(String, String)>,
    /// The start state's rule, without changes.
    pub start_rule: Step,
    /// One for each rule fired, except in a run so long that one step stands for its middle.
    pub steps: Vec<Step>,
    /// In a lasso, the last state is again the one after this many steps. With all the steps, it repeats for ever.
    pub loop_start: Option<u32>,
    /// Whether no shorter run leads to this violation.
    pub shortest: bool,
}

/// One firing.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Step {
    pub rule: String,
    pub parameters: Vec<NamedValue>,
    /// The number of this rule with these parameters, among all of the model's.
    pub instance: u32,
    pub location: Location,
    pub changes: Vec<Change>,
    /// Set on a last step that faults, and so changes nothing.
    pub fails: bool,
    /// Set on a step that is no rule, but stands for this many firings and has all their changes.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub omitted: Option<u32>,
}

impl Trace {
    /// The number of rules fired.
    pub fn firings(&self) -> u64 {
        self.steps.iter().map(Step::firings).sum()
    }

    /// The lasso that returns to the state after this many firings, unless that state is left out.
    pub(crate) fn looping_to(self, firings: Option<u64>) -> Self {
        let mut fired = 0;
        let passed = self.steps.iter().take_while(|step| {
            let is_before = Some(fired) < firings;
            fired += if is_before { step.firings() } else { 0 };
            is_before
        });
        let steps = passed.count() as u32;
        Self { loop_start: (Some(fired) == firings).then_some(steps), ..self }
    }
}

impl Step {
    fn firings(&self) -> u64 {
        self.omitted.unwrap_or(1).into()
    }

    /// About its size in a report.
    fn bytes(&self) -> usize {
        let parameters = self.parameters.iter().map(|it| 25 + it.name.len() + it.value.len());
        let value = |value: &Option<String>| value.as_ref().map_or(0, String::len);
        let changes = self.changes.iter().map(|it| 35 + it.path.len() + value(&it.before) + value(&it.after));
        120 + self.rule.len() + parameters.chain(changes).sum::<usize>()
    }

    fn title(&self) -> String {
        title(&self.rule, &self.parameters)
    }
}

/// A rule with its parameters, as messages name it.
pub(crate) fn title(rule: &str, parameters: &[NamedValue]) -> String {
    let values = parameters.iter().map(|parameter| format!(", {} = {}", parameter.name, parameter.value));
    format!("\"{rule}\"{}", values.collect::<String>())
}

/// A variable that a step changed. A multiset's free slot has no value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
pub struct Change {
    pub path: String,
    pub before: Option<String>,
    pub after: Option<String>,
}

fn as_map<S: Serializer>(pairs: &[(String, String)], output: S) -> Result<S::Ok, S::Error> {
    output.collect_map(pairs.iter().map(|(path, value)| (path, value)))
}

/// Puts one model's states and firings into words.
pub(crate) struct Narrator<'a> {
    model: &'a Model,
    source: &'a Source,
    cells: Vec<Cell>,
    instances: Instances,
}

impl<'a> Narrator<'a> {
    pub fn new(model: &'a Model, source: &'a Source) -> Self {
        Self { model, source, cells: model.cells(), instances: Instances::new(&model.rules) }
    }

    /// The trace of a run from [`unweave_search::replay::follow`].
    pub fn trace(&self, run: &Batch) -> Trace {
        Trace {
            start: self.values(run.state(0)),
            start_rule: self.start_rule(run.labels()[0]),
            steps: self.steps(run, limits::TRACE_BYTES),
            ..Trace::default()
        }
    }

    /// The steps from both ends of a run that fit into about `room` bytes, and one for any that are left between.
    fn steps(&self, run: &Batch, mut room: usize) -> Vec<Step> {
        let mut untold = 1..run.len();
        let mut first = Vec::new();
        let mut last = Vec::new();
        while room > 0 {
            let from_end = last.len() <= first.len();
            let Some(index) = (if from_end { untold.next_back() } else { untold.next() }) else { break };
            let changes = self.changes(run.state(index - 1), run.state(index));
            let step = Step { changes, ..self.firing(run.labels()[index]) };
            room = room.saturating_sub(step.bytes());
            if from_end { &mut last } else { &mut first }.push(step);
        }
        first.extend((!untold.is_empty()).then(|| Step {
            rule: format!("({} left out)", counted(untold.len() as u64, "step")),
            parameters: Vec::new(),
            changes: self.changes(run.state(untold.start - 1), run.state(untold.end - 1)),
            omitted: Some(untold.len() as u32),
            ..self.firing(run.labels()[untold.start])
        }));
        first.extend(last.into_iter().rev());
        first
    }

    /// Each variable's path and value.
    pub fn values(&self, state: &[u64]) -> Vec<(String, String)> {
        let shown = |cell: &Cell| Some((cell.path.clone(), cell.show(&self.model.types, state)?));
        self.cells.iter().filter_map(shown).collect()
    }

    /// The variables that differ.
    pub fn changes(&self, before: &[u64], after: &[u64]) -> Vec<Change> {
        let types = &self.model.types;
        let change = |cell: &Cell| {
            if cell.occupied.is_none() && cell.value(types, before) == cell.value(types, after) {
                return None;
            }
            let before = cell.show(types, before);
            let after = cell.show(types, after);
            (before != after).then(|| Change { path: cell.path.clone(), before, after })
        };
        self.cells.iter().filter_map(change).collect()
    }

    /// A rule instance as a step without changes.
    pub fn firing(&self, instance: InstanceId) -> Step {
        self.step(&self.model.rules, &self.instances, instance)
    }

    /// An instance of a start rule as a step without changes.
    pub fn start_rule(&self, instance: InstanceId) -> Step {
        self.step(&self.model.starts, &Instances::new(&self.model.starts), instance)
    }

    fn step(&self, rules: &[Rule], instances: &Instances, instance: InstanceId) -> Step {
        let (rule, ordinal) = instances.locate(instance);
        let rule = &rules[rule.index()];
        let parameters = rule.frame.bound.iter().zip(rule.arguments(ordinal)).map(|(parameter, value)| NamedValue {
            name: parameter.name.clone(),
            value: self.model.types.show(parameter.ty, Some(value)),
        });
        Step {
            rule: rule.name.clone(),
            parameters: parameters.collect(),
            instance: instance.0,
            location: self.source.locate(rule.span),
            ..Step::default()
        }
    }
}
