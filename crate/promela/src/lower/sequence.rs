//! The rest of a rule after its first step: the steps that it goes on through, and the position where it stops.
//!
//! A position that only one edge leads to is written in place. Others come after, each under a test of a local
//! variable, and inside a loop if an edge leads back.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use unweave_model::{Arm, Arrange, Place, Span, Stmt, StmtKind, fold};

use super::Lowerer;
use crate::analysis::{Continuation, Edge, NodeId, ProcessId};
use crate::program::{Atomicity, LeafId};

/// How many choices are written inside each other.
const DEEPEST: u32 = 24;

/// The positions that one rule passes through.
struct Region {
    process: ProcessId,
    origin: NodeId,
    /// The leaves that any of its steps changes.
    written: Vec<LeafId>,
    visits: FxHashMap<NodeId, Visit>,
    has_loop: bool,
    /// The rank of the position that comes next, or 0.
    next: Option<Place>,
    /// Positions that are jumped to and not yet written, by rank.
    pending: BTreeMap<usize, NodeId>,
}

#[derive(Default)]
struct Visit {
    entries: u32,
    /// Edges lead to lower ranks, unless they close a loop. The lowest is 1.
    rank: usize,
    is_jumped_to: bool,
}

impl<'w> Lowerer<'w> {
    /// What follows the effect of an edge from `origin`.
    pub(super) fn continuation(
        &mut self,
        process: ProcessId,
        origin: NodeId,
        edge: &'w Edge,
        continuation: Continuation,
    ) -> Vec<Stmt> {
        let mut taken = vec![edge];
        let mut out = Vec::new();
        let continuation = self.unroll(process, &mut taken, continuation, &mut out);
        let mut region = self.region(process, origin, &taken, continuation);
        out.extend(self.proceed(&mut region, taken[taken.len() - 1], continuation, 0));
        let Some(next) = region.next.clone() else { return out };
        let mut blocks = BTreeMap::new();
        while let Some((rank, node)) = region.pending.pop_last() {
            let mut body = vec![self.set(next.clone(), 0)];
            body.extend(self.position(&mut region, node, 0));
            blocks.insert(rank, self.when(self.equals(&next, rank as i64), body));
        }
        let blocks = blocks.into_values().rev().flatten();
        match region.has_loop {
            true => out.push(self.statement(StmtKind::While(fold::not(self.equals(&next, 0)), blocks.collect()))),
            false => out.extend(blocks),
        }
        out
    }

    fn region(&mut self, process: ProcessId, origin: NodeId, taken: &[&Edge], continuation: Continuation) -> Region {
        let nodes = &self.system.flow(process).nodes;
        let plan = &self.plans[process];
        let mut written = Vec::new();
        let mut visits = FxHashMap::<NodeId, Visit>::default();
        let mut has_loop = false;
        let mut stack = Vec::<(NodeId, std::slice::Iter<Edge>)>::new();
        let mut ranked = 0;
        let targets =
            |edge: &Edge| self.step(process, edge.step).action.targets().into_iter().map(|target| target.leaf);
        written.extend(taken.iter().copied().flat_map(targets));
        let mut step = taken.last().map(|&edge| (edge, continuation));
        while let Some((edge, continuation)) = step {
            written.extend(targets(edge));
            if continuation == Continuation::Continue {
                let visit = visits.entry(edge.target).or_default();
                has_loop |= visit.entries > 0 && visit.rank == 0;
                visit.entries += 1;
                stack.extend((visit.entries == 1).then(|| (edge.target, nodes[edge.target].edges.iter())));
            }
            step = None;
            while let (None, Some((node, edges))) = (step, stack.last_mut()) {
                step = edges.next().map(|edge| (edge, plan.continuation(edge)));
                if step.is_none() {
                    ranked += 1;
                    visits.entry(*node).or_default().rank = ranked;
                    stack.pop();
                }
            }
        }
        self.grow(visits.len());
        written.arrange();
        written.dedup();
        Region { process, origin, written, visits, has_loop, next: None, pending: BTreeMap::new() }
    }

