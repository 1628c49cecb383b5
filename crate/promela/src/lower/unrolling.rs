//! Follows a rule's first steps for as long as constants decide them.
//!
//! This turns counted loops in atomic sequences, such as the one in which `init` starts the other processes, into
//! straight code that the analysis of dependence can see through.

use rustc_hash::FxHashMap;
use unweave_model::Stmt;

use super::Lowerer;
use super::action::Case;
use crate::analysis::{Birth, Edge, NodeId, ProcessId, Sequel};
use crate::program::{Initial, LeafId, StepId};

/// The most steps that are followed.
const MOST_STEPS: usize = 400;

/// What is certain at a point in a rule's straight code.
#[derive(Default)]
pub(super) struct Known {
    values: FxHashMap<(Option<ProcessId>, LeafId), i64>,
    /// How often each `run` has happened, if this is the first rule that the process ever fires.
    runs: Option<FxHashMap<StepId, usize>>,
}

impl<'w> Lowerer<'w> {
    pub(super) fn start_knowing(&mut self, process: ProcessId, origin: NodeId) {
        let world = self.world;
        let mut known = Known::default();
        if origin == world.flow(process).start && !world.flow(process).returns_to_start {
            known.runs = (world.processes[process].birth != Birth::Pooled).then(FxHashMap::default);
            self.grow(world.proctype(process).leaves.len());
            for &id in &world.proctype(process).leaves {
                let leaf = &world.program.leaves[id];
                if let (Initial::Value(value), []) = (&leaf.initial, &leaf.dimensions[..]) {
                    known.values.extend(value.as_constant().map(|value| ((Some(process), id), leaf.ty.wrap(value))));
                }
            }
        }
        self.known = Some(known);
    }

    pub(super) fn known_value(&self, process: Option<ProcessId>, leaf: LeafId) -> Option<i64> {
        self.known.as_ref()?.values.get(&self.world.copy(process, leaf)).copied()
    }

    pub(super) fn note_assignment(&mut self, process: ProcessId, id: LeafId, value: Option<i64>) {
        let leaf = &self.world.program.leaves[id];
        let key = self.world.copy(Some(process), id);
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

    /// Adds the steps that certainly follow those `taken`, and gives the sequel of the last. Nothing is known after.
    pub(super) fn unroll(
        &mut self,
        process: ProcessId,
        taken: &mut Vec<&'w Edge>,
        mut sequel: Sequel,
        out: &mut Vec<Stmt>,
    ) -> Sequel {
        while sequel == Sequel::Continue && taken.len() < MOST_STEPS && self.world.proctype(process).provided.is_none()
        {
            let Some((edge, case)) = self.certain_step(process, taken[taken.len() - 1].target) else { break };
            out.extend(self.effect(process, edge.step, case));
            taken.push(edge);
            sequel = self.plans[process].sequel(edge);
        }
        self.known = None;
        sequel
    }

    fn certain_step(&mut self, process: ProcessId, node: NodeId) -> Option<(&'w Edge, Case)> {
        for edge in &self.world.flow(process).nodes[node].edges {
            for (case, guard) in self.cases(process, edge.step) {
                if guard.as_constant()? != 0 {
                    return Some((edge, case));
                }
            }
        }
        None
    }
}
