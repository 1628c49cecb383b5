//! Finds the processes that one process can start, by running it alone on what is known of its variables.

use rustc_hash::{FxHashMap, FxHashSet};
use unweave_model::Arrange;

use super::{Creation, Edge, Flow, MOST_PROCESSES, NodeId, ProcessId, System, Values};
use crate::program::{Action, Expr, Initial, LeafId, ProctypeId, StepId};

/// The size of the abstract states that one attempt may visit. A further attempt then follows fewer variables.
const BUDGET: usize = 200_000;

/// What is the same whenever a `run` happens for the n-th time.
#[derive(Clone)]
pub struct Spawn {
    pub pid: Option<i64>,
    pub arguments: Vec<Option<i64>>,
}

type Spawns = FxHashMap<StepId, Vec<Spawn>>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct AbstractState {
    node: NodeId,
    /// The value of each followed leaf, where it is known.
    known: Vec<Option<i64>>,
    /// How often each `run` has happened.
    counts: Vec<u8>,
    /// The next pid, unless a process may have ended or another may have started one.
    next_pid: Option<i64>,
    /// Whether the newest process can end, which frees its pid.
    newest_can_end: bool,
}

struct AbstractRun<'w> {
    system: &'w System<'w>,
    process: ProcessId,
    runs: &'w [(StepId, ProctypeId)],
    /// The initial values of scalars, where they are known.
    initial: &'w FxHashMap<LeafId, i64>,
    followed: Vec<LeafId>,
    can_end: &'w [bool],
    spawns: Spawns,
}

/// The processes that each `run` of unpooled proctypes starts, in order; or a proctype that has no bound.
pub fn spawns(system: &System, process: ProcessId, pooled: &[ProctypeId]) -> Result<Spawns, ProctypeId> {
    let program = system.program;
    let own = system.processes[process].proctype;
    let mut runs = system.runs(own);
    runs.retain(|(_, proctype)| !pooled.contains(proctype));
    let Some(&(_, mut unbounded)) = runs.first() else { return Ok(Spawns::default()) };
    let started: FxHashSet<_> =
        (0..program.proctypes.len()).flat_map(|proctype| system.runs(proctype)).map(|run| run.1).collect();
    let is_alone = !started.contains(&own) && program.active.iter().filter(|&&proctype| proctype == own).count() == 1;
    let others_start = (0..program.proctypes.len()).any(|other| other != own && !system.runs(other).is_empty());
    let next_pid = (is_alone && !others_start && pooled.is_empty()).then_some(program.active.len() as i64);

    let is_followable = |&leaf: &LeafId| {
        let definition = &program.leaves[leaf];
        definition.dimensions.is_empty() && system.writers[leaf] == [own] && (definition.owner.is_some() || is_alone)
    };
    let steps = &program.proctypes[own].body.steps;
    let read_by = |wanted: fn(&Action) -> bool| {
        let mut leaves: Vec<_> =
            steps.iter().filter(|step| wanted(&step.action)).flat_map(|step| step.action.reads()).collect();
        leaves.arrange();
        leaves.dedup();
        leaves.retain(is_followable);
        leaves
    };
    let attempts = [read_by(|_| true), read_by(|action| matches!(action, Action::Run { .. })), Vec::new()];
    let can_end: Vec<_> = system.flows.iter().map(|flow| flow.reaching(|node| node == Flow::END)[flow.start]).collect();
    let initial = initial_values(system, process);
    for followed in attempts {
        let mut run = AbstractRun {
            system,
            process,
            runs: &runs,
            initial: &initial,
            followed,
            can_end: &can_end,
            spawns: Spawns::default(),
        };
        match run.explore(next_pid) {
            Ok(()) => return Ok(run.spawns),
            Err(culprit) => unbounded = culprit,
        }
    }
    Err(unbounded)
}

fn initial_values(system: &System, process: ProcessId) -> FxHashMap<LeafId, i64> {
    let mut values = FxHashMap::default();
    let this = &system.processes[process];
    for (id, leaf) in system.program.leaves.iter().enumerate() {
        // A process that starts later may find a global changed.
        let is_intact = |read: &LeafId| {
            leaf.owner.is_none()
                || this.creation == Creation::AtStart
                || system.program.leaves[*read].owner.is_some()
                || system.writers[*read].is_empty()
        };
        let read = |read| {
            values
                .get(&read)
                .filter(|_| is_intact(&read))
                .map_or(system.program.leaves[read].ty.into(), |&value| Values::one(value))
        };
        let value = match &leaf.initial {
            _ if leaf.owner.is_some_and(|owner| owner != this.proctype) => None,
            Initial::Value(value) => system.values(Some(process), value, &read).single(),
            Initial::Argument(position) => this.arguments[*position],
            Initial::List(_) | Initial::Channel(_) => None,
        };
        values.extend(value.map(|value| (id, leaf.ty.wrap(value))));
    }
    values
}

