//! Which local variables can still be read. The others are reset, so that they do not tell states apart.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::{NodeId, System};
use crate::program::{LeafId, ProctypeId, reads};

/// The most bits that the sets of one proctype may take. Beyond that, every variable counts as live.
const BUDGET: usize = 1 << 26;

pub struct Liveness<'p> {
    leaves: &'p [LeafId],
    /// For each position, the leaves that keep their values, and those that would if every print counted as a use.
    live: Vec<FixedBitSet>,
    live_with_prints: Vec<FixedBitSet>,
}

impl<'p> Liveness<'p> {
    pub fn new(system: &System<'p>, proctype: ProctypeId) -> Self {
        let definition = &system.program.proctypes[proctype];
        let leaves = &definition.leaves[..];
        if leaves.len().saturating_mul(system.flows[proctype].nodes.len()) > BUDGET {
            return Self { leaves, live: Vec::new(), live_with_prints: Vec::new() };
        }
        let initial = leaves.iter().flat_map(|&leaf| system.program.leaves[leaf].initial.operands());
        let at_start = initial.chain(definition.exclusive.iter().map(|(_, channel)| channel)).flat_map(reads);
        let used: FxHashSet<_> =
            definition.body.steps.iter().flat_map(|step| step.action.reads()).chain(at_start).collect();
        // A search leaves out a variable that nothing reads, so it can keep its value for traces to show.
        let is_kept = |leaf: LeafId| !used.contains(&leaf) && system.program.leaves[leaf].is_named_scalar();
        // Prints read a copy of a scalar that has other uses, so they do not keep it alive.
        let is_copied = |leaf: LeafId| used.contains(&leaf) && system.program.leaves[leaf].dimensions.is_empty();
        Self {
            leaves,
            live: live_sets(system, proctype, &is_kept, &|leaf| !is_copied(leaf)),
            live_with_prints: live_sets(system, proctype, &is_kept, &|_| true),
        }
    }

    /// Whether a leaf is dead at this position, but may still be printed.
    pub fn is_only_printed(&self, node: NodeId, leaf: LeafId) -> bool {
        !self.is_live(node, leaf) && self.leaves.binary_search(&leaf).is_ok_and(|at| self.live_with_prints[node][at])
    }

    /// Whether a leaf may be read after this position, before it is overwritten. Globals always may.
    pub fn is_live(&self, node: NodeId, leaf: LeafId) -> bool {
        self.leaves.binary_search(&leaf).ok().zip(self.live.get(node)).is_none_or(|(position, live)| live[position])
    }

    /// The local leaves that are live at one position and not at another.
    pub fn dying(&self, from: NodeId, to: NodeId) -> impl Iterator<Item = LeafId> {
        let sets = self.live.get(from).zip(self.live.get(to));
        sets.into_iter().flat_map(|(before, after)| before.difference(after)).map(|position| self.leaves[position])
    }
}

/// The live leaves at each position, by their order in the proctype.
fn live_sets(
    system: &System,
    proctype: ProctypeId,
    is_kept: &dyn Fn(LeafId) -> bool,
    print_is_use: &dyn Fn(LeafId) -> bool,
) -> Vec<FixedBitSet> {
    let definition = &system.program.proctypes[proctype];
    let flow = &system.flows[proctype];
    let leaves = &definition.leaves[..];
    let local = |leaf: LeafId| leaves.binary_search(&leaf).ok();
    let exposed = leaves.iter().copied().filter(|&leaf| system.exposed_leaves.contains(&leaf) || is_kept(leaf));
    let mut always = FixedBitSet::with_capacity(leaves.len());
    always.extend(exposed.chain(definition.provided.iter().flat_map(reads)).filter_map(local));
    let mut live = vec![always.clone(); flow.nodes.len()];
    let sources = flow.sources();
    let mut pending: Vec<NodeId> = (0..flow.nodes.len()).rev().collect();
    while let Some(node) = pending.pop() {
        let mut before = always.clone();
        for edge in &flow.nodes[node].edges {
            let action = &definition.body.steps[edge.step].action;
            let mut after = live[edge.target].clone();
            let overwritten = action.targets().into_iter().filter(|target| target.indices.is_empty());
            overwritten.filter_map(|target| local(target.leaf)).for_each(|position| after.remove(position));
            before.union_with(&after);
            let printed = action.printed().flat_map(reads).filter(|&leaf| print_is_use(leaf));
            before.extend(action.reads().into_iter().chain(printed).filter_map(local));
        }
        if before != live[node] {
            live[node] = before;
            pending.extend(&sources[node]);
        }
    }
    live
}
