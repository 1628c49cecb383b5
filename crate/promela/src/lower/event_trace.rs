//! Runs a `trace` or `notrace` block. Its position is a variable, which each send and receive that it speaks of moves on.

use unweave_model::{Arm, Expr, Place, Stmt, fold};

use super::Lowerer;
use crate::Outcome;
use crate::analysis::{ChannelId, Edge, Flow, NodeId, ProcessId};
use crate::program::{Action, EventTrace, Side, StepId};

const UNEXPECTED: &str = "the `trace` block does not allow this send or receive now";
const COMPLETED: &str = "the run has matched the whole `notrace` block";
const AMBIGUOUS: &str = "more than one option of the `trace` block matches this send or receive";

#[derive(Clone)]
pub(super) struct Monitor<'w> {
    block: &'w EventTrace,
    flow: std::rc::Rc<Flow>,
    /// The positions that it can reach, in the order of the variable's values.
    nodes: Vec<NodeId>,
    position: Place,
}

/// What an event does at a position, if the condition holds and no earlier one does.
struct Reaction {
    condition: Expr,
    outcome: Result<NodeId, &'static str>,
}

impl Monitor<'_> {
    fn code(&self, node: NodeId) -> i64 {
        self.nodes.iter().position(|&each| each == node).unwrap_or(0) as i64
    }
}

impl Lowerer<'_> {
    pub(super) fn allocate_event_trace(&mut self) -> Outcome<()> {
        let Some(block) = &self.system.program.event_trace else { return Ok(()) };
        let flow = Flow::new(&block.body, false)?;
        let mut nodes = vec![flow.start];
        let mut is_listed = vec![false; flow.nodes.len()];
        is_listed[flow.start] = true;
        let targets = flow.nodes.iter().rev().flat_map(|node| &node.edges).map(|edge| edge.target);
        nodes.extend(targets.chain([Flow::END]).filter(|&node| !std::mem::replace(&mut is_listed[node], true)));
        let names = self.position_names(&flow, &nodes);
        let ty = self.enumeration(names);
        let name = if block.is_negated { "(notrace)" } else { "(trace)" };
        let position = self.add_variable(name.into(), ty, block.body.end)?;
        self.event_trace = Some(Monitor { block, flow: flow.into(), nodes, position });
        Ok(())
    }

    pub(super) fn is_event_trace_complete(&self) -> Option<Expr> {
        let monitor = self.event_trace.as_ref()?;
        let ends = monitor.nodes.iter().filter(|&&node| node == Flow::END || monitor.flow.nodes[node].is_marked("end"));
        Some(self.any(ends.map(|&node| self.equals(&monitor.position, monitor.code(node)))))
    }

    /// What a send or a receive of this message does to the block.
    pub(super) fn event(&mut self, side: Side, channel: ChannelId, message: &[Expr]) -> Vec<Stmt> {
        let Some(monitor) = self.event_trace.clone() else { return Vec::new() };
        let mut arms = Vec::new();
        for Reaction { condition, outcome } in self.reactions(&monitor, side, channel, message) {
            let statement = match outcome {
                Ok(node) => self.set(monitor.position.clone(), monitor.code(node)),
                Err(message) => self.error(message),
            };
            arms.push(Arm { condition, body: vec![statement] });
        }
        self.branch(arms, Vec::new())
    }

    /// SPIN takes the offer of a rendezvous as a send, even if nobody receives it. These are the conditions under which
    /// a statement's offer is an error, each with what to say.
    pub(super) fn forbidden_offers(&mut self, process: ProcessId, step: StepId) -> Vec<(Expr, &'static str)> {
        let (Some(monitor), Action::Send { channel: expr, values, .. }) =
            (self.event_trace.clone(), &self.step(process, step).action)
        else {
            return Vec::new();
        };
        let mut offers = Vec::new();
        for channel in self.ranges.channels(Some(process), expr) {
            if self.storage.queues[channel].is_none() {
                let message = self.message(process, channel, values);
                let reactions = self.reactions(&monitor, Side::Sending, channel, &message).into_iter();
                let arms =
                    reactions.map(|each| (each.condition, fold::truth(each.outcome.is_err(), self.span))).collect();
                let tests =
                    [self.denotes(Some(process), expr, channel), self.select(arms, fold::truth(false, self.span))];
                offers.push((self.all(tests), if monitor.block.is_negated { COMPLETED } else { UNEXPECTED }));
            }
        }
        offers
    }

    fn reactions(&mut self, monitor: &Monitor, side: Side, channel: ChannelId, message: &[Expr]) -> Vec<Reaction> {
        let mut mentions = Vec::new();
        for step in &monitor.block.body.steps {
            if let Action::Event(its_side, event) = &step.action
                && *its_side == side
            {
                mentions.push(self.denotes(None, &event.channel, channel));
            }
        }
        let is_mentioned = self.any(mentions);
        if is_mentioned.as_constant() == Some(0) {
            return Vec::new();
        }
        let mut reactions = Vec::new();
        for (code, &node) in (0..).zip(&monitor.nodes) {
            let is_here = self.all([is_mentioned.clone(), self.equals(&monitor.position, code)]);
            let edges = &monitor.flow.nodes[node].edges;
            let matches: Vec<_> =
                edges.iter().map(|edge| self.matches_event(monitor, edge, side, channel, message)).collect();
            for (position, edge) in edges.iter().enumerate().filter(|&(at, _)| matches[at].as_constant() != Some(0)) {
                if !self.grow(8 * edges.len() * (1 + message.len())) {
                    return Vec::new();
                }
                let condition = self.all([is_here.clone(), matches[position].clone()]);
                if monitor.block.is_negated && edge.target == Flow::END {
                    reactions.push(Reaction { condition, outcome: Err(COMPLETED) });
                    continue;
                }
                let also_later = self.any(matches[position + 1..].iter().cloned());
                if also_later.as_constant() != Some(0) {
                    reactions.push(Reaction {
                        condition: self.all([condition.clone(), also_later]),
                        outcome: Err(AMBIGUOUS),
                    });
                }
                reactions.push(Reaction { condition, outcome: Ok(edge.target) });
            }
        }
        // A run that departs from a `notrace` block can no longer match it.
        let outcome = if monitor.block.is_negated { Ok(Flow::END) } else { Err(UNEXPECTED) };
        reactions.push(Reaction { condition: is_mentioned, outcome });
        reactions
    }

    /// A jump that starts an option matches any event, as in SPIN.
    fn matches_event(
        &mut self,
        monitor: &Monitor,
        edge: &Edge,
        side: Side,
        channel: ChannelId,
        message: &[Expr],
    ) -> Expr {
        match &monitor.block.body.steps[edge.step].action {
            Action::Event(its_side, _) if *its_side != side => fold::truth(false, self.span),
            Action::Event(_, event) => {
                let mut tests = vec![self.denotes(None, &event.channel, channel)];
                tests.extend(self.fits(None, message, &event.patterns));
                self.all(tests)
            }
            _ => fold::truth(true, self.span),
        }
    }
}
