//! The life of a process: its position, its start and its end, and what others can ask about it.

use rustc_hash::FxHashMap;
use unweave_model::source::{self, Diagnostic};
use unweave_model::{Arm, BinaryOp, Expr, Place, Root, Rule, Span, Stmt, StmtKind, VariableId, fold, visit};

use super::Lowerer;
use crate::analysis::{Birth, Flow, NodeId, ProcessId, Values};
use crate::program::{self, Initial, LeafId, ProctypeId, Reference, Remote, StepId};
use crate::{Outcome, parser};

/// The position of a process that `run` has yet to start.
const UNBORN: i64 = 0;

/// What the state holds about a process, besides its locals.
pub(super) struct Variables {
    position: Place,
    /// The value of `position` for each place where the process can rest.
    codes: FxHashMap<NodeId, i64>,
    /// Its value once the process has been removed.
    gone: Option<i64>,
    pid: Option<Place>,
}

impl Lowerer<'_> {
    pub(super) fn allocate_process(&mut self, id: ProcessId) -> Outcome<()> {
        let process = &self.world.processes[id];
        let nodes = &self.world.flow(id).nodes;
        let rests = &self.plans[id].rests;
        let mut names: Vec<String> =
            (process.birth != Birth::AtStart).then(|| "not running".into()).into_iter().collect();
        let mut codes = FxHashMap::default();
        let mut namesakes = FxHashMap::<String, u32>::default();
        for &node in rests {
            let name = match nodes[node].labels.first() {
                _ if node == Flow::END => "ended".into(),
                Some(label) => label.to_string(),
                None => self.lines.describe(nodes[node].span.start),
            };
            let count = namesakes.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            codes.insert(node, names.len() as i64);
            names.push(if *count == 1 { name } else { format!("{name} ({count})") });
        }
        let gone = (self.world.counts_processes && codes.contains_key(&Flow::END)).then(|| match process.birth {
            Birth::Pooled => UNBORN,
            _ => {
                names.push("gone".into());
                names.len() as i64 - 1
            }
        });
        let ty = self.enumeration(names);
        let span = nodes[self.world.flow(id).start].span;
        let position = self.add_variable(process.name.clone(), ty, span)?;
        let ty = self.scalar_type(Values::one(self.world.processes.len() as i64).narrowest());
        let has_pid = self.world.stores_pid(id);
        let pid = has_pid.then(|| self.add_variable(format!("{}:_pid", process.name), ty, span)).transpose()?;
        self.storage.processes.push(Variables { position, codes, gone, pid });
        Ok(())
    }

    fn has_position(&self, process: ProcessId, code: Option<i64>) -> Expr {
        code.map_or(fold::truth(false, self.span), |code| self.equals(&self.storage.processes[process].position, code))
    }

    pub(super) fn is_at(&self, process: ProcessId, node: NodeId) -> Expr {
        self.has_position(process, self.storage.processes[process].codes.get(&node).copied())
    }

    pub(super) fn go_to(&mut self, process: ProcessId, node: NodeId) -> Stmt {
        self.moves.last_mut().into_iter().for_each(|moves| moves.to.push((process, node)));
        let variables = &self.storage.processes[process];
        self.set(variables.position.clone(), variables.codes[&node])
    }

    fn is_absent(&self, process: ProcessId) -> Expr {
        let unborn = (self.world.processes[process].birth != Birth::AtStart).then_some(UNBORN);
        self.any([unborn, self.storage.processes[process].gone].map(|code| self.has_position(process, code)))
    }

    /// Whether a process is at a position that passes the test.
    fn is_at_any(&mut self, process: ProcessId, test: impl Fn(NodeId) -> bool) -> Expr {
        self.grow(1 + self.plans[process].rests.len() / 8);
        self.any(self.plans[process].rests.iter().filter(|&&node| test(node)).map(|&node| self.is_at(process, node)))
    }

    /// Whether some process is at a label that starts with `prefix`.
    pub(super) fn is_marked(&mut self, prefix: &str) -> Expr {
        let world = self.world;
        let each = |process| self.is_at_any(process, |node| world.flow(process).nodes[node].is_marked(prefix));
        let tests: Vec<_> = (0..world.processes.len()).map(each).collect();
        self.any(tests)
    }

    pub(super) fn is_valid_end(&mut self) -> Expr {
        let world = self.world;
        let mut tests = Vec::new();
        for process in 0..world.processes.len() {
            let at_end =
                self.is_at_any(process, |node| node == Flow::END || world.flow(process).nodes[node].is_marked("end"));
            tests.push(self.any([at_end, self.is_absent(process)]));
        }
        self.all(tests)
    }

    pub(super) fn pid(&mut self, process: ProcessId) -> Expr {
        match (self.world.processes[process].pid, &self.storage.processes[process].pid) {
            (Some(pid), _) => self.number(pid),
            (None, Some(place)) => place.clone().into(),
            (None, None) => self.unavailable("this pid"),
        }
    }

    pub(super) fn remote(
        &mut self,
        asker: Option<ProcessId>,
        proctype: ProctypeId,
        pid: Option<&program::Expr>,
        part: &Remote,
    ) -> Expr {
        let world = self.world;
        let mut arms = Vec::new();
        if !self.grow(world.flows[proctype].nodes.len() / 64) {
            return self.number(0);
        } else if let Remote::At(label) = part {
            let labels = || world.flows[proctype].nodes.iter().flat_map(|node| &node.labels).map(|label| &**label);
            if !labels().any(|known| known == &**label) {
                let message = format!("`{}` has no label `{label}`", world.program.proctypes[proctype].name);
                self.report(Diagnostic::error(message, self.span).with_help(source::suggest(label, labels())));
            } else if !world.exposed_labels.contains(&(proctype, label.clone()))
                && !world.instances(proctype).all(|each| self.rests_at(each, label))
            {
                return self.unavailable(&format!("the label `{label}`"));
            }
        }
        for process in world.instances(proctype) {
            let mut tests = Vec::new();
            if let Some(pid) = pid {
                tests.push(fold::binary(BinaryOp::Equal, self.value(asker, pid), self.pid(process)));
            }
            for other in world.instances(proctype).filter(|&other| other != process && pid.is_none()) {
                self.grow(8);
                let is_later = fold::binary(BinaryOp::Greater, self.pid(other), self.pid(process));
                tests.push(self.any([is_later, self.is_absent(other)]));
            }
            arms.push(match part {
                Remote::At(label) => (
                    self.all(tests),
                    self.is_at_any(process, |node| world.flow(process).nodes[node].labels.contains(label)),
                ),
                Remote::Read(reference) => {
                    tests.push(fold::not(self.is_absent(process)));
                    let indices = self.values(asker, &reference.indices);
                    (self.all(tests), self.read(Some(process), reference.leaf, indices))
                }
            });
        }
        match part {
            Remote::At(_) => self.any(arms.into_iter().map(|(chosen, there)| self.all([chosen, there]))),
            Remote::Read(_) => self.select(arms, self.number(0)),
        }
    }

    fn rests_at(&self, process: ProcessId, label: &str) -> bool {
        self.plans[process]
            .rests
            .iter()
            .any(|&node| self.world.flow(process).nodes[node].labels.iter().any(|known| **known == *label))
    }

    /// Adds the rule that makes the start state.
    pub(super) fn start(&mut self) {
        let world = self.world;
        let mut body = Vec::new();
        for index in 0..self.model.state.all().len() {
            let variable = VariableId::new(index);
            let ty = self.model.state.all()[index].ty;
            if self.is_signed(ty) {
                body.extend(self.zero(Place { root: Root::State(variable), path: Vec::new(), ty, span: self.span }));
            }
        }
        for leaf in (0..world.program.leaves.len()).filter(|&leaf| world.program.leaves[leaf].owner.is_none()) {
            body.extend(self.initialise(None, leaf, &[]));
        }
        body.extend((0..world.program.active.len()).flat_map(|process| self.create(process, &[])).collect::<Vec<_>>());
        self.check_depth(visit::depth(&body), self.span);
        let frame = std::mem::take(&mut self.frame);
        self.model.starts.push(Rule { name: "start".into(), frame, body, span: Span::default(), ..Rule::default() });
    }

    /// Gives a leaf, which is 0 so far, its initial value.
    fn initialise(&mut self, process: Option<ProcessId>, leaf: LeafId, arguments: &[Expr]) -> Vec<Stmt> {
        let definition = &self.world.program.leaves[leaf];
        let value = match &definition.initial {
            Initial::Value(value) => self.value(process, value),
            Initial::Argument(position) => arguments.get(*position).cloned().unwrap_or(self.number(0)),
            Initial::Channel(_) => {
                let first = self.number(self.world.first_channel(process, leaf).unwrap_or(0));
                return self.fill(process, leaf, |ordinal| fold::binary(BinaryOp::Add, first, ordinal));
            }
            Initial::List(values) => {
                let values = (0..).zip(self.values(process, values));
                return values
                    .flat_map(|(index, value)| self.fill_outer(process, leaf, Some(index), |_| value))
                    .collect();
            }
        };
        if value.as_constant() == Some(0) { Vec::new() } else { self.fill(process, leaf, |_| value) }
    }

    fn create(&mut self, process: ProcessId, arguments: &[Expr]) -> Vec<Stmt> {
        let world = self.world;
        let mut out = Vec::new();
        if let Some(count) = self.storage.count.clone() {
            out.extend(self.storage.processes[process].pid.clone().map(|pid| self.store(pid, count.clone().into())));
            out.push(self.store(count.clone(), fold::binary(BinaryOp::Add, count.into(), self.number(1))));
        }
        let start = world.flow(process).start;
        let liveness = &self.liveness[world.processes[process].proctype];
        let mut dead = Vec::new();
        for &leaf in &world.proctype(process).leaves {
            let statements = self.initialise(Some(process), leaf, arguments);
            dead.extend((!statements.is_empty() && !liveness.is_live(start, leaf)).then_some(leaf));
            out.extend(statements);
            out.extend(self.update_printed_copy(process, leaf));
            self.grow(1);
        }
        dead.into_iter().for_each(|leaf| out.extend(self.reset(Some(process), leaf)));
        out.push(self.go_to(process, start));
        out
    }

    pub(super) fn run(
        &mut self,
        parent: ProcessId,
        step: StepId,
        arguments: &[program::Expr],
        pid: Option<&Reference>,
    ) -> Vec<Stmt> {
        let world = self.world;
        let mut out = Vec::new();
        let mut arms = Vec::new();
        let arguments: Vec<_> =
            self.values(Some(parent), arguments).into_iter().map(|value| self.pin(value, &mut out)).collect();
        let mut children = &world.processes[parent].children[&step][..];
        if let Some(child) = self
            .count_run(step)
            .and_then(|count| children.get(count..=count))
            .filter(|child| world.processes[child[0]].birth == Birth::Once)
        {
            children = child;
        }
        for &child in children {
            if !self.grow(arguments.len()) {
                break;
            }
            let mut body = self.create(child, &arguments);
            if let Some(target) = pid {
                let pid = self.pid(child);
                body.extend(self.assign(parent, target, pid));
            }
            let is_certain = children.len() == 1 && world.processes[child].birth == Birth::Once;
            arms.push(Arm {
                condition: if is_certain {
                    fold::truth(true, self.span)
                } else {
                    self.has_position(child, Some(UNBORN))
                },
                body,
            });
        }
        let message = format!(
            "more than {} processes of one type run at once (`#define {}` allows more)",
            children.len(),
            parser::POOL_MACRO
        );
        let overflow = vec![self.statement(StmtKind::Error(message))];
        out.extend(self.branch(arms, overflow));
        pid.inspect(|target| self.note_assignment(parent, target.leaf, None));
        out
    }

    /// Whether a process that has ended can be removed, which SPIN does only to the newest.
    pub(super) fn can_die(&mut self, process: ProcessId) -> Expr {
        let Some(count) = self.storage.count.clone().filter(|_| self.world.counts_processes) else {
            return fold::truth(false, self.span);
        };
        fold::binary(BinaryOp::Equal, fold::binary(BinaryOp::Add, self.pid(process), self.number(1)), count.into())
    }

    pub(super) fn die(&mut self, process: ProcessId) -> Vec<Stmt> {
        let Variables { position, gone, pid, .. } = &self.storage.processes[process];
        let pid = pid.clone();
        let (Some(gone), Some(count)) = (*gone, self.storage.count.clone()) else {
            return Vec::new();
        };
        let mut out = vec![self.set(position.clone(), gone)];
        out.push(self.store(count.clone(), fold::binary(BinaryOp::Subtract, count.into(), self.number(1))));
        out.extend(pid.map(|pid| self.set(pid, 0)));
        let world = self.world;
        let liveness = &self.liveness[self.world.processes[process].proctype];
        for &leaf in world.proctype(process).leaves.iter().filter(|&&leaf| liveness.is_live(Flow::END, leaf)) {
            out.extend(self.reset(Some(process), leaf));
        }
        for channel in (0..world.channels.len()).filter(|&channel| world.channels[channel].owner == Some(process)) {
            out.extend(self.storage.queues[channel].clone().map(|queue| self.zero(queue)).unwrap_or_default());
        }
        out
    }
}