    fn proceed(&mut self, region: &mut Region, edge: &Edge, continuation: Continuation, depth: u32) -> Vec<Stmt> {
        if continuation != Continuation::Continue {
            return self.stop(region, edge.target, continuation == Continuation::Hold);
        }
        let count = region.visits.len();
        let visit = region.visits.entry(edge.target).or_default();
        if visit.entries == 1 && depth < DEEPEST && !visit.is_jumped_to {
            return self.position(region, edge.target, depth);
        }
        if !std::mem::replace(&mut visit.is_jumped_to, true) {
            region.pending.insert(visit.rank, edge.target);
        }
        let next = region.next.get_or_insert_with(|| self.add_local("next", count as i64));
        vec![self.set(next.clone(), visit.rank as i64)]
    }

    /// Takes the first executable step from a position, and goes on.
    fn position(&mut self, region: &mut Region, mut id: NodeId, depth: u32) -> Vec<Stmt> {
        let process = region.process;
        let plan = &self.plans[region.process];
        let mut out = Vec::new();
        while self.grow(1) {
            let node = &self.system.flow(process).nodes[id];
            let mut ways = Vec::new();
            for edge in &node.edges {
                for (case, guard) in self.cases(process, edge.step) {
                    let provided = if node.atomicity == Atomicity::DStep {
                        fold::truth(true, self.span)
                    } else {
                        self.provided(process)
                    };
                    ways.push((edge, case, self.all([provided, guard])));
                }
            }
            // A straight line is written by this loop, not by recursion, since it can be very long.
            if let [(edge, case, guard)] = &ways[..]
                && guard.as_constant() == Some(1)
                && plan.continuation(edge) == Continuation::Continue
                && region.visits[&edge.target].entries == 1
            {
                out.extend(self.effect(process, edge.step, *case));
                id = edge.target;
                continue;
            }
            let mut arms = Vec::new();
            let has_cases = ways.windows(2).any(|pair| std::ptr::eq(pair[0].0, pair[1].0));
            for (edge, case, condition) in ways {
                let mut body = self.effect(process, edge.step, case);
                // Where a statement has several cases, they share what follows.
                let depth = if has_cases { DEEPEST } else { depth + 1 };
                body.extend(self.proceed(region, edge, plan.continuation(edge), depth));
                arms.push(Arm { condition, body });
            }
            // Code with a statement's own span would count as a run of it, even where the statement blocks.
            self.span = Span { end: node.span.start, ..node.span };
            let otherwise = match node.atomicity {
                _ if plan.is_total[id] => Vec::new(),
                Atomicity::DStep => {
                    vec![Stmt { span: node.span, ..self.error("a statement inside a d_step is blocked") }]
                }
                _ => self.stop(region, id, false),
            };
            out.extend(self.branch(arms, otherwise));
            break;
        }
        out
    }

    fn stop(&mut self, region: &Region, node: NodeId, holds: bool) -> Vec<Stmt> {
        let Region { process, origin, .. } = *region;
        let liveness = &self.liveness[self.system.processes[process].proctype];
        let stale = region
            .written
            .iter()
            .copied()
            .filter(|&leaf| !liveness.is_live(origin, leaf) && !liveness.is_live(node, leaf));
        let mut out: Vec<_> =
            liveness.dying(origin, node).chain(stale).flat_map(|leaf| self.reset(Some(process), leaf)).collect();
        self.grow(region.written.len() / 8);
        out.extend((node != origin).then(|| self.go_to(process, node)));
        out.extend(self.note_mover(process));
        // No other process can move in between, so whether this one will be blocked is known now.
        if let Some(atomic_owner) = self.storage.atomic_owner.clone().filter(|_| holds) {
            let can_leave = self.can_leave(process, node);
            let hold = self.set(atomic_owner, process as i64 + 1);
            out.extend(self.when(can_leave, vec![hold]));
        }
        out
    }
}
