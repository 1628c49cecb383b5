//! Lists every process and channel that can exist.
//!
//! Where the text bounds how often a `run` happens, each time has a process of its own, whose arguments are often
//! known. Other proctypes get a pool of processes, which are used again once they have ended.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use unweave_model::{BinaryOp, Span, limits};

use super::spawning::{self, Spawn};
use super::{Flow, Values};
use crate::program::{
    Action, Attribute, ChannelType, ClaimKind, DEFAULT_PRIORITY, Expr, ExprKind, Initial, IntegerType, Leaf, LeafId,
    ProctypeId, Program, Reference, Remote, StepId,
};
use crate::{Outcome, fail};

/// The most processes that can run at once. As in SPIN, pids and channel values are bytes.
pub const MOST_PROCESSES: usize = 255;
const MOST_CHANNELS: usize = 255;
/// The most processes in all pools and outside them. Only [`MOST_PROCESSES`] of them can run at once.
const MOST_SLOTS: usize = 4 * MOST_PROCESSES;
const LARGEST: usize = limits::EXPANSION / 8;

pub type ProcessId = usize;
/// A channel's value, less 1.
pub type ChannelId = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Creation {
    AtStart,
    Once,
    Pooled,
}

pub struct Process {
    pub proctype: ProctypeId,
    pub name: String,
    pub creation: Creation,
    /// Its pid, if that is the same in every run.
    pub pid: Option<i64>,
    /// Those of its arguments that are the same in every run.
    pub arguments: Vec<Option<i64>>,
    /// Its priority at first, unless it is pooled.
    pub priority: i64,
    /// For each `run` step, the processes of which it starts the first that is free.
    pub children: FxHashMap<StepId, Vec<ProcessId>>,
}

pub struct Channel {
    pub owner: Option<ProcessId>,
    pub name: String,
    pub ty: Rc<ChannelType>,
    pub span: Span,
}

pub struct System<'p> {
    pub program: &'p Program,
    pub flows: Vec<Flow>,
    /// For each leaf, the proctypes that change it.
    pub writers: Vec<Vec<ProctypeId>>,
    /// The local leaves and the labels that others refer to.
    pub exposed_leaves: FxHashSet<LeafId>,
    pub exposed_labels: FxHashSet<(ProctypeId, Rc<str>)>,
    pub processes: Vec<Process>,
    pub channels: Vec<Channel>,
    first_channels: FxHashMap<(Option<ProcessId>, LeafId), ChannelId>,
    /// Whether the state must count processes and hold pids. If not, a process just stays at its end.
    pub counts_processes: bool,
    /// The process that runs a never claim with variables. It has no pid, and is not counted.
    pub claim: Option<ProcessId>,
    pub has_priorities: bool,
    pub changes_priorities: bool,
    /// Whether the model asks which process moved last, which can move, or where one is by `pc_value`.
    pub watches_scheduler: bool,
    /// The processes in each pool: as many as the program asks for, if their channels fit.
    pool_size: usize,
    /// The positions and leaves of all processes together.
    pub size: usize,
    longest_channel: i64,
}

impl<'p> System<'p> {
    pub fn new(program: &'p Program) -> Outcome<Self> {
        let capacity = |leaf: &Leaf| if let Initial::Channel(ty) = &leaf.initial { ty.capacity } else { 0 };
        let mut system = Self {
            program,
            flows: program
                .proctypes
                .iter()
                .map(|proctype| Flow::new(&proctype.body, program.needs_exact_steps))
                .collect::<Outcome<_>>()?,
            writers: vec![Vec::new(); program.leaves.len()],
            exposed_leaves: FxHashSet::default(),
            exposed_labels: FxHashSet::default(),
            processes: Vec::new(),
            channels: Vec::new(),
            first_channels: FxHashMap::default(),
            counts_processes: false,
            claim: None,
            has_priorities: false,
            changes_priorities: false,
            watches_scheduler: false,
            pool_size: program.pool_size,
            size: 0,
            longest_channel: program.leaves.iter().map(capacity).max().unwrap_or(0).into(),
        };
        system.find_uses();
        let mut pooled = Vec::new();
        loop {
            match system.list_processes(&pooled) {
                Ok(None) => break,
                Ok(Some(unbounded)) => pooled.push(unbounded),
                Err(_) if !pooled.is_empty() && system.pool_size > 1 => {
                    system.pool_size -= system.pool_size.div_ceil(32)
                }
                Err(error) => return Err(error),
            }
        }
        system.counts_processes |= !pooled.is_empty() || system.processes.len() > MOST_PROCESSES;
        system.decide_whether_to_store_pids();
        system.name_processes();
        Ok(system)
    }

