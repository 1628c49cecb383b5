//! Decides which steps of a process become one rule, and so at which positions it can rest.
//!
//! A rule goes on through atomic sequences as long as they leave it no choice, and through steps that no other process
//! and no property can tell from none. Where an atomic sequence does have a choice, the process holds on to control
//! through a variable.

use rustc_hash::FxHashSet;
use unweave_model::Arrange;

use super::{Edge, Flow, NodeId, ProcessId, Ranges, World, exclusion};
use crate::program::{Action, Expr, ExprKind, Remote, Zone};

/// The most options whose guards are compared in pairs, and the most positions that local steps are merged across.
const MOST_COMPARED: usize = 64;
const LONGEST_MERGE: usize = 64;

/// What follows a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sequel {
    /// The rule ends, and any process may move next.
    Rest,
    /// The rule ends, and no other process may move while this one can.
    Hold,
    /// The same rule takes the next step too, if that is not blocked.
    Continue,
}

pub struct Plan {
    /// For each step, whether it can send, or receive, by rendezvous.
    pub sends_handshake: Vec<bool>,
    pub receives_handshake: Vec<bool>,
    /// For each position, whether some step is always executable there.
    pub is_total: Vec<bool>,
    is_automatic: Vec<bool>,
    is_merged: Vec<bool>,
    /// The positions that a state can have, in the order of the text.
    pub rests: Vec<NodeId>,
    /// Those of them that need rules, and those where the process may be holding control.
    pub origins: Vec<NodeId>,
    pub holds: FxHashSet<NodeId>,
    /// The edges that can receive by rendezvous, each as an origin and a position among its edges.
    pub listeners: Vec<(NodeId, usize)>,
    /// For each position, whether it has such an edge.
    pub listens: Vec<bool>,
}

impl Plan {
    /// The plans of all processes. Unless `merges`, every step outside atomic sequences has its own rule.
    pub fn all(world: &World, ranges: &Ranges, merges: bool) -> Vec<Self> {
        let mut plans: Vec<_> = (0..world.processes.len()).map(|process| Self::new(world, ranges, process)).collect();
        // `else` and atomic sequences can tell whether a partner is ready for a rendezvous.
        let sees_readiness = plans.iter().enumerate().any(|(process, plan)| {
            world.flow(process).nodes.iter().any(|node| {
                node.edges.iter().any(|edge| plan.sends_handshake[edge.step])
                    && (node.zone != Zone::Free || node.edges.iter().any(|edge| !edge.unless.is_empty()))
            })
        });
        for (process, plan) in plans.iter_mut().enumerate() {
            if merges && world.proctype(process).provided.is_none() {
                plan.merge_local_steps(world, process, sees_readiness);
            }
            plan.find_rests(world.flow(process));
        }
        plans
    }

    fn new(world: &World, ranges: &Ranges, process: ProcessId) -> Self {
        let proctype = world.proctype(process);
        let nodes = &world.flow(process).nodes;
        let steps = &proctype.body.steps;
        let meets = |channel: &Expr| {
            ranges.channels(Some(process), channel).iter().any(|&id| world.channels[id].ty.capacity == 0)
        };
        let actions = || steps.iter().map(|step| &step.action);
        let sends_handshake: Vec<_> =
            actions().map(|action| matches!(action, Action::Send { channel, .. } if meets(channel))).collect();
        let receives_handshake: Vec<_> =
            actions().map(|action| matches!(action, Action::Receive(receive) if meets(&receive.channel))).collect();
        let action = |edge: &Edge| &steps[edge.step].action;
        let is_deterministic = |edges: &[Edge]| {
            let excludes_earlier = |(position, edge): (usize, &Edge)| {
                (0..position).all(|earlier| {
                    edge.unless.contains(&earlier) || exclusion::exclusive(action(&edges[earlier]), action(edge))
                })
            };
            edges.len() <= MOST_COMPARED && edges.iter().enumerate().all(excludes_earlier)
        };
        let is_total = |edges: &[Edge]| {
            let never_blocks = |edge| match action(edge) {
                Action::Condition(condition) => condition.as_constant().is_some_and(|value| value != 0),
                action => !matches!(action, Action::Send { .. } | Action::Receive(_)),
            };
            edges.iter().any(never_blocks)
                || matches!(edges, [first, second] if exclusion::complementary(action(first), action(second)))
        };
        // A rule moves its process only at its end, so it stops before a step that asks where that is.
        let own = world.processes[process].proctype;
        let asks_position =
            |kind: &ExprKind| matches!(kind, ExprKind::Remote(proctype, _, Remote::At(_)) if *proctype == own);
        let needs_rule = |edge: &Edge| {
            sends_handshake[edge.step] || action(edge).operands().iter().any(|each| each.has(asks_position))
        };
        let is_automatic = nodes.iter().map(|node| {
            node.zone == Zone::DStep
                || (is_deterministic(&node.edges) && !node.edges.iter().any(needs_rule) && !node.is_marked("accept"))
        });
        Self {
            is_automatic: is_automatic.collect(),
            is_total: nodes
                .iter()
                .map(|node| is_total(&node.edges) && (proctype.provided.is_none() || node.zone == Zone::DStep))
                .collect(),
            is_merged: vec![false; nodes.len()],
            listens: nodes.iter().map(|node| node.edges.iter().any(|edge| receives_handshake[edge.step])).collect(),
            sends_handshake,
            receives_handshake,
            rests: Vec::new(),
            origins: Vec::new(),
            holds: FxHashSet::default(),
            listeners: Vec::new(),
        }
    }

