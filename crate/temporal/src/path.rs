//! Paths and lassos through a [`StateGraph`](crate::StateGraph), and the breadth-first search that finds short ones.

use unweave_search::store::Exact;
use unweave_search::{Budget, OutOfMemory, Records};

use crate::list::{pack, unpack};

/// An edge to a stored state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub target: u32,
    /// The number, from 1, of the fair instance that fires; or 0.
    pub fair: u32,
}

/// A node of some graph, with the [`Edge::fair`] of the edge that leads to it. Its low half is a stored state.
pub type Hop = (u64, u32);

/// A path whose first edge stands for a start state.
#[derive(Clone, Debug, Default)]
pub struct Path {
    pub edges: Vec<Edge>,
    /// In a lasso, the earlier edge that has the same target as the last.
    pub loop_start: Option<usize>,
}

impl Path {
    pub fn new(hops: &[Hop]) -> Self {
        let mut path = Self::default();
        path.extend(hops);
        path
    }

    pub fn extend(&mut self, hops: &[Hop]) {
        self.edges.extend(hops.iter().map(|&(node, fair)| Edge { target: node as u32, fair }));
    }

    pub fn end(&self) -> u32 {
        self.edges[self.edges.len() - 1].target
    }

    /// Closes the path with a cycle from its end, and writes the same infinite run as briefly as it can.
    pub fn looped(mut self, cycle: &[Hop]) -> Self {
        let mut start = self.edges.len() - 1;
        self.extend(cycle);
        let lap = &self.edges[start + 1..];
        let repeats = |&period: &usize| lap.len().is_multiple_of(period) && lap[period..] == lap[..lap.len() - period];
        let period = (1..lap.len()).find(repeats).unwrap_or(lap.len());
        while start > 0
            && self.edges[start] == self.edges[start + period]
            && self.edges[start - 1].target == self.edges[start + period - 1].target
        {
            start -= 1;
        }
        self.edges.truncate(start + period + 1);
        Self { loop_start: Some(start), ..self }
    }
}

/// A shortest path of at least one edge from a source to a hop that passes the test, with the source first. It gives up
/// after expanding `limit` nodes.
pub fn shortest(
    budget: &Budget,
    sources: &[u64],
    limit: usize,
    mut successors: impl FnMut(u64, &mut Vec<Hop>),
    mut is_goal: impl FnMut(Hop) -> bool,
) -> Result<Option<Vec<Hop>>, OutOfMemory> {
    const NO_PARENT: u32 = u32::MAX;
    let mut nodes = Exact::new(64, budget);
    let mut parents = Records::new(1, budget);
    for &source in sources {
        if nodes.intern(&[source])?.1 {
            parents.push()?[0] = pack(NO_PARENT, 0);
        }
    }
    let mut hops = Vec::new();
    let mut node = [0];
    let mut next = 0;
    while (next as usize) < parents.len().min(limit) {
        nodes.recall(next, &mut node);
        hops.clear();
        successors(node[0], &mut hops);
        for &hop in &hops {
            if is_goal(hop) {
                let mut path = vec![hop];
                while next != NO_PARENT {
                    nodes.recall(next, &mut node);
                    let (parent, fair) = unpack(parents.get(next as usize)[0]);
                    path.push((node[0], fair));
                    next = parent;
                }
                path.reverse();
                return Ok(Some(path));
            }
            if nodes.intern(&[hop.0])?.1 {
                parents.push()?[0] = pack(next, hop.1);
            }
        }
        next += 1;
    }
    Ok(None)
}

/// Like [`shortest`], but the goal is a node, and may be a source.
pub fn reach(
    budget: &Budget,
    sources: &[u64],
    limit: usize,
    successors: impl FnMut(u64, &mut Vec<Hop>),
    mut is_goal: impl FnMut(u64) -> bool,
) -> Result<Option<Vec<Hop>>, OutOfMemory> {
    match sources.iter().find(|&&source| is_goal(source)) {
        Some(&source) => Ok(Some(vec![(source, 0)])),
        None => shortest(budget, sources, limit, successors, |(node, _)| is_goal(node)),
    }
}