    fn find_uses(&mut self) {
        for (id, proctype) in self.program.proctypes.iter().enumerate() {
            for target in proctype.body.steps.iter().flat_map(|step| step.action.targets()) {
                if self.writers[target.leaf].last() != Some(&id) {
                    self.writers[target.leaf].push(id);
                }
            }
            self.has_priorities |= proctype.priority != DEFAULT_PRIORITY;
            for step in &proctype.body.steps {
                match &step.action {
                    Action::Run { priority, .. } => self.has_priorities |= *priority != DEFAULT_PRIORITY,
                    Action::SetPriority { pid, .. } => {
                        self.has_priorities = true;
                        self.changes_priorities = true;
                        self.counts_processes |= *pid.kind != ExprKind::Pid;
                    }
                    _ => {}
                }
            }
        }
        self.program.walk(&mut |expr| match &*expr.kind {
            ExprKind::Remote(proctype, _, Remote::At(label)) => {
                _ = self.exposed_labels.insert((*proctype, label.clone()))
            }
            ExprKind::Remote(_, _, Remote::Read(reference)) => _ = self.exposed_leaves.insert(reference.leaf),
            ExprKind::OfProcess(Attribute::Priority, pid) => self.counts_processes |= *pid.kind != ExprKind::Pid,
            ExprKind::LastPid
            | ExprKind::OfProcess(..)
            | ExprKind::Remote(_, _, Remote::Attribute(Attribute::Position)) => {
                self.watches_scheduler = true;
            }
            ExprKind::ProcessCount | ExprKind::Remote(_, _, Remote::Attribute(_)) => self.counts_processes = true,
            _ => {}
        });
        self.counts_processes |= self.watches_scheduler;
    }

    /// Makes all processes and channels afresh, unless it finds a further proctype that needs a pool.
    fn list_processes(&mut self, pooled: &[ProctypeId]) -> Outcome<Option<ProctypeId>> {
        self.size = 0;
        self.processes.clear();
        self.channels.clear();
        self.first_channels.clear();
        let program = self.program;
        self.add_channels(None, (0..program.leaves.len()).filter(|&leaf| program.leaves[leaf].owner.is_none()))?;
        for (pid, &proctype) in (0..).zip(&program.active) {
            let arguments = vec![Some(0); program.proctypes[proctype].parameters];
            self.add_process(proctype, Creation::AtStart, Spawn { pid: Some(pid), arguments })?;
        }
        for claim in program.selected_claims() {
            if let ClaimKind::Process(proctype) = claim.kind {
                self.claim = Some(self.add_process(
                    proctype,
                    Creation::AtStart,
                    Spawn { pid: Some(0), arguments: Vec::new() },
                )?);
            }
        }
        let mut pools = FxHashMap::default();
        for &proctype in pooled {
            let unknown = Spawn { pid: None, arguments: vec![None; program.proctypes[proctype].parameters] };
            let pool = (0..self.pool_size).map(|_| self.add_process(proctype, Creation::Pooled, unknown.clone()));
            pools.insert(proctype, pool.collect::<Outcome<Vec<_>>>()?);
        }
        let mut ancestors = vec![Vec::new(); self.processes.len()];
        let mut parent = 0;
        while let Some(process) = self.processes.get(parent) {
            let own = process.proctype;
            let is_pooled = process.creation == Creation::Pooled;
            let mut spawns = match spawning::spawns(self, parent, pooled) {
                Ok(spawns) => spawns,
                Err(unbounded) => return Ok(Some(unbounded)),
            };
            for (step, proctype) in self.runs(own) {
                let mut children = pools.get(&proctype).cloned().unwrap_or_default();
                for spawn in spawns.remove(&step).unwrap_or_default() {
                    if is_pooled || ancestors[parent].contains(&proctype) || self.processes.len() == MOST_SLOTS {
                        return Ok(Some(proctype));
                    }
                    // What does not fit may never run at once, which a pool allows for.
                    let Ok(child) = self.add_process(proctype, Creation::Once, spawn) else {
                        return Ok(Some(proctype));
                    };
                    if let Action::Run { priority, .. } = program.proctypes[own].body.steps[step].action {
                        self.processes[child].priority = priority;
                    }
                    children.push(child);
                    ancestors.push([&ancestors[parent][..], &[own]].concat());
                }
                self.processes[parent].children.insert(step, children);
            }
            parent += 1;
        }
        Ok(None)
    }

