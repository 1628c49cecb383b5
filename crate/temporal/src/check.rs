//! Settles one temporal property in bounded steps.

use unweave_model::{Formula, PropertyKind, QueryId};

use crate::ctl::CtlCheck;
use crate::nested_dfs::NestedDfs;
use crate::path::{Hop, Path, reach};
use crate::replay::Witness;
use crate::state_graph::StateGraph;
use crate::step::{Halt, Step};
use crate::tableau::{TooLarge, translate};

/// How a [`PropertyCheck`] ends.
#[derive(Debug)]
pub enum Outcome {
    Holds,
    Violated(Witness),
    /// An atom or a rule faults in the last state.
    Fault(Witness),
    OutOfMemory,
}

enum Method {
    Linear(Box<NestedDfs>),
    Branching(Box<CtlCheck>),
    /// The automaton accepts nothing. States that it cut off are still visited, since an atom may fault in them.
    Finishing,
}

/// The check of one property.
pub struct PropertyCheck(Method);

impl PropertyCheck {
    /// A check of a temporal property, in a graph that knows its [`atoms`](crate::atoms).
    pub fn new(property: &PropertyKind, graph: &StateGraph) -> Result<Self, TooLarge> {
        let linear = |automaton| NestedDfs::new(automaton, graph).map(|search| Self(Method::Linear(Box::new(search))));
        let branching = |formula| Ok(Self(Method::Branching(Box::new(CtlCheck::new(formula, graph)))));
        match property {
            PropertyKind::Ltl(formula) => linear(&translate(&Formula::Not(formula.clone().into()))?),
            PropertyKind::Never(automaton) => linear(automaton),
            PropertyKind::Ctl(formula) => branching(formula),
            &PropertyKind::Liveness { from, goal } => branching(&can_get_to(from, goal)),
            PropertyKind::Invariant(_) | PropertyKind::Cover(_) => unreachable!("the safety search checks these"),
        }
    }

    /// Makes a check that has not advanced try the last rules first. The verdict is the same, but a depth-first search
    /// that one order leads into a large dead end may find a cycle at once in the other.
    pub fn backwards(mut self) -> Self {
        if let Method::Linear(search) = &mut self.0 {
            search.product.backwards = true;
        }
        self
    }

    /// Does about as much work as expanding `work` states takes. Only a check with no outcome yet may advance.
    pub fn advance(&mut self, graph: &mut StateGraph, work: u64) -> Option<Outcome> {
        let limit = graph.expansions.saturating_add(work);
        for _ in 0..work.max(1).saturating_mul(2) {
            match self.step(graph) {
                Ok(Step::More) if graph.expansions < limit => {}
                Ok(Step::More) => break,
                Ok(Step::Holds) => return Some(Outcome::Holds),
                Ok(Step::Violated(path)) => return Some(Outcome::Violated(graph.spell_out(&path))),
                Err(Halt::OutOfMemory) => return Some(Outcome::OutOfMemory),
                Err(Halt::Fault(state)) => {
                    self.0 = Method::Finishing;
                    let path = path_to(graph, state);
                    return Some(path.map_or(Outcome::OutOfMemory, |path| Outcome::Fault(graph.spell_out(&path))));
                }
            }
        }
        None
    }

    #[inline]
    fn step(&mut self, graph: &mut StateGraph) -> Result<Step, Halt> {
        if !graph.poll_starts()? {
            return Ok(Step::More);
        }
        match &mut self.0 {
            Method::Branching(check) => check.step(graph),
            Method::Finishing => Ok(if graph.poll_complete()? { Step::Holds } else { Step::More }),
            Method::Linear(search) => match search.step(graph)? {
                Step::Holds => {
                    self.0 = Method::Finishing;
                    Ok(Step::More)
                }
                step => Ok(step),
            },
        }
    }

    /// The height of the depth-first stack.
    pub fn depth(&self) -> usize {
        if let Method::Linear(search) = &self.0 { search.depth() } else { 0 }
    }
}

fn path_to(graph: &StateGraph, state: u32) -> Option<Path> {
    let starts: Vec<u64> = graph.starts.iter().map(|&start| start.into()).collect();
    let successors = |node: u64, hops: &mut Vec<Hop>| {
        hops.extend(graph.edges(node as u32).map(|edge| (u64::from(edge.target), edge.fair)));
    };
    let hops = reach(&graph.budget, &starts, usize::MAX, successors, |node| node == state.into()).ok()??;
    Some(Path::new(&hops))
}

/// `AG (from -> EF goal)`.
fn can_get_to(from: Option<QueryId>, goal: QueryId) -> Formula {
    use Formula::*;
    let possible = OnSomePath(Eventually(Atom(goal).into()).into());
    let claim = match from {
        Some(from) => Or(Not(Atom(from).into()).into(), possible.into()),
        None => possible,
    };
    OnEveryPath(Always(claim.into()).into())
}
