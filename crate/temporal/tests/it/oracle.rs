//! Decides properties by fixed points on an explicit graph, with Emerson and Lei's formula for fairness.

use std::collections::HashMap;
use std::rc::Rc;

use unweave_model::{Automaton, Engine, Formula, InstanceId, Interpreter, Model, PropertyKind, QueryId, Successors};

type Set = Vec<bool>;

/// Nodes with edges, each of which is labelled with the fair instances that are served on it.
struct Graph {
    edges: Vec<Vec<(usize, Set)>>,
    fair: usize,
}

impl Graph {
    fn until(&self, hold: &Set, goal: Set) -> Set {
        let mut set = goal;
        loop {
            let grows = |at: usize| set[at] || hold[at] && self.edges[at].iter().any(|edge| set[edge.0]);
            let next: Set = (0..set.len()).map(grows).collect();
            if next == set {
                return set;
            }
            set = next;
        }
    }

    /// The nodes with a fair path that stays in `hold` and visits `often` infinitely often.
    fn forever(&self, hold: &Set, often: &Set) -> Set {
        let mut set = hold.clone();
        loop {
            let mut next = set.clone();
            for duty in 0..=self.fair {
                let serves = |at: usize, served: &Set| served.get(duty).copied().unwrap_or(often[at]);
                let is_goal =
                    |at: usize| set[at] && self.edges[at].iter().any(|(to, served)| set[*to] && serves(at, served));
                next = and(&next, &self.until(&set, (0..set.len()).map(is_goal).collect()));
            }
            if next == set {
                return set;
            }
            set = next;
        }
    }
}

fn and(left: &Set, right: &Set) -> Set {
    left.iter().zip(right).map(|(left, right)| *left && *right).collect()
}

fn not(set: &Set) -> Set {
    set.iter().map(|member| !member).collect()
}

fn or(left: &Set, right: &Set) -> Set {
    not(&and(&not(left), &not(right)))
}

pub struct Oracle {
    graph: Graph,
    starts: usize,
    /// The states in which each query holds.
    atoms: Vec<Set>,
}

impl Oracle {
    pub fn new(model: &Rc<Model>) -> Self {
        let mut interpreter = Interpreter::new(model.clone());
        let is_fair =
            |instance: &InstanceId| model.rules[interpreter.instances().locate(*instance).0.index()].hints.fair;
        let fair: Vec<InstanceId> = interpreter.instances().ids().filter(is_fair).collect();
        let mut states: Vec<Vec<u64>> = interpreter.start_states().unwrap().states().map(Vec::from).collect();
        let starts = states.len();
        let mut numbers = HashMap::new();
        let mut edges = Vec::new();
        while let Some(state) = states.get(edges.len()).cloned() {
            let mut out = Successors::new(state.len());
            interpreter.expand(&state, &mut out).unwrap();
            out.idle.iter().for_each(|&instance| out.moved.push(instance, &state));
            let enabled = out.moved.labels().to_vec();
            if enabled.is_empty() {
                out.moved.push(InstanceId(u32::MAX), &state);
            }
            let edge = |(fired, next): (&InstanceId, &[u64])| {
                let to = *numbers.entry(next.to_vec()).or_insert_with(|| {
                    states.push(next.to_vec());
                    states.len() - 1
                });
                (to, fair.iter().map(|instance| instance == fired || !enabled.contains(instance)).collect())
            };
            edges.push(out.moved.labels().iter().zip(out.moved.states()).map(edge).collect());
        }
        let truths = |query| states.iter().map(|state| interpreter.test_query(query, state).unwrap()).collect();
        let atoms = (0..model.queries.len()).map(QueryId::new).map(truths).collect();
        Self { graph: Graph { edges, fair: fair.len() }, starts, atoms }
    }

    pub fn holds(&self, property: &PropertyKind) -> bool {
        let everywhere = vec![true; self.graph.edges.len()];
        match property {
            PropertyKind::Ctl(formula) => !self.label(formula)[..self.starts].contains(&false),
            PropertyKind::Ltl(formula) => {
                !self.has_run(&unweave_temporal::translate(&Formula::Not(formula.clone().into())).unwrap())
            }
            PropertyKind::Never(automaton) => !self.has_run(automaton),
            PropertyKind::Liveness { from, goal } => {
                let stranded = not(&self.graph.until(&everywhere, self.atoms[goal.index()].clone()));
                !and(from.map_or(&everywhere, |from| &self.atoms[from.index()]), &stranded).contains(&true)
            }
            _ => unreachable!(),
        }
    }

    fn label(&self, formula: &Formula) -> Set {
        use Formula::*;
        let graph = &self.graph;
        let all = vec![true; self.graph.edges.len()];
        match formula {
            Atom(query) => self.atoms[query.index()].clone(),
            Not(inner) => not(&self.label(inner)),
            And(left, right) => and(&self.label(left), &self.label(right)),
            Or(left, right) => or(&self.label(left), &self.label(right)),
            OnSomePath(path) => match &**path {
                Eventually(inner) => graph.until(&all, self.label(inner)),
                Always(inner) => graph.forever(&self.label(inner), &all),
                Until(left, right) => graph.until(&self.label(left), self.label(right)),
                _ => unreachable!(),
            },
            OnEveryPath(path) => not(&match &**path {
                Always(inner) => graph.until(&all, not(&self.label(inner))),
                Eventually(inner) => graph.forever(&not(&self.label(inner)), &all),
                Until(left, right) => {
                    let unmet = not(&self.label(right));
                    or(&graph.until(&unmet, and(&unmet, &not(&self.label(left)))), &graph.forever(&unmet, &all))
                }
                _ => unreachable!(),
            }),
            _ => unreachable!(),
        }
    }

    fn has_run(&self, automaton: &Automaton) -> bool {
        let count = self.graph.edges.len();
        let nodes = || automaton.states.iter().flat_map(|phase| (0..count).map(move |state| (phase, state)));
        let edges = nodes().map(|(phase, state)| {
            let holds = |&(query, truth): &(QueryId, bool)| self.atoms[query.index()][state] == truth;
            let targets = phase.edges.iter().filter(|edge| edge.condition.iter().all(holds)).map(|edge| edge.target);
            let step = |target: u32| {
                self.graph.edges[state].iter().map(move |(to, served)| (target as usize * count + to, served.clone()))
            };
            targets.flat_map(step).collect()
        });
        let product = Graph { edges: edges.collect(), fair: self.graph.fair };
        let all = vec![true; product.edges.len()];
        let cycles = product.forever(&all, &nodes().map(|(phase, _)| phase.accepting).collect());
        let fatal = product.until(&all, nodes().map(|(phase, _)| phase.fatal).collect());
        or(&cycles, &fatal)[..self.starts].contains(&true)
    }
}