    /// The `run` steps of a proctype, each with the proctype that it starts.
    pub fn runs(&self, proctype: ProctypeId) -> Vec<(StepId, ProctypeId)> {
        let steps = self.program.proctypes[proctype].body.steps.iter().enumerate();
        steps
            .filter_map(
                |(id, step)| if let Action::Run { proctype, .. } = step.action { Some((id, proctype)) } else { None },
            )
            .collect()
    }

    fn add_process(
        &mut self,
        proctype: ProctypeId,
        creation: Creation,
        Spawn { pid, arguments }: Spawn,
    ) -> Outcome<ProcessId> {
        let id = self.processes.len();
        let definition = &self.program.proctypes[proctype];
        if id == MOST_SLOTS {
            return fail(
                definition.body.end,
                format!("the model may need more processes than the limit of {MOST_SLOTS}"),
            );
        }
        self.size += self.flows[proctype].nodes.len() + definition.leaves.len();
        if self.size > LARGEST {
            return fail(
                definition.body.end,
                format!("all processes together expand beyond the limit of {LARGEST} statements"),
            );
        }
        let name = definition.name.clone();
        let priority = definition.priority;
        self.processes.push(Process {
            proctype,
            name,
            creation,
            pid,
            arguments,
            priority,
            children: FxHashMap::default(),
        });
        self.add_channels(Some(id), definition.leaves.iter().copied()).map(|()| id)
    }

    fn add_channels(&mut self, owner: Option<ProcessId>, leaves: impl Iterator<Item = LeafId>) -> Outcome<()> {
        for id in leaves {
            let leaf = &self.program.leaves[id];
            let Initial::Channel(ty) = &leaf.initial else { continue };
            if self.channels.len() + leaf.dimensions.iter().product::<u32>() as usize > MOST_CHANNELS {
                return fail(leaf.span, format!("the model may need more channels than the limit of {MOST_CHANNELS}"));
            }
            let names = leaf.dimensions.iter().fold(vec![leaf.path.clone()], |names, &length| {
                let elements = |name: &String| {
                    (0..length).map(|index| name.replacen("[]", &format!("[{index}]"), 1)).collect::<Vec<_>>()
                };
                names.iter().flat_map(elements).collect()
            });
            self.first_channels.insert((owner, id), self.channels.len());
            self.channels.extend(names.into_iter().map(|name| Channel {
                owner,
                name,
                ty: ty.clone(),
                span: leaf.span,
            }));
        }
        Ok(())
    }

    /// Decides whether pids must be kept in the state: only if one that varies can be seen.
    fn decide_whether_to_store_pids(&mut self) {
        let mut seen: FxHashSet<ProctypeId> = FxHashSet::default();
        let mut unindexed = Vec::new();
        self.program.walk(&mut |expr| match *expr.kind {
            ExprKind::Remote(proctype, Some(_), _) => _ = seen.insert(proctype),
            ExprKind::Remote(proctype, None, _) => unindexed.push(proctype),
            _ => {}
        });
        seen.extend(unindexed.into_iter().filter(|&proctype| self.instances(proctype).nth(1).is_some()));
        for (id, proctype) in self.program.proctypes.iter().enumerate() {
            let initial = proctype.leaves.iter().flat_map(|&leaf| self.program.leaves[leaf].initial.operands());
            let operands = proctype.body.steps.iter().flat_map(|step| step.action.operands());
            if operands.chain(initial).chain(&proctype.provided).any(|expr| expr.has(|kind| *kind == ExprKind::Pid)) {
                seen.insert(id);
            }
            seen.extend(proctype.body.steps.iter().filter_map(|step| match step.action {
                Action::Run { proctype, pid: Some(_), .. } => Some(proctype),
                _ => None,
            }));
        }
        self.counts_processes |=
            self.processes.iter().any(|process| process.pid.is_none() && seen.contains(&process.proctype));
    }

    fn name_processes(&mut self) {
        for proctype in 0..self.program.proctypes.len() {
            let instances: Vec<_> = self.instances(proctype).collect();
            let pids: FxHashSet<_> = instances.iter().filter_map(|&id| self.processes[id].pid).collect();
            for (ordinal, &id) in instances.iter().enumerate().filter(|_| instances.len() > 1) {
                let process = &mut self.processes[id];
                process.name += &match process.pid.filter(|_| pids.len() == instances.len()) {
                    Some(pid) => format!("[{pid}]"),
                    None => format!("#{}", ordinal + 1),
                };
            }
        }
        for channel in &mut self.channels {
            if let Some(owner) = channel.owner {
                channel.name = format!("{}:{}", self.processes[owner].name, channel.name);
            }
        }
    }

