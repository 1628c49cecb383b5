//! Runs of a model as users read them: rules with their parameters, and what each changed.

mod blocked;
mod branch;
mod container;
mod contents;
mod explain;
mod history;
mod names;
mod narrator;
mod relevance;
mod sequence;

use serde::{Serialize, Serializer};
use ts_rs::TS;

pub use blocked::Blocked;
pub use branch::Branch;
pub use contents::ContentChange;
pub(crate) use contents::show_value;
pub(crate) use explain::{explain, start_fault, tell};
pub(crate) use narrator::Narrator;
pub use sequence::Message;

use crate::NamedValue;
use crate::language::Location;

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
    /// Only Promela variables that nothing reads may differ between the two.
    pub loop_start: Option<u32>,
    /// Whether no shorter run leads to this violation.
    pub shortest: bool,
    /// The ways through the code that the steps took.
    pub branches: Vec<Branch>,
    /// The paths of the variables that the failure depends on, the nearest first.
    pub depends_on: Vec<String>,
    /// Who takes the steps and exchanges the messages. Empty if there is no sequence chart.
    pub nodes: Vec<String>,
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
    /// What the model prints in this step, if anything.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub output: Option<String>,
    /// Set on a last step that faults, and so changes nothing.
    pub fails: bool,
    /// Set on a step that is no rule, but stands for this many firings and has all their changes.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub omitted: Option<u32>,
    /// The element that each `choose` took, by its parameter; or the message that a failing step was receiving.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[ts(as = "Option<Vec<NamedValue>>", optional)]
    pub chosen: Vec<NamedValue>,
    /// What it added to and removed from multisets and queues.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[ts(as = "Option<Vec<ContentChange>>", optional)]
    pub contents: Vec<ContentChange>,
    /// An index into the trace's `branches`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub branch: Option<u32>,
    /// An index into the trace's `nodes`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub node: Option<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[ts(as = "Option<Vec<Message>>", optional)]
    pub sends: Vec<Message>,
    /// Set if the failure depends on nothing that this step changed.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[ts(as = "Option<bool>", optional)]
    pub unrelated: bool,
    /// Set if a reduction treated this step in a special way.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub shortcut: Option<Shortcut>,
}

/// How a reduction passed over a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Shortcut {
    /// Twophase took it at once, since its process had no other choice.
    PhaseOne,
    /// Its rule can be undone.
    Reversible,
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
    pub(crate) fn bytes(&self) -> usize {
        let parameters = self.parameters.iter().chain(&self.chosen).map(|it| 25 + it.name.len() + it.value.len());
        let value = |value: &Option<String>| value.as_ref().map_or(0, String::len);
        let changes = self.changes.iter().map(|it| 35 + it.path.len() + value(&it.before) + value(&it.after));
        let elements = self.contents.iter().flat_map(|it| it.added.iter().chain(&it.removed)).map(|it| 60 + it.len());
        120 + self.rule.len() + value(&self.output) + parameters.chain(changes).chain(elements).sum::<usize>()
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
