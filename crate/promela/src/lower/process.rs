//! The life of a process: its position, its start and its end, and what others can ask about it.

use rustc_hash::FxHashMap;
use unweave_model::source::{self, Diagnostic};
use unweave_model::{Arm, BinaryOp, Expr, FaultKind, Place, Root, Rule, Span, Stmt, StmtKind, VariableId, fold, visit};
use unweave_model::{Binding, Call, Operand, Process, ReferenceId, Stop};

use super::Lowerer;
use crate::Outcome;
use crate::analysis::{Creation, Flow, MOST_PROCESSES, NodeId, ProcessId, Values};
use crate::program::{self, Initial, IntegerType, LeafId, ProctypeId, Reference, Remote, StepId};

/// The position of a process that `run` has yet to start.
const NOT_STARTED: i64 = 0;

/// What the state holds about a process, besides its locals.
pub(super) struct Variables {
    position: Place,
    /// The value of `position` for each place where the process can rest.
    codes: FxHashMap<NodeId, i64>,
    /// Its value once the process has been removed.
    gone: Option<i64>,
    pid: Option<Place>,
    /// Unless it never changes. It is 0 while the process does not exist.
    pub priority: Option<Place>,
}

impl Lowerer<'_> {
    pub(super) fn allocate_process(&mut self, id: ProcessId) -> Outcome<()> {
        let process = &self.system.processes[id];
        let nodes = &self.system.flow(id).nodes;
        let stopping_points = &self.plans[id].stopping_points;
        let mut names: Vec<String> =
            (process.creation != Creation::AtStart).then(|| "not running".into()).into_iter().collect();
        let codes: FxHashMap<_, _> = stopping_points.iter().copied().zip(names.len() as i64..).collect();
        names.extend(self.position_names(self.system.flow(id), stopping_points));
        let gone = (self.system.counts_processes && codes.contains_key(&Flow::END)).then(|| match process.creation {
            Creation::Pooled => NOT_STARTED,
            _ => {
                names.push("gone".into());
                names.len() as i64 - 1
            }
        });
        let ty = self.enumeration(names);
        let span = nodes[self.system.flow(id).start].span;
        let stops = stopping_points.iter().filter(|&&node| node != Flow::END).map(|&node| Stop {
            code: codes[&node],
            statements: nodes[node].edges.iter().map(|edge| self.step(id, edge.step).span).collect(),
            is_valid_end: nodes[node].is_marked("end"),
        });
        let stops = stops.collect();
        self.model.processes.push(Process { position: VariableId::new(self.model.state.all().len()), stops });
        let position = self.add_variable(process.name.clone(), ty, span)?;
        let ty = self.scalar_type(Values::one(self.system.processes.len() as i64).narrowest());
        let has_pid = self.system.stores_pid(id);
        let pid = has_pid.then(|| self.add_variable(format!("{}:_pid", process.name), ty, span)).transpose()?;
        let varies =
            self.system.changes_priorities || (self.system.has_priorities && process.creation == Creation::Pooled);
        let ty = self.scalar_type(IntegerType::BYTE);
        let priority =
            varies.then(|| self.add_variable(format!("{}:_priority", process.name), ty, span)).transpose()?;
        self.storage.processes.push(Variables { position, codes, gone, pid, priority });
        Ok(())
    }

    /// What traces call these positions.
    pub(super) fn position_names(&self, flow: &Flow, positions: &[NodeId]) -> Vec<String> {
        let mut namesakes = FxHashMap::<String, u32>::default();
        let name = |&node: &NodeId| {
            let name = match flow.nodes[node].labels.first() {
                _ if node == Flow::END => "ended".into(),
                Some(label) => label.to_string(),
                None => self.lines.describe(flow.nodes[node].span.start),
            };
            let count = namesakes.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            if *count == 1 { name } else { format!("{name} ({count})") }
        };
        positions.iter().map(name).collect()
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

    pub(super) fn is_absent(&self, process: ProcessId) -> Expr {
        let not_started = (self.system.processes[process].creation != Creation::AtStart).then_some(NOT_STARTED);
        self.any([not_started, self.storage.processes[process].gone].map(|code| self.has_position(process, code)))
    }

    /// Whether a process is at a position that passes the test.
    pub(super) fn is_at_any(&mut self, process: ProcessId, test: impl Fn(NodeId) -> bool) -> Expr {
        self.grow(1 + self.plans[process].stopping_points.len() / 8);
        self.any(
            self.plans[process]
                .stopping_points
                .iter()
                .filter(|&&node| test(node))
                .map(|&node| self.is_at(process, node)),
        )
    }

    /// Whether some process is at a label that starts with `prefix`.
    pub(super) fn is_marked(&mut self, prefix: &str) -> Expr {
        let system = self.system;
        let each = |process| self.is_at_any(process, |node| system.flow(process).nodes[node].is_marked(prefix));
        let tests: Vec<_> = system.processes_but_claim().map(each).collect();
        self.any(tests)
    }

    pub(super) fn is_valid_end(&mut self) -> Expr {
        let system = self.system;
        let mut may_rest = Vec::new();
        let mut has_ended = Vec::new();
        for process in system.processes_but_claim() {
            let at_end =
                self.is_at_any(process, |node| node == Flow::END || system.flow(process).nodes[node].is_marked("end"));
            may_rest.push(self.any([at_end, self.is_absent(process)]));
            has_ended.push(self.any([self.is_at(process, Flow::END), self.is_absent(process)]));
        }
        // SPIN asks whether a `trace` block is complete only while a process is left.
        may_rest.extend(self.is_event_trace_complete().map(|is_complete| self.any([is_complete, self.all(has_ended)])));
        self.all(may_rest)
    }

    pub(super) fn pid(&mut self, process: ProcessId) -> Expr {
        match (self.system.processes[process].pid, &self.storage.processes[process].pid) {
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
        let system = self.system;
        let mut arms = Vec::new();
        if !self.grow(system.flows[proctype].nodes.len() / 64) {
            return self.number(0);
        } else if let Remote::At(label) = part {
            let labels = || system.flows[proctype].nodes.iter().flat_map(|node| &node.labels).map(|label| &**label);
            if !labels().any(|known| known == &**label) {
                let message = format!("`{}` has no label `{label}`", system.program.proctypes[proctype].name);
                self.report(Diagnostic::error(message, self.span).with_help(source::suggest(label, labels())));
            } else if !system.exposed_labels.contains(&(proctype, label.clone()))
                && !system.instances(proctype).all(|each| self.stops_at(each, label))
            {
                return self.unavailable(&format!("the label `{label}`"));
            }
        }
        for process in system.instances(proctype) {
            let mut tests = Vec::new();
            if let Some(pid) = pid {
                tests.push(fold::binary(BinaryOp::Equal, self.value(asker, pid), self.pid(process)));
            }
            for other in system.instances(proctype).filter(|&other| other != process && pid.is_none()) {
                self.grow(8);
                let is_later = fold::binary(BinaryOp::Greater, self.pid(other), self.pid(process));
                tests.push(self.any([is_later, self.is_absent(other)]));
            }
            arms.push(match part {
                Remote::At(label) => (
                    self.all(tests),
                    self.is_at_any(process, |node| system.flow(process).nodes[node].labels.contains(label)),
                ),
                Remote::Attribute(attribute) => {
                    tests.push(fold::not(self.is_absent(process)));
                    (self.all(tests), self.attribute(process, *attribute))
                }
                Remote::Read(reference) => {
                    tests.push(fold::not(self.is_absent(process)));
                    let indices = self.values(asker, &reference.indices);
                    (self.all(tests), self.read(Some(process), reference.leaf, indices))
                }
            });
        }
        match part {
            Remote::At(_) => self.any(arms.into_iter().map(|(chosen, there)| self.all([chosen, there]))),
            Remote::Read(_) | Remote::Attribute(_) => self.select(arms, self.number(0)),
        }
    }

    fn stops_at(&self, process: ProcessId, label: &str) -> bool {
        self.plans[process]
            .stopping_points
            .iter()
            .any(|&node| self.system.flow(process).nodes[node].labels.iter().any(|known| **known == *label))
    }

    /// Adds the rule that makes the start state.
    pub(super) fn start(&mut self) {
        let system = self.system;
        let mut body = Vec::new();
        for index in 0..self.model.state.all().len() {
            let variable = VariableId::new(index);
            let ty = self.model.state.all()[index].ty;
            if self.is_signed(ty) {
                body.extend(self.zero(Place { root: Root::State(variable), path: Vec::new(), ty, span: self.span }));
            }
        }
        for leaf in (0..system.program.leaves.len()).filter(|&leaf| system.program.leaves[leaf].owner.is_none()) {
            body.extend(self.initialise(None, leaf, &[]));
        }
        for process in (0..system.program.active.len()).chain(system.claim) {
            body.extend(self.create(process, &[], system.processes[process].priority));
        }
        self.check_depth(visit::depth(&body), self.span);
        let frame = std::mem::take(&mut self.frame);
        self.model.starts.push(Rule { name: "start".into(), frame, body, span: Span::default(), ..Rule::default() });
    }

    /// Gives a leaf, which is 0 so far, its initial value.
    fn initialise(&mut self, process: Option<ProcessId>, leaf: LeafId, arguments: &[Expr]) -> Vec<Stmt> {
        let definition = &self.system.program.leaves[leaf];
        let value = match &definition.initial {
            Initial::Value(value) => self.value(process, value),
            Initial::Argument(position) => arguments.get(*position).cloned().unwrap_or(self.number(0)),
            Initial::Channel(_) => {
                let first = self.number(self.system.first_channel(process, leaf).unwrap_or(0));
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

    fn create(&mut self, process: ProcessId, arguments: &[Expr], priority: i64) -> Vec<Stmt> {
        let system = self.system;
        let mut out =
            Vec::from_iter(self.storage.processes[process].priority.clone().map(|own| self.set(own, priority)));
        if let Some(count) = self.storage.count.clone().filter(|_| system.claim != Some(process)) {
            out.extend(self.storage.processes[process].pid.clone().map(|pid| self.store(pid, count.clone().into())));
            out.push(self.store(count.clone(), fold::binary(BinaryOp::Add, count.into(), self.number(1))));
        }
        let start = system.flow(process).start;
        let liveness = &self.liveness[system.processes[process].proctype];
        let mut dead = Vec::new();
        for &leaf in &system.proctype(process).leaves {
            let statements = self.initialise(Some(process), leaf, arguments);
            dead.extend((!statements.is_empty() && !liveness.is_live(start, leaf)).then_some(leaf));
            out.extend(statements);
            out.extend(self.update_printed_copy(process, leaf));
            self.grow(1);
        }
        out.extend(self.take_ownership(process));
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
        priority: i64,
    ) -> Vec<Stmt> {
        let system = self.system;
        let mut out = Vec::new();
        let arguments: Vec<_> =
            self.values(Some(parent), arguments).into_iter().map(|value| self.evaluate_now(value, &mut out)).collect();
        if let Some(count) = self.storage.count.clone().filter(|_| system.processes.len() >= MOST_PROCESSES) {
            let too_many =
                self.error(format!("more than {MOST_PROCESSES} processes run at once, which Promela does not allow"));
            out.extend(self.when(self.equals(&count, MOST_PROCESSES as i64), vec![too_many]));
        }
        let mut children = &system.processes[parent].children[&step][..];
        if children.first().is_some_and(|&child| system.processes[child].creation == Creation::Pooled) {
            out.push(self.start_from_pool(children, arguments, priority));
            if let (Some(target), Some(count)) = (pid, self.storage.count.clone()) {
                out.extend(self.assign(parent, target, fold::binary(BinaryOp::Subtract, count.into(), self.number(1))));
            }
            return out;
        }
        if let Some(child) = self.count_run(step).and_then(|count| children.get(count..=count)) {
            children = child;
        }
        out.extend(self.start_first_free(children, &arguments, priority, pid.map(|target| (parent, target))));
        pid.inspect(|target| self.note_assignment(parent, target.leaf, None));
        out
    }

    /// Starts the first of these processes that is not running, and may tell a parent its pid.
    fn start_first_free(
        &mut self,
        children: &[ProcessId],
        arguments: &[Expr],
        priority: i64,
        pid: Option<(ProcessId, &Reference)>,
    ) -> Vec<Stmt> {
        let mut arms = Vec::new();
        for &child in children {
            if !self.grow(arguments.len()) {
                break;
            }
            let mut body = self.create(child, arguments, priority);
            if let Some((parent, target)) = pid {
                let pid = self.pid(child);
                body.extend(self.assign(parent, target, pid));
            }
            let is_certain = children.len() == 1 && self.system.processes[child].creation == Creation::Once;
            let condition =
                if is_certain { fold::truth(true, self.span) } else { self.has_position(child, Some(NOT_STARTED)) };
            arms.push(Arm { condition, body });
        }
        let overflow = vec![self.statement(StmtKind::Error(FaultKind::ProcessLimit(children.len() as u32)))];
        self.branch(arms, overflow)
    }

    /// All `run`s of a pool share one procedure. A pool that starts its own kind would otherwise need code that grows
    /// with the square of its size.
    fn start_from_pool(&mut self, pool: &[ProcessId], arguments: Vec<Expr>, priority: i64) -> Stmt {
        let system = self.system;
        let ty = self.scalar_type(IntegerType::INT);
        let key = (pool[0], priority);
        if !self.pool_starters.contains_key(&key) {
            let name = format!("run {}", system.proctype(pool[0]).name);
            let procedure = self.define_procedure(name, None, |this| {
                // Its code must not count as any one of the `run` statements.
                this.span = system.proctype(pool[0]).body.end;
                this.frame.references = vec![Binding { name: "argument".into(), ty }; arguments.len()];
                let place =
                    |at| Place { root: Root::Reference(ReferenceId::new(at)), path: Vec::new(), ty, span: this.span };
                let parameters: Vec<_> = (0..arguments.len()).map(place).map(Expr::from).collect();
                this.start_first_free(pool, &parameters, priority, None)
            });
            self.pool_starters.insert(key, procedure);
        }
        if let Some(changes) = self.moves.last_mut() {
            changes.to.extend(pool.iter().map(|&process| (process, system.flow(process).start)));
        }
        self.grow(pool.len() / 8);
        let arguments = arguments.into_iter().map(Operand::Value).collect();
        self.statement(StmtKind::Call(Call { procedure: self.pool_starters[&key], arguments }))
    }

    /// Whether a process that has ended can be removed, which SPIN does only to the newest.
    pub(super) fn can_terminate(&mut self, process: ProcessId) -> Expr {
        let is_counted = self.system.counts_processes && self.system.claim != Some(process);
        let Some(count) = self.storage.count.clone().filter(|_| is_counted) else {
            return fold::truth(false, self.span);
        };
        fold::binary(BinaryOp::Equal, fold::binary(BinaryOp::Add, self.pid(process), self.number(1)), count.into())
    }

    pub(super) fn terminate(&mut self, process: ProcessId) -> Vec<Stmt> {
        let Variables { position, gone, pid, priority, .. } = &self.storage.processes[process];
        let cleared = [pid.clone(), priority.clone()];
        let (Some(gone), Some(count)) = (*gone, self.storage.count.clone()) else {
            return Vec::new();
        };
        let mut out = vec![self.set(position.clone(), gone)];
        out.push(self.store(count.clone(), fold::binary(BinaryOp::Subtract, count.into(), self.number(1))));
        out.extend(self.note_mover(process));
        out.extend(cleared.into_iter().flatten().map(|place| self.set(place, 0)));
        let system = self.system;
        let liveness = &self.liveness[self.system.processes[process].proctype];
        for &leaf in system.proctype(process).leaves.iter().filter(|&&leaf| liveness.is_live(Flow::END, leaf)) {
            out.extend(self.reset(Some(process), leaf));
        }
        for channel in (0..system.channels.len()).filter(|&channel| system.channels[channel].owner == Some(process)) {
            out.extend(self.storage.queues[channel].clone().map(|queue| self.zero(queue)).unwrap_or_default());
            out.extend(self.release_ownership(channel));
        }
        out
    }
}
