//! Prepares the search that resets dead variables.

use std::rc::Rc;

use unweave_analysis::DeadVariableAnalysis;
use unweave_model::wording::listed;
use unweave_model::{Cell, DeadVariable};
use unweave_search::{Graph, Unreduced};

use super::{Aim, WORK_PER_STATE};
use crate::starting_point::StartingPoint;
use crate::symmetry::Symmetries;
use crate::{Context, Reduce};

/// The most work for the analysis, and the same when only time is to be saved.
const BUDGET: u64 = 40_000_000;
const QUICK_BUDGET: u64 = 5_000_000;
/// The note names so many variables.
const MOST_NAMES: usize = 6;

#[derive(Default)]
pub(crate) struct DeadVariables {
    aim: Aim,
    /// Started by the first step, so that its time counts as analysis.
    analysis: Option<Box<DeadVariableAnalysis>>,
    /// The graph is made by the step after these are found, so that there is time to judge whether it is worth making.
    pub found: Option<Rc<[DeadVariable]>>,
    /// The units of analysis spent.
    pub work: u64,
}

impl DeadVariables {
    pub fn new(aim: Aim) -> Self {
        Self { aim, ..Self::default() }
    }

    /// Does about as much work as expanding `work` states takes, and gives the graph once it is ready.
    pub fn advance(&mut self, start: &StartingPoint, work: u64) -> Option<Box<dyn Graph>> {
        if let Some(found) = &self.found {
            let mut system = start.system(start.symmetries.model.clone());
            system.reset(found);
            return Some(Box::new(Unreduced(system)));
        }
        self.analyse(&start.symmetries, work);
        None
    }

    /// Does about as much of the analysis as expanding `work` states takes.
    pub fn analyse(&mut self, symmetries: &Symmetries, work: u64) {
        let budget = if self.aim == Aim::Time { QUICK_BUDGET } else { BUDGET };
        let begin = || Box::new(DeadVariableAnalysis::new(symmetries.symmetric_in_any_state(), budget));
        let analysis = self.analysis.get_or_insert_with(begin);
        self.found = analysis.advance(work.saturating_mul(WORK_PER_STATE)).map(Rc::from);
        self.work = analysis.work();
        self.analysis.take_if(|_| self.found.is_some());
    }

    fn has_found_none(&self) -> bool {
        self.found.as_ref().is_some_and(|found| found.is_empty())
    }

    /// Whether only time was to be saved, and none can be.
    pub fn is_futile(&self) -> bool {
        self.aim == Aim::Time && self.has_found_none()
    }

    /// What the graph does, once it is ready.
    pub fn reduction(&self) -> Reduce {
        if self.has_found_none() { Reduce::None } else { Reduce::DeadVariables }
    }

    pub fn account(&self, context: &Context) {
        if self.has_found_none() {
            context.note("No variable was shown to be dead anywhere, so every state is stored.");
        }
    }
}

/// Says which variables a search has reset, and gives their names.
pub(crate) fn note_resets(context: &Context, variables: &[DeadVariable]) -> Vec<String> {
    let mut names = Vec::new();
    if variables.is_empty() {
        return names;
    }
    let is_reset = |cell: &&Cell| variables.binary_search_by_key(&cell.offset, |it| it.offset).is_ok();
    for cell in context.model.cells().iter().filter(is_reset) {
        let name = without_indices(&cell.path);
        names.extend((!names.contains(&name)).then_some(name));
    }
    let mut shown = names.clone();
    if shown.len() > MOST_NAMES {
        shown.splice(MOST_NAMES - 1.., [format!("{} more", names.len() - (MOST_NAMES - 1))]);
    }
    context.note(format!("The search reset {} wherever no run could read the value any more.", listed(&shown)));
    names
}

/// `cache[].data` for `cache[Node_1].data`.
fn without_indices(path: &str) -> String {
    path.split(['[', ']']).step_by(2).collect::<Vec<_>>().join("[]")
}