    /// Whether the state holds a process's pid. If no process is ever removed, only prints read it.
    pub fn stores_pid(&self, process: ProcessId) -> bool {
        let mut printed = self.proctype(process).body.steps.iter().flat_map(|step| step.action.printed());
        self.processes[process].pid.is_none()
            && (self.counts_processes || printed.any(|value| value.has(|kind| *kind == ExprKind::Pid)))
    }

    /// All processes but a claim's.
    pub fn processes_but_claim(&self) -> impl Iterator<Item = ProcessId> {
        (0..self.processes.len()).filter(|&process| Some(process) != self.claim)
    }

    /// Whether a process may have to wait although its statement is executable.
    pub fn may_be_held_back(&self, process: ProcessId) -> bool {
        self.has_priorities || self.proctype(process).provided.is_some()
    }

    pub fn instances(&self, proctype: ProctypeId) -> impl Iterator<Item = ProcessId> {
        (0..self.processes.len()).filter(move |&id| self.processes[id].proctype == proctype)
    }

    pub fn flow(&self, process: ProcessId) -> &Flow {
        &self.flows[self.processes[process].proctype]
    }

    pub fn proctype(&self, process: ProcessId) -> &'p crate::program::Proctype {
        &self.program.proctypes[self.processes[process].proctype]
    }

    /// The copy of a leaf that a process means: its own, or the global one.
    pub fn copy(&self, process: Option<ProcessId>, leaf: LeafId) -> (Option<ProcessId>, LeafId) {
        (self.program.leaves[leaf].owner.and(process), leaf)
    }

    /// The value of the first channel that a leaf is declared with. Its other elements count on from there.
    pub fn first_channel(&self, process: Option<ProcessId>, leaf: LeafId) -> Option<i64> {
        self.first_channels.get(&self.copy(process, leaf)).map(|&first| first as i64 + 1)
    }

    /// Like [`Self::first_channel`], if the leaf keeps its channels for ever.
    pub fn fixed_channel(&self, process: Option<ProcessId>, leaf: LeafId) -> Option<i64> {
        self.first_channel(process, leaf).filter(|_| self.writers[leaf].is_empty())
    }

    pub fn pids(&self, process: ProcessId) -> Values {
        self.processes[process].pid.map_or(Values::between(0, MOST_PROCESSES as i64), Values::one)
    }

    /// The values of an expression in a process, given those of the leaves.
    pub fn values(&self, process: Option<ProcessId>, expr: &Expr, leaf: &dyn Fn(LeafId) -> Values) -> Values {
        Values::of(expr, &|part| match &*part.kind {
            ExprKind::Read(Reference { leaf: id, indices }) => match self.fixed_channel(process, *id) {
                None => leaf(*id),
                Some(first) => {
                    let dimensions = self.program.leaves[*id].dimensions.iter().map(|&length| i64::from(length));
                    let offset = dimensions.zip(indices).fold(Values::one(0), |offset, (length, index)| {
                        let valid = self.values(process, index, leaf).within(0, length - 1).collect();
                        Values::binary(
                            BinaryOp::Add,
                            &Values::binary(BinaryOp::Multiply, &offset, &Values::one(length)),
                            &valid,
                        )
                    });
                    Values::binary(BinaryOp::Add, &offset, &Values::one(first))
                }
            },
            ExprKind::Remote(_, _, Remote::Read(reference)) => self.program.leaves[reference.leaf].ty.into(),
            ExprKind::Pid => process.map_or(Values::one(0), |process| self.pids(process)),
            ExprKind::ProcessCount => Values::between(0, MOST_PROCESSES as i64 + 1),
            ExprKind::OfProcess(Attribute::Position, _)
            | ExprKind::Remote(_, _, Remote::Attribute(Attribute::Position)) => {
                Values::between(0, self.flows.iter().map(|flow| flow.nodes[Flow::END].number).max().unwrap_or(0).into())
            }
            ExprKind::LastPid
            | ExprKind::OfProcess(Attribute::Priority, _)
            | ExprKind::Remote(_, _, Remote::Attribute(_)) => IntegerType::BYTE.into(),
            ExprKind::Length(_) => Values::between(0, self.longest_channel),
            _ => Values::between(0, 1),
        })
    }
}
