//! Follows a rule's first steps for as long as constants decide them.
//!
//! This turns counted loops in atomic sequences, such as the one in which `init` starts the other processes, into
//! straight code that the analysis of dependence can see through.

use rustc_hash::FxHashMap;
use unweave_model::Stmt;

use super::Lowerer;
use super::action::Case;
use crate::analysis::{Continuation, Creation, Edge, NodeId, ProcessId};
use crate::program::{Initial, LeafId, StepId};

/// The most steps that are followed.
const MOST_STEPS: usize = 400;

/// What is certain at a point in a rule's straight code.
#[derive(Default)]
pub(super) struct KnownValues {
    values: FxHashMap<(Option<ProcessId>, LeafId), i64>,
    /// How often each `run` has happened, if this is the first rule that the process ever fires.
    runs: Option<FxHashMap<StepId, usize>>,
}

impl<'w> Lowerer<'w> {
    pub(super) fn start_propagating_constants(&mut self, process: ProcessId, origin: NodeId) {
        let system = self.system;
        let mut known = KnownValues::default();
        if origin == system.flow(process).start && !system.flow(process).returns_to_start {
            known.runs = (system.processes[process].creation != Creation::Pooled).then(FxHashMap::default);
            self.grow(system.proctype(process).leaves.len());
            for &id in &system.proctype(process).leaves {
                let leaf = &system.program.leaves[id];
                if let (Initial::Value(value), []) = (&leaf.initial, &leaf.dimensions[..]) {
                    known.values.extend(value.as_constant().map(|value| ((Some(process), id), leaf.ty.wrap(value))));
                }
            }
        }
        self.known = Some(known);
    }

    pub(super) fn known_value(&self, process: Option<ProcessId>, leaf: LeafId) -> Option<i64> {
        self.known.as_ref()?.values.get(&self.system.copy(process, leaf)).copied()
    }

    pub(super) fn note_assignment(&mut self, process: ProcessId, id: LeafId, value: Option<i64>) {
        let leaf = &self.system.program.leaves[id];
        let key = self.system.copy(Some(process), id);
        if let Some(known) = self.known.as_mut().filter(|_| leaf.dimensions.is_empty()) {
            known.values.remove(&key);
            known.values.extend(value.map(|value| (key, leaf.ty.wrap(value))));
        }
    }

    /// Counts a `run`, and tells how often it has happened before, if that is known.
    pub(super) fn count_run(&mut self, step: StepId) -> Option<usize> {
        let count = self.known.as_mut()?.runs.as_mut()?.entry(step).or_default();
        *count += 1;
        Some(*count - 1)
    }

    /// Adds the steps that certainly follow those `taken`, and gives the continuation of the last. Nothing is known after.
    pub(super) fn unroll(
        &mut self,
        process: ProcessId,
        taken: &mut Vec<&'w Edge>,
        mut continuation: Continuation,
        out: &mut Vec<Stmt>,
    ) -> Continuation {
        while continuation == Continuation::Continue
            && taken.len() < MOST_STEPS
            && self.system.proctype(process).provided.is_none()
        {
            let Some((edge, case)) = self.certain_step(process, taken[taken.len() - 1].target) else { break };
            out.extend(self.effect(process, edge.step, case));
            taken.push(edge);
            continuation = self.plans[process].continuation(edge);
        }
        self.known = None;
        continuation
    }

    fn certain_step(&mut self, process: ProcessId, node: NodeId) -> Option<(&'w Edge, Case)> {
        for edge in &self.system.flow(process).nodes[node].edges {
            for (case, guard) in self.cases(process, edge.step) {
                if guard.as_constant()? != 0 {
                    return Some((edge, case));
                }
            }
        }
        None
    }
}
