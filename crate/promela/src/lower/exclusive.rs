//! Checks `xr` and `xs`: once a process has declared that it alone receives from a channel, or sends to it, no other
//! may try to. No reduction relies on these declarations, and where they plainly hold they cost nothing.

use rustc_hash::FxHashMap;
use unweave_model::{Arm, BinaryOp, Expr, Place, Stmt, fold};

use super::Lowerer;
use crate::Outcome;
use crate::analysis::{ChannelId, ProcessId, Values};
use crate::program::{self, Side};

pub(super) fn complaint(side: Side) -> &'static str {
    match side {
        Side::Sending => "another process has declared with `xs` that it alone sends to this channel",
        Side::Receiving => "another process has declared with `xr` that it alone receives from this channel",
    }
}

impl Lowerer<'_> {
    /// Gives a variable to each end of a channel that one process may declare and another may use.
    pub(super) fn allocate_owners(&mut self) -> Outcome<()> {
        let system = self.system;
        if system.program.proctypes.iter().all(|proctype| proctype.exclusive.is_empty()) {
            return Ok(());
        }
        let mut users = FxHashMap::<(ChannelId, Side), Vec<ProcessId>>::default();
        let mut declared = Vec::new();
        for process in system.processes_but_claim() {
            let proctype = system.proctype(process);
            for (side, channel) in &proctype.exclusive {
                declared.extend(self.ranges.channels(Some(process), channel).into_iter().map(|id| (id, *side)));
            }
            let uses = proctype.body.steps.iter().filter_map(|step| step.action.channel_end());
            for (side, expr) in uses.chain(proctype.exclusive.iter().map(|(side, channel)| (*side, channel))) {
                for channel in self.ranges.channels(Some(process), expr) {
                    let users = users.entry((channel, side)).or_default();
                    users.extend((users.last() != Some(&process)).then_some(process));
                }
            }
        }
        for end @ (channel, side) in declared {
            if users[&end].len() > 1 && !self.storage.owners.contains_key(&end) {
                let channel = &system.channels[channel];
                let name = format!("{} ({})", channel.name, if side == Side::Sending { "xs" } else { "xr" });
                let ty = self.scalar_type(Values::one(system.processes.len() as i64).narrowest());
                let owner = self.add_variable(name, ty, channel.span)?;
                self.storage.owners.insert(end, owner);
            }
        }
        Ok(())
    }

    /// What an owner's variable holds for a process. SPIN goes by pids, so one that takes over a pid is the same owner.
    fn as_owner(&mut self, process: ProcessId) -> Expr {
        let identity = if self.system.counts_processes { self.pid(process) } else { self.number(process as i64) };
        fold::binary(BinaryOp::Add, identity, self.number(1))
    }

    /// The condition that another process has declared this end of the channel as its own.
    pub(super) fn is_anothers(&mut self, process: ProcessId, side: Side, expr: &program::Expr) -> Expr {
        let mut ways = Vec::new();
        for (is_meant, owner) in self.owners(process, side, expr) {
            let is_taken = fold::not(self.equals(&owner, 0));
            let is_foreign = fold::binary(BinaryOp::NotEqual, owner.into(), self.as_owner(process));
            ways.push(self.all([is_meant, is_taken, is_foreign]));
        }
        self.any(ways)
    }

    /// The owners' variables of the channels that an expression can mean, each with the condition that it does.
    fn owners(&mut self, process: ProcessId, side: Side, expr: &program::Expr) -> Vec<(Expr, Place)> {
        let mut found = Vec::new();
        for channel in self.ranges.channels(Some(process), expr) {
            if let Some(owner) = self.storage.owners.get(&(channel, side)).cloned() {
                found.push((self.denotes(Some(process), expr, channel), owner));
            }
        }
        found
    }

    /// What the declarations of a process do when it starts.
    pub(super) fn take_ownership(&mut self, process: ProcessId) -> Vec<Stmt> {
        let outer = self.span;
        let mut out = Vec::new();
        for (side, expr) in &self.system.proctype(process).exclusive {
            self.span = expr.span;
            let condition = self.is_anothers(process, *side, expr);
            let mut arms = vec![Arm { condition, body: vec![self.error(complaint(*side))] }];
            for (condition, owner) in self.owners(process, *side, expr) {
                let identity = self.as_owner(process);
                arms.push(Arm { condition, body: vec![self.store(owner, identity)] });
            }
            out.extend(self.branch(arms, Vec::new()));
        }
        self.span = outer;
        out
    }

    /// Forgets the declarations about a channel that ceases to exist.
    pub(super) fn release_ownership(&mut self, channel: ChannelId) -> Vec<Stmt> {
        let owners: Vec<_> = [Side::Sending, Side::Receiving]
            .iter()
            .filter_map(|&side| self.storage.owners.get(&(channel, side)).cloned())
            .collect();
        owners.into_iter().map(|owner| self.set(owner, 0)).collect()
    }
}
