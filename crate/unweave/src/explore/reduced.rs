//! Asks the real reduction what it would do, so that the stepper shows no second implementation of it.

use rustc_hash::FxHashMap;
use unweave_model::{Batch, InstanceId, Successors};
use unweave_search::{Graph, History, Revisit};
use unweave_strategy::reduce::reduced_graph;

use super::{Path, Stepper, Visit, last};
use crate::Reduce;

/// The graph that a search with one reduction would explore.
pub(super) struct Reduced {
    reduce: Reduce,
    graph: Box<dyn Graph>,
}

/// The states that a breadth-first search has expanded, or is expanding.
#[derive(Default)]
struct Expanded(FxHashMap<Vec<u64>, Visit>);

impl History for Expanded {
    fn revisit(&mut self, state: &[u64]) -> Revisit {
        if self.0.contains_key(state) { Revisit::Yes } else { Revisit::No }
    }
}

impl Stepper {
    /// The instances that the reduction would fire at the end of a path, if no cycle forces it to fire more.
    pub fn picks(&mut self, path: &Path) -> Result<Vec<u32>, String> {
        let (run, _) = self.follow(path)?;
        let reduce = match self.setup.options.reduce {
            // It fires what Twophase does, but many steps at a time.
            Reduce::TwophaseSelective => Reduce::Twophase,
            // It saves by what it stores, and fires every rule.
            Reduce::Reversible => Reduce::None,
            reduce => reduce,
        };
        let state = self.setup.projection.apply(last(&run));
        Ok(self.reduced(reduce).fired(&state))
    }

    pub(super) fn reduced(&mut self, reduce: Reduce) -> &mut Reduced {
        self.reduced.take_if(|prepared| prepared.reduce != reduce);
        self.reduced.get_or_insert_with(|| {
            let graph = reduced_graph(self.setup.context.clone(), reduce).expect("the start rules have run before");
            Reduced { reduce, graph }
        })
    }
}

impl Reduced {
    /// The instances that are fired while `state` is expanded.
    fn fired(&mut self, state: &[u64]) -> Vec<u32> {
        self.graph.system().tally.firings.fill(0);
        // A bad state ends the search, and then what was fired up to there is the answer.
        let _ = self.graph.successors(state, &mut Expanded::default(), &mut Successors::new(state.len()));
        let firings = self.graph.system().tally.firings.iter().enumerate();
        firings.filter(|(_, count)| **count > 0).map(|(index, _)| index as u32).collect()
    }

    /// What the search does with each of these states. Of those that it merges, the first stands for all.
    pub fn visits(&mut self, states: &[Vec<u64>]) -> Vec<Visit> {
        let mut met = self.search();
        let visit = |state: &Vec<u64>| {
            let mut representative = state.clone();
            self.graph.system().canonicalise(&mut representative);
            met.remove(&representative).unwrap_or(Visit::Skipped)
        };
        states.iter().map(visit).collect()
    }

    /// Every state that a breadth-first search meets, if it goes on past bad states.
    fn search(&mut self) -> FxHashMap<Vec<u64>, Visit> {
        let words = self.graph.system().words();
        let mut queue = Batch::new(words);
        let mut passed = Batch::new(words);
        let mut expanded = Expanded::default();
        if let Err(finding) = self.graph.starts(&mut queue) {
            queue.push(InstanceId(0), &finding.state);
        }
        queue.states().for_each(|start| self.graph.spell_out(None, start, &mut passed));
        for index in 0.. {
            let Some(state) = queue.states().nth(index).map(<[u64]>::to_vec) else { break };
            if expanded.0.insert(state.clone(), Visit::Stored).is_some() {
                continue;
            }
            let mut successors = Successors::new(words);
            if let Err(finding) = self.graph.successors(&state, &mut expanded, &mut successors) {
                successors.moved.clear();
                successors.moved.push(InstanceId(0), &finding.state);
            }
            for next in successors.moved.states() {
                self.graph.spell_out(Some(&state), next, &mut passed);
                queue.push(InstanceId(0), next);
            }
        }
        for state in passed.states() {
            expanded.0.entry(state.to_vec()).or_insert(Visit::Passed);
        }
        expanded.0
    }
}
