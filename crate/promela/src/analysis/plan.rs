//! Decides which steps of a process become one rule, and so at which positions it can rest.
//!
//! A rule goes on through atomic sequences as long as they leave it no choice, and through steps that no other process
//! and no property can tell from none. Where an atomic sequence does have a choice, the process holds on to control
//! through a variable.

use rustc_hash::FxHashSet;
use unweave_model::Arrange;

use super::{Edge, Flow, Node, NodeId, ProcessId, Ranges, System, exclusion};
use crate::program::{Action, Atomicity, Attribute, Expr, ExprKind, Remote};

/// The most options whose guards are compared in pairs, and the most positions that local steps are merged across.
const MOST_COMPARED: usize = 64;
const LONGEST_MERGE: usize = 64;

/// What follows a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Continuation {
    /// The rule ends, and any process may move next.
    Rest,
    /// The rule ends, and no other process may move while this one can.
    Hold,
    /// The same rule takes the next step too, if that is not blocked.
    Continue,
}

pub struct MergePlan {
    /// For each step, whether it can send, or receive, by rendezvous.
    pub sends_handshake: Vec<bool>,
    pub receives_handshake: Vec<bool>,
    /// For each position, whether some step is always executable there.
    pub is_total: Vec<bool>,
    needs_no_choice: Vec<bool>,
    is_in_d_step: Vec<bool>,
    is_merged: Vec<bool>,
    /// For each step, whether it may give another process a higher priority than this one's.
    reschedules: Vec<bool>,
    /// The positions that a state can have, in the order of the text.
    pub stopping_points: Vec<NodeId>,
    /// Those of them that need rules, and those where the process may be holding control.
    pub origins: Vec<NodeId>,
    pub holds: FxHashSet<NodeId>,
    /// The edges that can receive by rendezvous, each as an origin and a position among its edges.
    pub listeners: Vec<(NodeId, usize)>,
    /// For each position, whether it has such an edge.
    pub listens: Vec<bool>,
}

impl MergePlan {
    /// The plans of all processes. Unless `merges`, every step outside atomic sequences has its own rule.
    pub fn all(system: &System, ranges: &Ranges, merges: bool) -> Vec<Self> {
        let mut plans: Vec<_> = (0..system.processes.len()).map(|process| Self::new(system, ranges, process)).collect();
        // `else`, `unless` and atomic sequences can tell whether a partner is ready for a rendezvous.
        let sees_readiness = plans.iter().enumerate().any(|(process, plan)| {
            system.flow(process).nodes.iter().any(|node| {
                node.edges.iter().any(|edge| plan.sends_handshake[edge.step])
                    && (node.atomicity != Atomicity::None
                        || node.edges.iter().any(|edge| edge.yields_to().next().is_some()))
            })
        });
        for (process, plan) in plans.iter_mut().enumerate() {
            if merges && !system.may_be_held_back(process) && !system.watches_scheduler && system.claim.is_none() {
                plan.merge_local_steps(system, process, sees_readiness);
            }
            plan.find_stopping_points(system.flow(process));
        }
        plans
    }

