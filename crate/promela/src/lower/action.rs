//! When a basic statement is executable, and what it does.

use std::cmp::Ordering;

use unweave_model::{BinaryOp, Expr, Stmt, StmtKind, fold};

use super::Lowerer;
use super::channel::NO_CHANNEL;
use crate::analysis::{ChannelId, Edge, NodeId, ProcessId};
use crate::program::{self, Action, Pattern, Receive, Reference, Step, StepId};

/// One way for a process to execute a statement by itself.
#[derive(Clone, Copy)]
pub(super) enum Case {
    Plain,
    Queue(ChannelId),
    Wrong(&'static str),
}

/// A send that meets a receive.
#[derive(Clone, Copy)]
pub(super) struct Handshake<'w> {
    pub sender: ProcessId,
    send: (&'w program::Expr, &'w [program::Expr]),
    pub receiver: ProcessId,
    pub node: NodeId,
    pub edge: &'w Edge,
    receive: &'w Receive,
    channel: ChannelId,
}

impl<'w> Lowerer<'w> {
    pub(super) fn step(&self, process: ProcessId, step: StepId) -> &'w Step {
        &self.world.proctype(process).body.steps[step]
    }

    /// What is wrong with the number of fields in a send or a receive.
    fn misfit(&self, action: &Action, channel: ChannelId) -> Option<&'static str> {
        let given = match action {
            Action::Send { values, .. } => values.len(),
            Action::Receive(receive) => receive.patterns.len(),
            _ => return None,
        };
        match given.cmp(&self.world.channels[channel].ty.fields.len()) {
            Ordering::Less => Some("the channel's messages have more fields than this statement"),
            Ordering::Equal => None,
            Ordering::Greater => Some("the channel's messages have fewer fields than this statement"),
        }
    }

    /// The cases of a statement, each with its guard. An `else` is left to its edge.
    pub(super) fn cases(&mut self, process: ProcessId, step: StepId) -> Vec<(Case, Expr)> {
        let step = self.step(process, step);
        let here = Some(process);
        self.span = step.span;
        let expr = match &step.action {
            Action::Condition(condition) => return vec![(Case::Plain, self.condition(here, condition))],
            Action::Send { channel, .. } | Action::Receive(Receive { channel, .. }) => channel,
            _ => return vec![(Case::Plain, fold::truth(true, step.span))],
        };
        let mut cases = vec![(Case::Wrong(NO_CHANNEL), self.means_none(here, expr))];
        for channel in self.ranges.channels(here, expr) {
            let misfit = self.misfit(&step.action, channel);
            if self.storage.queues[channel].is_some() || misfit.is_some() {
                let mut tests = vec![self.means(here, expr, channel)];
                match &step.action {
                    Action::Receive(receive) if self.storage.queues[channel].is_some() => {
                        tests.extend(self.can_receive(here, channel, receive))
                    }
                    _ => tests.push(fold::not(self.is_full(channel))),
                }
                cases.push((misfit.map_or(Case::Queue(channel), Case::Wrong), self.all(tests)));
            }
        }
        cases.retain(|(_, guard)| guard.as_constant() != Some(0));
        cases
    }

    pub(super) fn effect(&mut self, process: ProcessId, id: StepId, case: Case) -> Vec<Stmt> {
        let step = self.step(process, id);
        let here = Some(process);
        self.span = step.span;
        match (&step.action, case) {
            (_, Case::Wrong(message)) => vec![self.statement(StmtKind::Error(message.into()))],
            (Action::Send { values, sorted, .. }, Case::Queue(channel)) => self.send(process, channel, values, *sorted),
            (Action::Receive(receive), Case::Queue(channel)) => self.receive(process, channel, receive),
            (Action::Assign(target, value), _) => {
                let value = self.value(here, value);
                self.assign(process, target, value)
            }
            (Action::Assert(condition), _) => {
                let condition = self.condition(here, condition);
                let text = step.text.trim_start_matches("assert").trim();
                vec![self.statement(StmtKind::Assert(condition, Some(text.into())))]
            }
            (Action::Evaluate(values), _) => {
                self.values(here, values).into_iter().flat_map(|value| self.evaluate(value)).collect()
            }
            (Action::Print(parts), _) => self.print(process, parts),
            (Action::Run { arguments, pid, .. }, _) => self.run(process, id, arguments, pid.as_ref()),
            _ => Vec::new(),
        }
    }

    pub(super) fn assign(&mut self, process: ProcessId, target: &Reference, value: Expr) -> Vec<Stmt> {
        self.note_assignment(process, target.leaf, value.as_constant());
        if target.indices.is_empty() {
            let mut out = self.fill(Some(process), target.leaf, |_| value);
            out.extend(self.update_printed_copy(process, target.leaf));
            return out;
        }
        let indices = self.values(Some(process), &target.indices);
        self.place(Some(process), target.leaf, indices).map(|place| self.store(place, value)).into_iter().collect()
    }

    /// Every receive that a statement may meet, if it is a send.
    pub(super) fn handshakes(&mut self, sender: ProcessId, step: StepId) -> Vec<Handshake<'w>> {
        let world = self.world;
        let plans = self.plans;
        let action = &self.step(sender, step).action;
        let (Action::Send { channel: expr, values, .. }, true) = (action, plans[sender].sends_handshake[step]) else {
            return Vec::new();
        };
        let mut channels = self.ranges.channels(Some(sender), expr);
        channels.retain(|&channel| self.storage.queues[channel].is_none() && self.misfit(action, channel).is_none());
        let mut handshakes = Vec::new();
        for receiver in (0..plans.len()).filter(|&receiver| receiver != sender) {
            for &(node, position) in &plans[receiver].listeners {
                let edge = &world.flow(receiver).nodes[node].edges[position];
                let listening @ Action::Receive(receive) = &self.step(receiver, edge.step).action else { continue };
                if !self.grow(1) {
                    return Vec::new();
                }
                let heard = self.ranges.of(Some(receiver), &receive.channel);
                let shared = channels.iter().filter(|&&channel| {
                    heard.contains(channel as i64 + 1) && self.misfit(listening, channel).is_none()
                });
                handshakes.extend(shared.map(|&channel| Handshake {
                    sender,
                    send: (expr, values),
                    receiver,
                    node,
                    edge,
                    receive,
                    channel,
                }));
            }
        }
        handshakes
    }

    /// The conditions for a handshake, but for those on the sender's position.
    pub(super) fn can_meet(&mut self, handshake: Handshake) -> Expr {
        let Handshake { sender, send, receiver, node, receive, channel, .. } = handshake;
        let mut tests = vec![self.is_at(receiver, node), self.provided(receiver)];
        tests
            .extend([self.means(Some(sender), send.0, channel), self.means(Some(receiver), &receive.channel, channel)]);
        for (value, pattern) in self.message(sender, channel, send.1).into_iter().zip(&receive.patterns) {
            if let Pattern::Match(wanted) = pattern {
                tests.push(fold::binary(BinaryOp::Equal, value, self.value(Some(receiver), wanted)));
            }
        }
        // A pair that can never match is no rule at all.
        if tests.iter().any(|test| test.as_constant() == Some(0)) {
            fold::truth(false, self.span)
        } else {
            self.all(tests)
        }
    }

    pub(super) fn meet(&mut self, Handshake { sender, send, receiver, receive, channel, .. }: Handshake) -> Vec<Stmt> {
        let mut out = Vec::new();
        let message: Vec<_> =
            self.message(sender, channel, send.1).into_iter().map(|value| self.pin(value, &mut out)).collect();
        for (value, pattern) in message.into_iter().zip(&receive.patterns) {
            if let Pattern::Store(target) = pattern {
                out.extend(self.assign(receiver, target, value));
            }
        }
        out
    }

    /// Whether one of these edges is executable, alone or with a partner. With an `else` among them, one always is.
    pub(super) fn any_executable(&mut self, process: ProcessId, edges: &[Edge]) -> Expr {
        let span = self.span;
        let mut ways = Vec::new();
        for edge in edges {
            if !self.grow(1) {
                break;
            }
            ways.extend(self.cases(process, edge.step).into_iter().map(|(_, guard)| guard));
            for handshake in self.handshakes(process, edge.step) {
                ways.push(self.can_meet(handshake));
            }
        }
        self.span = span;
        self.any(ways)
    }

    pub(super) fn provided(&mut self, process: ProcessId) -> Expr {
        let clause = self.world.proctype(process).provided.as_ref();
        clause.map_or(fold::truth(true, self.span), |clause| self.condition(Some(process), clause))
    }

    /// Whether a process could move, if it were at this position.
    pub(super) fn can_leave(&mut self, process: ProcessId, node: NodeId) -> Expr {
        let tests = [self.provided(process), self.any_executable(process, &self.world.flow(process).nodes[node].edges)];
        self.all(tests)
    }
}
