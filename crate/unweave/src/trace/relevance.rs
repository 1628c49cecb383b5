//! Dynamic slicing: follows what a failure read back through the steps that changed it.

use rustc_hash::FxHashSet;
use unweave_model::Journal;

use super::history::{History, Item};
use super::{Step, Trace};

/// The most paths in [`Trace::depends_on`].
const MOST_PATHS: usize = 64;

/// What shows that something is wrong at the end of a run.
#[derive(Default)]
pub(super) struct Symptom {
    /// Of the conditions that were evaluated in the last state.
    pub journals: Vec<Journal>,
    pub failing_step: Option<Step>,
    /// Whether what those read is all that the failure depends on.
    pub is_whole_cause: bool,
}

impl History<'_> {
    /// Marks the steps that did not contribute to the failure, and lists the variables that did.
    pub fn mark_relevance(&self, trace: &mut Trace, symptom: &Symptom) {
        let mut is_known = symptom.is_whole_cause && symptom.journals.iter().all(Journal::is_whole);
        let mut direct: Vec<_> = symptom.journals.iter().flat_map(|journal| self.reads(journal).0).collect();
        let mut steps = trace.steps.iter_mut().zip(&self.entries[1..]).rev().peekable();
        if let Some((_, failing)) = steps.next_if(|(step, _)| step.fails) {
            is_known &= failing.reads.is_some();
            // What it read last is nearest to the fault.
            direct.extend(failing.reads.iter().flatten().rev());
        }
        let mut note = |item: Item| {
            let container = |index: usize| Some(&self.narrator.containers[index]).filter(|it| it.is_collection());
            let path = match item {
                Item::Cell(cell) => Some(&self.narrator.cells[cell as usize].path),
                Item::Element(element) => container(self.elements[element as usize].container).map(|it| &it.path),
                Item::Absence(index) => container(index as usize).map(|it| &it.path),
            };
            let is_new = |path: &&String| trace.depends_on.len() < MOST_PATHS && !trace.depends_on.contains(path);
            trace.depends_on.extend(path.filter(is_new).cloned());
        };
        direct.iter().copied().for_each(&mut note);
        let mut needed: FxHashSet<_> = direct.into_iter().collect();
        for (step, entry) in steps {
            let mut contributes = false;
            for &item in &entry.changes {
                if if matches!(item, Item::Absence(_)) { needed.contains(&item) } else { needed.remove(&item) } {
                    contributes = true;
                    note(item);
                }
            }
            step.unrelated = is_known && !contributes && step.omitted.is_none();
            if contributes {
                is_known &= entry.reads.is_some();
                needed.extend(entry.reads.iter().flatten());
            }
        }
    }
}
