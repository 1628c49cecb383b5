//! The first states of a model as a graph to draw, with what a reduction makes of each.

use rustc_hash::FxHashMap;
use serde::Serialize;
use ts_rs::TS;
use unweave_model::Firing;
use unweave_model::slice::Projection;

use super::{Stepper, key};
use crate::trace::{Change, Narrator, Step};

/// The unreduced state graph, in breadth-first order.
#[derive(Clone, Debug, Serialize, TS)]
pub struct StateGraph {
    pub states: Vec<GraphState>,
    pub edges: Vec<GraphEdge>,
    /// Whether these are all the states.
    pub complete: bool,
}

/// A state of a [`StateGraph`].
#[derive(Clone, Debug, Serialize, TS)]
pub struct GraphState {
    pub key: String,
    /// The state before it on a shortest path.
    pub parent: Option<u32>,
    /// The firing from there, or the start rule.
    pub step: Step,
    /// How it differs from the first start state.
    pub differences: Vec<Change>,
    pub bad: bool,
    pub visit: Visit,
}

/// A firing that changes the state.
#[derive(Clone, Debug, Serialize, TS)]
pub struct GraphEdge {
    pub from: u32,
    pub to: u32,
    pub step: Step,
}

/// What a reduced search does with a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Visit {
    Stored,
    /// Checked on the way to another, and not kept.
    Passed,
    Skipped,
}

impl Stepper {
    /// The graph of at most `limit` states. Only in a complete one does the reduction have its say.
    pub fn graph(&mut self, limit: usize) -> StateGraph {
        let setup = self.setup.clone();
        let narrator = Narrator::new(&setup.model, &setup.source);
        let mut found = Found::new(limit, &setup.projection);
        for (&label, state) in self.starts.labels().iter().zip(self.starts.states()) {
            found.index(state, None, || narrator.start_rule(label));
        }
        let mut edges = Vec::new();
        let mut next = vec![0; setup.model.words()];
        for from in 0.. {
            let Some(state) = found.states.get(from as usize).cloned() else { break };
            for instance in self.interpreter.instances().ids() {
                if self.interpreter.try_rule(instance, &state, &mut next) == Ok(Firing::Moved)
                    && let Some(to) = found.index(&next, Some(from), || narrator.firing(instance))
                    && to != from
                {
                    edges.push(GraphEdge { from, to, step: narrator.firing(instance) });
                }
            }
        }
        let searched: Vec<_> = found.states.iter().map(|state| setup.projection.apply(state)).collect();
        let visits = (!found.overflowed).then(|| self.reduced(setup.options.reduce).visits(&searched));
        let states =
            found.states.iter().zip(found.arrivals).enumerate().map(|(index, (state, (parent, step)))| GraphState {
                key: key(&searched[index]),
                parent,
                step,
                differences: narrator.changes(self.starts.state(0), state),
                bad: self.flaw(state).is_some(),
                visit: visits.as_ref().map_or(Visit::Stored, |visits| visits[index]),
            });
        StateGraph { states: states.collect(), edges, complete: !found.overflowed }
    }
}

/// The states met so far, numbered in order. Of those that the search cannot tell apart, the first stands for all.
struct Found<'a> {
    projection: &'a Projection,
    limit: usize,
    states: Vec<Vec<u64>>,
    arrivals: Vec<(Option<u32>, Step)>,
    indices: FxHashMap<Vec<u64>, u32>,
    overflowed: bool,
}

impl<'a> Found<'a> {
    fn new(limit: usize, projection: &'a Projection) -> Self {
        Self {
            projection,
            limit,
            states: Vec::new(),
            arrivals: Vec::new(),
            indices: FxHashMap::default(),
            overflowed: false,
        }
    }

    /// The number of a state, unless it is new and there is no more room.
    fn index(&mut self, state: &[u64], parent: Option<u32>, step: impl FnOnce() -> Step) -> Option<u32> {
        let searched = self.projection.apply(state);
        if !self.indices.contains_key(&searched) {
            if self.states.len() == self.limit {
                self.overflowed = true;
                return None;
            }
            self.indices.insert(searched.clone(), self.states.len() as u32);
            self.states.push(state.to_vec());
            self.arrivals.push((parent, step()));
        }
        Some(self.indices[&searched])
    }
}
