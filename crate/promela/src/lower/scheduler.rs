//! What a model can see of the scheduler, and how it steers it: `enabled`, `pc_value`, `_last` and priorities.

use rustc_hash::FxHashMap;
use unweave_model::{Arm, BinaryOp, Expr, ProcedureId, Stmt, Types, fold};

use super::Lowerer;
use crate::analysis::{Flow, ProcessId};
use crate::program::{self, Attribute, ExprKind};

#[derive(Default)]
pub(super) struct Scheduler {
    /// The function that tells whether a process is enabled: one where `timeout` is false, and one where it is tested.
    enabled: FxHashMap<(ProcessId, bool), ProcedureId>,
    /// The processes for which that condition is being written.
    asked: Vec<ProcessId>,
}

impl Lowerer<'_> {
    /// An attribute of whichever process has a pid, or 0.
    pub(super) fn of_process(&mut self, asker: Option<ProcessId>, attribute: Attribute, pid: &program::Expr) -> Expr {
        if attribute == Attribute::Enabled && !self.system.watches_scheduler {
            return self.unavailable("`enabled`");
        }
        let mut arms = Vec::new();
        for (process, has_pid) in self.processes_with(asker, pid) {
            let value = match attribute {
                Attribute::Enabled if asker == Some(process) && self.system.claim != asker => self.asks_about_itself(),
                _ => self.attribute(process, attribute),
            };
            arms.push((has_pid, value));
        }
        let ty = if attribute == Attribute::Enabled { Types::BOOLEAN } else { Types::INTEGER };
        self.select(arms, fold::constant(0, ty, self.span))
    }

    /// The processes that a pid may mean, each with the condition that it does.
    fn processes_with(&mut self, asker: Option<ProcessId>, pid: &program::Expr) -> Vec<(ProcessId, Expr)> {
        if let (Some(own), ExprKind::Pid) = (asker, &*pid.kind) {
            return vec![(own, fold::truth(true, self.span))];
        }
        let mut found = Vec::new();
        for process in self.system.processes_but_claim() {
            let matches = fold::binary(BinaryOp::Equal, self.value(asker, pid), self.pid(process));
            if matches.as_constant() != Some(0) && self.grow(4) {
                found.push((process, self.all([matches, fold::not(self.is_absent(process))])));
            }
        }
        found
    }

    /// An attribute of a process that exists.
    pub(super) fn attribute(&mut self, process: ProcessId, attribute: Attribute) -> Expr {
        match attribute {
            Attribute::Pid => self.pid(process),
            Attribute::Enabled => self.is_enabled(process),
            Attribute::Priority => self.priority(process),
            Attribute::Position if !self.system.watches_scheduler => self.unavailable("`pc_value`"),
            Attribute::Position => {
                let nodes = &self.system.flow(process).nodes;
                let stopping_points = &self.plans[process].stopping_points;
                self.grow(4 * stopping_points.len());
                let arms = stopping_points
                    .iter()
                    .map(|&node| (self.is_at(process, node), self.number(nodes[node].number.into())));
                self.select(arms.collect(), self.number(0))
            }
        }
    }

    fn asks_about_itself(&mut self) -> Expr {
        self.failing("a process asks whether it is enabled itself", Types::BOOLEAN)
    }

    fn is_enabled(&mut self, process: ProcessId) -> Expr {
        if self.scheduler.asked.contains(&process) {
            return self.asks_about_itself();
        } else if self.scheduler.asked.len() > 8 {
            self.check_depth(u32::MAX, self.span);
            return fold::truth(false, self.span);
        } else if !self.scheduler.asked.is_empty() {
            return self.has_executable_statement(process);
        }
        let key = (process, self.timeout.is_some());
        if !self.scheduler.enabled.contains_key(&key) {
            let name = format!("enabled({})", self.system.processes[process].name);
            let procedure = self.define_condition(name, |this| this.has_executable_statement(process));
            self.scheduler.enabled.insert(key, procedure);
        }
        self.call(self.scheduler.enabled[&key])
    }

    /// As in SPIN, this looks at neither `provided` nor priorities.
    fn has_executable_statement(&mut self, process: ProcessId) -> Expr {
        self.scheduler.asked.push(process);
        let mut ways = Vec::new();
        for &node in &self.plans[process].origins {
            let edges = self.system.flow(process).nodes[node].edges.iter().collect();
            let executable =
                if node == Flow::END { self.can_terminate(process) } else { self.any_executable(process, edges) };
            ways.push(self.all([self.is_at(process, node), executable]));
        }
        self.scheduler.asked.pop();
        self.any(ways)
    }

    fn priority(&self, process: ProcessId) -> Expr {
        let stored = self.storage.processes[process].priority.clone();
        stored.map_or(self.number(self.system.processes[process].priority), Expr::from)
    }

    /// The condition that no process of a higher priority is enabled.
    pub(super) fn has_top_priority(&mut self, process: ProcessId) -> Expr {
        let system = self.system;
        let mut tests = Vec::new();
        if system.has_priorities && system.claim != Some(process) {
            for other in system.processes_but_claim().filter(|&other| other != process) {
                let is_higher = fold::binary(BinaryOp::Greater, self.priority(other), self.priority(process));
                if is_higher.as_constant() != Some(0) && self.grow(8) {
                    let is_enabled = self.is_enabled(other);
                    tests.push(fold::not(self.all([is_higher, is_enabled])));
                }
            }
        }
        self.all(tests)
    }

    pub(super) fn set_priority(&mut self, process: ProcessId, pid: &program::Expr, value: &program::Expr) -> Vec<Stmt> {
        let mut out = Vec::new();
        let value = self.value(Some(process), value);
        let value = self.evaluate_now(value, &mut out);
        let bounds = [(BinaryOp::Less, 1), (BinaryOp::Greater, 255)];
        let is_wrong =
            self.any(bounds.map(|(operator, bound)| fold::binary(operator, value.clone(), self.number(bound))));
        let mut arms = Vec::new();
        for (target, condition) in self.processes_with(Some(process), pid) {
            let complaint = self.error("a priority must be from 1 to 255");
            let mut body = self.when(is_wrong.clone(), vec![complaint]);
            body.extend(self.storage.processes[target].priority.clone().map(|place| self.store(place, value.clone())));
            arms.push(Arm { condition, body });
        }
        out.extend(self.branch(arms, Vec::new()));
        out
    }

    /// Sets `_last`.
    pub(super) fn note_mover(&mut self, process: ProcessId) -> Option<Stmt> {
        let last = self.storage.last.clone().filter(|_| self.system.claim != Some(process))?;
        let pid = self.pid(process);
        Some(self.store(last, pid))
    }
}
