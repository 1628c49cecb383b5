//! Makes a rule for each way in which a process can leave a position. Its guard starts with that position.

use rustc_hash::FxHashMap;
use unweave_model::visit::{self, Node};
use unweave_model::{Expr, ExprKind, Hints, Rule, Stmt, fold};

use super::Lowerer;
use super::action::Case;
use crate::analysis::{Edge, Flow, NodeId, ProcessId};
use crate::program;

/// The positions that a rule needs, and those that it can lead to.
#[derive(Default)]
pub(super) struct PositionChanges {
    from: Vec<(ProcessId, NodeId)>,
    pub to: Vec<(ProcessId, NodeId)>,
}

impl<'w> Lowerer<'w> {
    pub(super) fn rules(&mut self, process: ProcessId) {
        for &node in &self.plans[process].origins {
            for edge in &self.system.flow(process).nodes[node].edges {
                if self.grow(1) {
                    self.edge_rules(process, node, edge);
                }
            }
        }
    }

    fn edge_rules(&mut self, process: ProcessId, node: NodeId, edge: &'w Edge) {
        let plan = &self.plans[process];
        let cases = self.cases(process, edge.step);
        let frame = self.frame.clone();
        for (case, guard) in cases {
            self.frame = frame.clone();
            self.add_rule(self.title(process, edge), (process, node, Some(edge)), guard, |this| {
                this.start_propagating_constants(process, node);
                let mut body = this.effect(process, edge.step, case);
                if !matches!(case, Case::Wrong(_)) {
                    body.extend(this.continuation(process, node, edge, plan.continuation(edge)));
                }
                body
            });
        }
        for (guard, message) in self.forbidden_offers(process, edge.step) {
            self.add_rule(self.title(process, edge), (process, node, Some(edge)), guard, |this| {
                vec![this.error(message)]
            });
        }
        for handshake in self.handshakes(process, edge.step) {
            let receiver = handshake.receiver;
            let received = handshake.edge;
            self.span = self.step(process, edge.step).span;
            let guard = self.can_meet(handshake);
            let name = format!("{} ⇄ {}", self.title(process, edge), self.title(receiver, received));
            self.add_rule(name, (process, node, Some(edge)), guard, |this| {
                this.moves.last_mut().into_iter().for_each(|moves| moves.from.push((receiver, handshake.node)));
                let mut body = vec![this.mark_as_run(process, edge.step), this.mark_as_run(receiver, received.step)];
                body.extend(this.meet(handshake));
                body.extend(this.continuation(process, node, edge, plan.continuation_of_handshake(edge)));
                body.extend(this.continuation(
                    receiver,
                    handshake.node,
                    received,
                    this.plans[receiver].continuation(received),
                ));
                body
            });
        }
    }

    pub(super) fn removal(&mut self, process: ProcessId) {
        if !self.plans[process].origins.contains(&Flow::END) {
            return;
        }
        self.span = self.system.proctype(process).body.end;
        let name = format!("{}:{} terminates", self.system.processes[process].name, self.lines.label(self.span.start));
        let guard = self.can_terminate(process);
        self.add_rule(name, (process, Flow::END, None), guard, |this| this.terminate(process));
    }

    /// A step as traces name it: process, line and statement.
    fn title(&self, process: ProcessId, edge: &Edge) -> String {
        let step = self.step(process, edge.step);
        format!("{}:{} {}", self.system.processes[process].name, self.lines.label(step.span.start), step.text)
    }