    fn merge_local_steps(&mut self, world: &World, process: ProcessId, sees_readiness: bool) {
        let proctype = world.processes[process].proctype;
        let nodes = &world.flow(process).nodes;
        let is_private = |leaf: usize| {
            (world.program.leaves[leaf].owner.is_some() && !world.exposed_leaves.contains(&leaf))
                || world.writers[leaf].is_empty()
        };
        let is_shared = |kind: &ExprKind| match kind {
            ExprKind::Read(reference) => !is_private(reference.leaf),
            ExprKind::Constant(_) | ExprKind::Pid | ExprKind::Unary(..) | ExprKind::Binary(..) => false,
            kind => !matches!(kind, ExprKind::Junction(..) | ExprKind::Conditional(_)),
        };
        let is_local = |action: &Action| {
            !matches!(action, Action::Send { .. } | Action::Receive(_) | Action::Run { .. })
                && action.targets().iter().all(|target| is_private(target.leaf))
                && !action.operands().iter().any(|operand| operand.has(is_shared))
        };
        let is_observed = |id: NodeId| {
            let node = &nodes[id];
            node.is_marked("accept")
                || node.is_marked("progress")
                || node.labels.iter().any(|label| world.exposed_labels.contains(&(proctype, label.clone())))
                || (sees_readiness && self.listens[id])
        };
        let steps = &world.proctype(process).body.steps;
        let is_silent = |edge: &Edge| !edge.atomic && !is_observed(edge.target) && is_local(&steps[edge.step].action);
        let merged = (0..nodes.len()).map(|id| {
            id != Flow::END && self.is_automatic[id] && !is_observed(id) && nodes[id].edges.iter().all(is_silent)
        });
        self.is_merged = merged.collect();
        // A rule must end, so each local cycle keeps a position. Nodes are numbered from the end, and heads of loops
        // before their bodies.
        for id in 0..nodes.len() {
            if self.is_merged[id] && self.merges_without_end(world.flow(process), id) {
                self.is_merged[id] = false;
            }
        }
    }

    /// Whether merged steps lead from a position back to it, or very far.
    fn merges_without_end(&self, flow: &Flow, start: NodeId) -> bool {
        let mut seen = vec![start];
        let mut next = 0;
        while let Some(&node) = seen.get(next) {
            for edge in flow.nodes[node].edges.iter().filter(|edge| self.is_merged[edge.target]) {
                if edge.target == start || seen.len() > LONGEST_MERGE {
                    return true;
                } else if !seen.contains(&edge.target) {
                    seen.push(edge.target);
                }
            }
            next += 1;
        }
        false
    }

    pub fn sequel(&self, edge: &Edge) -> Sequel {
        match edge.atomic {
            true if self.is_automatic[edge.target] => Sequel::Continue,
            true => Sequel::Hold,
            false if self.is_merged[edge.target] => Sequel::Continue,
            false => Sequel::Rest,
        }
    }

    /// The sequel for the sender of a rendezvous, who hands control over.
    pub fn sequel_of_handshake(&self, edge: &Edge) -> Sequel {
        if edge.atomic { Sequel::Rest } else { self.sequel(edge) }
    }

    fn find_rests(&mut self, flow: &Flow) {
        let mut rests = FxHashSet::from_iter([flow.start]);
        let mut origins = FxHashSet::from_iter([flow.start]);
        let mut pending = vec![flow.start];
        let mut seen = FxHashSet::from_iter([flow.start]);
        while let Some(node) = pending.pop() {
            for edge in &flow.nodes[node].edges {
                let target = edge.target;
                let sequel = self.sequel(edge);
                let stops = sequel != Sequel::Continue || (self.sends_handshake[edge.step] && edge.atomic);
                let must_go_on = edge.atomic && flow.nodes[target].zone == Zone::DStep;
                let may_block = !self.is_total[target] && !must_go_on;
                rests.extend((stops || may_block).then_some(target));
                // A local step that is blocked stays so, and needs no rule.
                origins.extend((stops || (may_block && edge.atomic)).then_some(target));
                self.holds.extend((sequel == Sequel::Hold).then_some(target));
                pending.extend(seen.insert(target).then_some(target));
            }
        }
        let sorted = |nodes: FxHashSet<NodeId>| {
            let mut nodes: Vec<_> = nodes.into_iter().collect();
            nodes.arrange_by_key(|&node| (node != flow.start, node == Flow::END, flow.nodes[node].span, node));
            nodes
        };
        self.rests = sorted(rests);
        self.origins = sorted(origins);
        for &node in &self.origins {
            let edges = flow.nodes[node].edges.iter().enumerate();
            self.listeners.extend(
                edges.filter(|(_, edge)| self.receives_handshake[edge.step]).map(|(position, _)| (node, position)),
            );
        }
    }
}