    fn new(system: &System, ranges: &Ranges, process: ProcessId) -> Self {
        let proctype = system.proctype(process);
        let nodes = &system.flow(process).nodes;
        let steps = &proctype.body.steps;
        let meets = |channel: &Expr| {
            ranges.channels(Some(process), channel).iter().any(|&id| system.channels[id].ty.capacity == 0)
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
                    edge.yields_to().any(|stronger| stronger == earlier)
                        || exclusion::exclusive(action(&edges[earlier]), action(edge))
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
        let own = system.processes[process].proctype;
        let asks_position = |kind: &ExprKind| match kind {
            ExprKind::Remote(proctype, _, Remote::At(_) | Remote::Attribute(_)) => *proctype == own,
            ExprKind::OfProcess(attribute, _) => *attribute != Attribute::Priority,
            kind => *kind == ExprKind::LastPid,
        };
        let needs_rule = |edge: &Edge| {
            let mut operands = action(edge).operands().into_iter().chain(&proctype.provided);
            sends_handshake[edge.step] || operands.any(|each| each.has(asks_position))
        };
        // A higher priority interrupts an atomic sequence, except before the statements that SPIN merges.
        let may_be_interrupted = |node: &Node| {
            let is_plain = |edge| {
                matches!(action(edge), Action::Assign(..) | Action::Assert(_) | Action::Print(_) | Action::Evaluate(_))
            };
            system.has_priorities
                && !(node.labels.is_empty() && node.edges.iter().all(is_plain) && node.edges.len() == 1)
        };
        let needs_no_choice = nodes.iter().map(|node| {
            node.atomicity == Atomicity::DStep
                || (is_deterministic(&node.edges)
                    && !node.edges.iter().any(needs_rule)
                    && !node.is_marked("accept")
                    && !may_be_interrupted(node))
        });
        let reschedules = actions()
            .map(|action| system.has_priorities && matches!(action, Action::Run { .. } | Action::SetPriority { .. }));
        Self {
            needs_no_choice: needs_no_choice.collect(),
            is_total: nodes
                .iter()
                .map(|node| {
                    is_total(&node.edges) && (proctype.provided.is_none() || node.atomicity == Atomicity::DStep)
                })
                .collect(),
            is_merged: vec![false; nodes.len()],
            reschedules: reschedules.collect(),
            is_in_d_step: nodes.iter().map(|node| node.atomicity == Atomicity::DStep).collect(),
            listens: nodes.iter().map(|node| node.edges.iter().any(|edge| receives_handshake[edge.step])).collect(),
            sends_handshake,
            receives_handshake,
            stopping_points: Vec::new(),
            origins: Vec::new(),
            holds: FxHashSet::default(),
            listeners: Vec::new(),
        }
    }

    fn merge_local_steps(&mut self, system: &System, process: ProcessId, sees_readiness: bool) {
        let proctype = system.processes[process].proctype;
        let nodes = &system.flow(process).nodes;
        let is_private = |leaf: usize| {
            (system.program.leaves[leaf].owner.is_some() && !system.exposed_leaves.contains(&leaf))
                || system.writers[leaf].is_empty()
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
                || node.labels.iter().any(|label| system.exposed_labels.contains(&(proctype, label.clone())))
                || (sees_readiness && self.listens[id])
        };
        let steps = &system.proctype(process).body.steps;
        let is_silent = |edge: &Edge| !edge.atomic && !is_observed(edge.target) && is_local(&steps[edge.step].action);
        let merged = (0..nodes.len()).map(|id| {
            id != Flow::END && self.needs_no_choice[id] && !is_observed(id) && nodes[id].edges.iter().all(is_silent)
        });
        self.is_merged = merged.collect();
        // A rule must end, so each local cycle keeps a position. Nodes are numbered from the end, and heads of loops
        // before their bodies.
        for id in 0..nodes.len() {
            if self.is_merged[id] && self.merges_without_end(system.flow(process), id) {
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

    pub fn continuation(&self, edge: &Edge) -> Continuation {
        match edge.atomic {
            true if self.reschedules[edge.step] && !self.is_in_d_step[edge.target] => Continuation::Hold,
            true if self.needs_no_choice[edge.target] => Continuation::Continue,
            true => Continuation::Hold,
            false if self.is_merged[edge.target] => Continuation::Continue,
            false => Continuation::Rest,
        }
    }

    /// The continuation for the sender of a rendezvous, who hands control over.
    pub fn continuation_of_handshake(&self, edge: &Edge) -> Continuation {
        if edge.atomic { Continuation::Rest } else { self.continuation(edge) }
    }

    fn find_stopping_points(&mut self, flow: &Flow) {
        let mut stopping_points = FxHashSet::from_iter([flow.start]);
        let mut origins = FxHashSet::from_iter([flow.start]);
        let mut pending = vec![flow.start];
        let mut seen = FxHashSet::from_iter([flow.start]);
        while let Some(node) = pending.pop() {
            for edge in &flow.nodes[node].edges {
                let target = edge.target;
                let continuation = self.continuation(edge);
                let stops = continuation != Continuation::Continue || (self.sends_handshake[edge.step] && edge.atomic);
                let must_go_on = edge.atomic && flow.nodes[target].atomicity == Atomicity::DStep;
                let may_block = !self.is_total[target] && !must_go_on;
                stopping_points.extend((stops || may_block).then_some(target));
                // A local step that is blocked stays so, and needs no rule.
                origins.extend((stops || (may_block && edge.atomic)).then_some(target));
                self.holds.extend((continuation == Continuation::Hold).then_some(target));
                pending.extend(seen.insert(target).then_some(target));
            }
        }
        let sorted = |nodes: FxHashSet<NodeId>| {
            let mut nodes: Vec<_> = nodes.into_iter().collect();
            nodes.arrange_by_key(|&node| (node != flow.start, node == Flow::END, flow.nodes[node].span, node));
            nodes
        };
        self.stopping_points = sorted(stopping_points);
        self.origins = sorted(origins);
        for &node in &self.origins {
            let edges = flow.nodes[node].edges.iter().enumerate();
            self.listeners.extend(
                edges.filter(|(_, edge)| self.receives_handshake[edge.step]).map(|(position, _)| (node, position)),
            );
        }
    }
}