    fn add_rule(
        &mut self,
        name: String,
        (process, node, edge): (ProcessId, NodeId, Option<&Edge>),
        executable: Expr,
        effect: impl FnOnce(&mut Self) -> Vec<Stmt>,
    ) {
        if executable.as_constant() == Some(0) || !self.grow(12) {
            self.frame = Default::default();
            return;
        }
        let span = edge.map_or(self.span, |edge| self.step(process, edge.step).span);
        self.span = span;
        let mut tests = vec![self.is_at(process, node)];
        let mut body = Vec::new();
        if let Some(atomic_owner) = self.storage.atomic_owner.clone() {
            let holds = self.plans[process].holds.contains(&node);
            let turns = [Some(0), holds.then_some(process as i64 + 1)];
            tests.push(self.any(turns.into_iter().flatten().map(|turn| self.equals(&atomic_owner, turn))));
            body.extend(holds.then(|| self.set(atomic_owner, 0)));
        }
        tests.extend(self.has_turn(process));
        let edges = &self.system.flow(process).nodes[node].edges;
        let stronger = edge.into_iter().flat_map(Edge::yields_to).map(|position| &edges[position]).collect();
        tests.extend([self.provided(process), none_of(self.any_executable(process, stronger)), executable]);
        tests.push(self.has_top_priority(process));
        let guard = match self.all(tests) {
            Expr { kind: ExprKind::All(conjuncts), .. } => conjuncts,
            only => vec![only],
        };
        // Only a guard can time out: once a step is under way, the system is not blocked.
        let timeout = self.timeout.take();
        self.moves.push(PositionChanges { from: vec![(process, node)], to: Vec::new() });
        body.extend(effect(self));
        body.extend(self.pass_turn(process));
        self.timeout = timeout;
        self.known = None;
        let depth = guard.iter().map(|test| Node::Expr(test).depth()).fold(visit::depth(&body), u32::max);
        self.check_depth(depth, span);
        // A rendezvous counts only as its sender's move, so a process that may receive one is not made to do otherwise.
        let listens = self.plans[process].listens[node];
        let hints = Hints {
            fair: self.system.proctype(process).is_fair && !listens,
            process: Some(process as u32),
            ..Hints::default()
        };
        let rule =
            Rule { name, parameters: Vec::new(), frame: std::mem::take(&mut self.frame), guard, body, hints, span };
        self.model.rules.push(rule);
    }

    /// Drops the rules for positions that no other rule leads to.
    pub(super) fn drop_unreachable_rules(&mut self) {
        let mut waiting = FxHashMap::<_, Vec<usize>>::default();
        for (rule, moves) in self.moves.iter().enumerate() {
            moves.from.iter().for_each(|position| waiting.entry(position).or_default().push(rule));
        }
        let mut missing: Vec<_> = self.moves.iter().map(|moves| moves.from.len()).collect();
        let mut pending: Vec<_> = self.moves[0].to.iter().collect();
        while let Some(position) = pending.pop() {
            for rule in waiting.remove(position).unwrap_or_default() {
                missing[rule] -= 1;
                pending.extend(self.moves[rule].to.iter().filter(|_| missing[rule] == 0));
            }
        }
        let mut missing = missing.into_iter().skip(1);
        self.model.rules.retain(|_| missing.next() == Some(0));
    }

    /// Whether some process can move.
    pub(super) fn can_move(&mut self) -> Expr {
        let mut ways = Vec::new();
        for process in self.system.processes_but_claim() {
            for &node in &self.plans[process].origins {
                let can_leave = if node == Flow::END {
                    let tests = [self.can_terminate(process), self.provided(process), self.has_top_priority(process)];
                    self.all(tests)
                } else {
                    self.can_leave(process, node)
                };
                if can_leave.as_constant() != Some(0) {
                    ways.push(self.all([self.is_at(process, node), can_leave]));
                }
            }
        }
        self.any(ways)
    }

    /// Whether no process can move. One that holds control can, and the guards of the others must not fault meanwhile.
    fn is_blocked(&mut self) -> Expr {
        let nobody = [Some(0), self.system.claim.map(|claim| claim as i64 + 1)].into_iter().flatten();
        let is_free = self.storage.atomic_owner.as_ref().map(|owner| self.any(nobody.map(|it| self.equals(owner, it))));
        let none_can_move = fold::not(self.can_move());
        self.all(is_free.into_iter().chain([none_can_move]))
    }

    pub(super) fn define_timeout(&mut self) {
        let Some(span) = self.system.program.first_use(&program::ExprKind::Timeout) else { return };
        self.span = span;
        self.timeout = Some(self.define_condition("timeout".into(), Self::is_blocked));
        // `enabled` and priorities reach it through other functions, and a claim's steps do not count as moves.
        let is_plain = !self.system.watches_scheduler && !self.system.has_priorities && self.system.claim.is_none();
        self.model.scheduling.timeout = self.timeout.filter(|_| is_plain);
    }
}

/// The opposite of a disjunction, as a conjunction, whose parts the reductions can look at one by one.
fn none_of(ways: Expr) -> Expr {
    match ways.kind {
        ExprKind::Any(each) => fold::junction(true, each.into_iter().map(fold::not), ways.span),
        _ => fold::not(ways),
    }
}
