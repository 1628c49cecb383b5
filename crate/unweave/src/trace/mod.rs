//! Runs of a model as users read them: rules with their parameters, and what each changed.

mod explain;

use serde::{Serialize, Serializer};
use ts_rs::TS;
use unweave_model::{Batch, Cell, InstanceId, Instances, Model, Rule};

pub(crate) use explain::{explain, start_fault};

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
    /// One for each rule fired.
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
}

impl Step {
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
        let step = |index: usize| Step {
            changes: self.changes(run.state(index - 1), run.state(index)),
            ..self.firing(run.labels()[index])
        };
        Trace {
            start: self.values(run.state(0)),
            start_rule: self.start_rule(run.labels()[0]),
            steps: (1..run.len()).map(step).collect(),
            ..Trace::default()
        }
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
            let (before, after) = (cell.show(types, before), cell.show(types, after));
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
