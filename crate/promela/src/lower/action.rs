//! When a basic statement is executable, and what it does.

use std::cmp::Ordering;

use unweave_model::{BinaryOp, Expr, Stmt, StmtKind, fold};

use super::channel::NO_CHANNEL;
use super::{Lowerer, exclusive};
use crate::analysis::{ChannelId, Edge, NodeId, ProcessId};
use crate::program::{self, Action, Pattern, Receive, Reference, Side, Step, StepId};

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
        &self.system.proctype(process).body.steps[step]
    }

    /// What is wrong with the number of fields in a send or a receive.
    fn field_count_error(&self, action: &Action, channel: ChannelId) -> Option<&'static str> {
        let given = match action {
            Action::Send { values, .. } => values.len(),
            Action::Receive(receive) => receive.patterns.len(),
            _ => return None,
        };
        match given.cmp(&self.system.channels[channel].ty.fields.len()) {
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
        if let Action::Condition(condition) = &step.action {
            return vec![(Case::Plain, self.condition(here, condition))];
        }
        let Some((side, expr)) = step.action.channel_end() else {
            return vec![(Case::Plain, fold::truth(true, step.span))];
        };
        let mut cases = vec![
            (Case::Wrong(NO_CHANNEL), self.denotes_none(here, expr)),
            (Case::Wrong(exclusive::complaint(side)), self.is_anothers(process, side, expr)),
        ];
        for channel in self.ranges.channels(here, expr) {
            let field_count_error = self.field_count_error(&step.action, channel);
            if self.storage.queues[channel].is_some() || field_count_error.is_some() {
                let mut tests = vec![self.denotes(here, expr, channel)];
                match &step.action {
                    Action::Receive(receive) if self.storage.queues[channel].is_some() => {
                        tests.extend(self.can_receive(here, channel, receive))
                    }
                    _ => tests.push(fold::not(self.is_full(channel))),
                }
                cases.push((field_count_error.map_or(Case::Queue(channel), Case::Wrong), self.all(tests)));
            }
        }
        cases.retain(|(_, guard)| guard.as_constant() != Some(0));
        cases
    }

    pub(super) fn effect(&mut self, process: ProcessId, id: StepId, case: Case) -> Vec<Stmt> {
        let step = self.step(process, id);
        let here = Some(process);
        self.span = step.span;
        let mut out = vec![self.mark_as_run(process, id)];
        out.extend(match (&step.action, case) {
            (_, Case::Wrong(message)) => vec![self.error(message)],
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
            (Action::Run { arguments, pid, priority, .. }, _) => {
                self.run(process, id, arguments, pid.as_ref(), *priority)
            }
            (Action::SetPriority { pid, priority }, _) => self.set_priority(process, pid, priority),
            _ => Vec::new(),
        });
        out
    }

    /// Shows that a step has run, even one that has no effect.
    pub(super) fn mark_as_run(&self, process: ProcessId, step: StepId) -> Stmt {
        Stmt { kind: StmtKind::Skip, span: self.step(process, step).span }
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
        let system = self.system;
        let plans = self.plans;
        let action = &self.step(sender, step).action;
        let (Action::Send { channel: expr, values, .. }, true) = (action, plans[sender].sends_handshake[step]) else {
            return Vec::new();
        };
        let mut channels = self.ranges.channels(Some(sender), expr);
        channels.retain(|&channel| {
            self.storage.queues[channel].is_none() && self.field_count_error(action, channel).is_none()
        });
        let mut handshakes = Vec::new();
        for receiver in (0..plans.len()).filter(|&receiver| receiver != sender) {
            for &(node, position) in &plans[receiver].listeners {
                let edge = &system.flow(receiver).nodes[node].edges[position];
                let listening @ Action::Receive(receive) = &self.step(receiver, edge.step).action else { continue };
                if !self.grow(1) {
                    return Vec::new();
                }
                let heard = self.ranges.of(Some(receiver), &receive.channel);
                let shared = channels.iter().filter(|&&channel| {
                    heard.contains(channel as i64 + 1) && self.field_count_error(listening, channel).is_none()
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
        let Handshake { sender, send, receiver, node, edge, receive, channel } = handshake;
        let mut tests =
            vec![self.is_at(receiver, node), self.provided(receiver), self.denotes(Some(sender), send.0, channel)];
        tests.extend(self.accepts(handshake, receive));
        // Of the receiver's escapes, only one that takes this very message comes first.
        for escape in &self.system.flow(receiver).nodes[node].edges[..edge.escapes] {
            if let Action::Receive(stronger) = &self.step(receiver, escape.step).action
                && self.ranges.of(Some(receiver), &stronger.channel).contains(channel as i64 + 1)
            {
                let accepts = self.accepts(handshake, stronger);
                tests.push(fold::not(self.all(accepts)));
            }
        }
        // A pair that can never match is no rule at all.
        if tests.iter().any(|test| test.as_constant() == Some(0)) {
            fold::truth(false, self.span)
        } else {
            self.all(tests)
        }
    }

    /// The conditions that a receive of the handshake's receiver takes its message.
    fn accepts(
        &mut self,
        Handshake { sender, send, receiver, channel, .. }: Handshake,
        receive: &Receive,
    ) -> Vec<Expr> {
        let mut tests = vec![self.denotes(Some(receiver), &receive.channel, channel)];
        let message = self.message(sender, channel, send.1);
        tests.extend(self.fits(Some(receiver), &message, &receive.patterns));
        tests
    }

    /// The conditions that a message has the values that the patterns ask for.
    pub(super) fn fits(&mut self, process: Option<ProcessId>, message: &[Expr], patterns: &[Pattern]) -> Vec<Expr> {
        let mut tests = Vec::new();
        for (value, pattern) in message.iter().zip(patterns) {
            if let Pattern::Match(wanted) = pattern {
                tests.push(fold::binary(BinaryOp::Equal, value.clone(), self.value(process, wanted)));
            }
        }
        tests
    }

    pub(super) fn meet(&mut self, Handshake { sender, send, receiver, receive, channel, .. }: Handshake) -> Vec<Stmt> {
        let mut out = Vec::new();
        let message: Vec<_> =
            self.message(sender, channel, send.1).into_iter().map(|value| self.evaluate_now(value, &mut out)).collect();
        out.extend(self.event(Side::Sending, channel, &message));
        out.extend(self.event(Side::Receiving, channel, &message));
        for (value, pattern) in message.into_iter().zip(&receive.patterns) {
            if let Pattern::Store(target) = pattern {
                out.extend(self.assign(receiver, target, value));
            }
        }
        out
    }

    /// Whether one of these edges is executable, alone or with a partner. With an `else` among them, one always is.
    pub(super) fn any_executable(&mut self, process: ProcessId, edges: Vec<&Edge>) -> Expr {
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
        let clause = self.system.proctype(process).provided.as_ref();
        clause.map_or(fold::truth(true, self.span), |clause| self.condition(Some(process), clause))
    }

    /// Whether a process could move, if it were at this position.
    pub(super) fn can_leave(&mut self, process: ProcessId, node: NodeId) -> Expr {
        let edges = self.system.flow(process).nodes[node].edges.iter().collect();
        let tests = [self.provided(process), self.any_executable(process, edges), self.has_top_priority(process)];
        self.all(tests)
    }
}