impl AbstractRun<'_> {
    fn values(&self, expr: &Expr, state: &AbstractState) -> Values {
        self.system.values(Some(self.process), expr, &|leaf| {
            let known = match self.followed.binary_search(&leaf) {
                Ok(position) => state.known[position],
                Err(_) => self.initial.get(&leaf).copied().filter(|_| self.system.writers[leaf].is_empty()),
            };
            known.map_or(self.system.program.leaves[leaf].ty.into(), Values::one)
        })
    }

    fn action(&self, edge: &Edge) -> &Action {
        &self.system.proctype(self.process).body.steps[edge.step].action
    }

    /// Whether an edge's own statement is executable (`truth`) or is not, in some state that the abstract one stands for.
    fn may_be(&self, truth: bool, edge: &Edge, state: &AbstractState) -> bool {
        match self.action(edge) {
            Action::Condition(condition) => self.values(condition, state).may_be(truth),
            Action::Send { .. } | Action::Receive(_) => true,
            _ => truth,
        }
    }

    fn explore(&mut self, next_pid: Option<i64>) -> Result<(), ProctypeId> {
        let system = self.system;
        let flow = self.system.flow(self.process);
        let is_run = |edge: &Edge| self.runs.binary_search_by_key(&edge.step, |run| run.0).is_ok();
        let leads_to_run = flow.reaching(|node| flow.nodes[node].edges.iter().any(is_run));
        let newest_can_end = self.process + 1 != system.program.active.len()
            && system.program.active.last().is_some_and(|&last| self.can_end[last]);
        let known = self.followed.iter().map(|leaf| self.initial.get(leaf).copied()).collect();
        let next_pid = next_pid.filter(|_| !newest_can_end);
        let mut pending =
            vec![AbstractState { node: flow.start, known, counts: vec![0; self.runs.len()], next_pid, newest_can_end }];
        let mut seen = FxHashSet::default();
        let mut work = 0;
        while let Some(state) = pending.pop() {
            if !leads_to_run[state.node] || !seen.insert(state.clone()) {
                continue;
            }
            let edges = &flow.nodes[state.node].edges;
            work += (4 + self.followed.len() + self.runs.len() / 8) * edges.len();
            if work > BUDGET {
                let busiest = (0..self.runs.len()).max_by_key(|&run| state.counts[run]).unwrap_or(0);
                return Err(self.runs[busiest].1);
            }
            let certain: Vec<_> = edges.iter().map(|edge| !self.may_be(false, edge, &state)).collect();
            let may_block = !certain.contains(&true) || system.may_be_held_back(self.process);
            for edge in edges.iter().filter(|edge| !edge.yields_to().any(|stronger| certain[stronger])) {
                if self.may_be(true, edge, &state) {
                    pending.push(self.after(edge, &state, may_block && !self.is_total(edges))?);
                }
            }
        }
        Ok(())
    }

    /// Whether one of two conditions always holds.
    fn is_total(&self, edges: &[Edge]) -> bool {
        !self.system.may_be_held_back(self.process)
            && matches!(edges, [first, second] if super::exclusion::complementary(self.action(first), self.action(second)))
    }

    fn after(&mut self, edge: &Edge, before: &AbstractState, may_block: bool) -> Result<AbstractState, ProctypeId> {
        let mut next = AbstractState { node: edge.target, ..before.clone() };
        next.next_pid.take_if(|_| may_block && before.newest_can_end);
        let action = &self.system.proctype(self.process).body.steps[edge.step].action;
        let mut assigned = None;
        if let Action::Assign(_, value) = action {
            assigned = self.values(value, before).single();
        } else if let (Action::Run { proctype, arguments, .. }, Ok(run)) =
            (action, self.runs.binary_search_by_key(&edge.step, |run| run.0))
        {
            let count = usize::from(before.counts[run]);
            if count + 1 == MOST_PROCESSES {
                return Err(*proctype);
            }
            let spawn = Spawn {
                pid: next.next_pid,
                arguments: arguments.iter().map(|each| self.values(each, before).single()).collect(),
            };
            let spawns = self.spawns.entry(edge.step).or_default();
            match spawns.get_mut(count) {
                None => spawns.push(spawn),
                Some(earlier) => {
                    let pairs =
                        earlier.arguments.iter_mut().zip(spawn.arguments).chain([(&mut earlier.pid, spawn.pid)]);
                    pairs.filter(|(earlier, now)| **earlier != *now).for_each(|(earlier, _)| *earlier = None);
                }
            }
            next.counts[run] += 1;
            next.next_pid = next.next_pid.map(|pid| pid + 1);
            next.newest_can_end = self.can_end[*proctype];
        }
        next.next_pid.take_if(|_| !edge.atomic && next.newest_can_end);
        for target in action.targets() {
            if let Ok(position) = self.followed.binary_search(&target.leaf) {
                next.known[position] = assigned.map(|value| self.system.program.leaves[target.leaf].ty.wrap(value));
            }
        }
        // A rendezvous hands control to the receiver.
        next.next_pid.take_if(|_| matches!(action, Action::Send { .. }) && next.newest_can_end);
        Ok(next)
    }
}
