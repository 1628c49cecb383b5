//! CTL on the stored graph: labels every state with each subformula, and explains a failure by a path.

use fixedbitset::FixedBitSet;
use unweave_model::{Formula, bits};
use unweave_search::{Allowance, OutOfMemory};

use crate::path::{Hop, Path, reach, shortest};
use crate::scc::SccSearch;
use crate::state_graph::StateGraph;
use crate::step::{Halt, Step};

/// A subformula, whose operands are earlier ones.
#[derive(Clone, Copy)]
enum Term {
    False,
    Atom(usize),
    Not(usize),
    And(usize, usize),
    /// On some path `hold` is true until `goal` is or, with `forever`, all along a fair one.
    Exists {
        hold: usize,
        goal: usize,
        forever: bool,
    },
}

/// The check of one formula.
pub struct CtlCheck {
    /// The whole formula is last.
    terms: Vec<Term>,
    /// The states in which each of the first terms is true.
    sets: Vec<FixedBitSet>,
    /// The search for the next term, and how many states it has yet to settle.
    scc_search: Option<(SccSearch, u32)>,
    allowance: Allowance,
}

impl CtlCheck {
    pub fn new(formula: &Formula, graph: &StateGraph) -> Self {
        let mut check =
            Self { terms: Vec::new(), sets: Vec::new(), scc_search: None, allowance: graph.budget.allowance() };
        check.lower(formula, true, graph);
        check
    }

    fn add(&mut self, term: Term) -> usize {
        self.terms.push(term);
        self.terms.len() - 1
    }

    /// Adds a term for the formula having this truth value.
    fn lower(&mut self, formula: &Formula, truth: bool, graph: &StateGraph) -> usize {
        let (term, meaning) = match formula {
            Formula::Atom(query) => (Term::Atom(graph.atom(*query)), true),
            Formula::Not(inner) => return self.lower(inner, !truth, graph),
            Formula::And(left, right) | Formula::Or(left, right) => {
                let both = matches!(formula, Formula::And(..));
                (Term::And(self.lower(left, both, graph), self.lower(right, both, graph)), both)
            }
            Formula::OnSomePath(path) => (self.some_path(path, true, graph), true),
            Formula::OnEveryPath(path) => (self.some_path(path, false, graph), false),
            _ => unreachable!("front ends put each temporal operator of CTL under a path quantifier"),
        };
        let term = self.add(term);
        if meaning == truth { term } else { self.add(Term::Not(term)) }
    }

    /// The term for "on some path, the formula has this truth value". Negation swaps until and release.
    fn some_path(&mut self, formula: &Formula, truth: bool, graph: &StateGraph) -> Term {
        let (left, right, is_until) = match formula {
            Formula::Eventually(inner) => (None, inner, truth),
            Formula::Always(inner) => (None, inner, !truth),
            Formula::Until(left, right) => (Some(left), right, truth),
            Formula::Release(left, right) => (Some(left), right, !truth),
            _ => unreachable!("front ends put a temporal operator under each path quantifier"),
        };
        let right = self.lower(right, truth, graph);
        let left = match left {
            Some(left) => self.lower(left, truth, graph),
            None => {
                let never = self.add(Term::False);
                if is_until { self.add(Term::Not(never)) } else { never }
            }
        };
        match is_until {
            true => Term::Exists { hold: left, goal: right, forever: false },
            false => Term::Exists { hold: right, goal: self.add(Term::And(left, right)), forever: true },
        }
    }

    /// Expands or labels a state, or does a cheap term for all states.
    pub fn step(&mut self, graph: &mut StateGraph) -> Result<Step, Halt> {
        if !graph.poll_complete()? {
            return Ok(Step::More);
        }
        let count = graph.state_count();
        let Some(&term) = self.terms.get(self.sets.len()) else { return Ok(self.conclude(graph)?) };
        if self.scc_search.is_none() {
            self.allowance.take(count as u64 / 8)?;
        }
        let mut set = match term {
            Term::False | Term::Atom(_) => FixedBitSet::with_capacity(count),
            Term::Not(operand) | Term::And(operand, _) => self.sets[operand].clone(),
            // The usual end of `AG`: no state is bad, so none leads to one.
            Term::Exists { goal, forever: false, .. } if self.sets[goal].is_clear() => self.sets[goal].clone(),
            Term::Exists { hold, goal, forever } => {
                let (scc_search, left) = match &mut self.scc_search {
                    Some(running) => running,
                    None => {
                        self.scc_search.insert((SccSearch::new(graph, self.sets[goal].clone(), forever)?, count as u32))
                    }
                };
                if *left > 0 {
                    scc_search.settle_last(graph, &self.sets[hold], left)?;
                    return Ok(Step::More);
                }
                self.scc_search.take().map(|(scc_search, _)| scc_search.reached).unwrap_or_default()
            }
        };
        match term {
            Term::Atom(atom) => set.extend((0..count).filter(|&state| graph.holds(state as u32, atom))),
            Term::Not(_) => set.toggle_range(..),
            Term::And(_, other) => set.intersect_with(&self.sets[other]),
            Term::False | Term::Exists { .. } => {}
        }
        self.sets.push(set);
        Ok(Step::More)
    }

    fn conclude(&self, graph: &StateGraph) -> Result<Step, OutOfMemory> {
        let mut term = self.terms.len() - 1;
        let mut truth = false;
        let failing = graph.starts.iter().filter(|&&start| !self.sets[term][start as usize]);
        let mut sources: Vec<u64> = failing.map(|&start| start.into()).collect();
        let Some(&first) = sources.first() else { return Ok(Step::Holds) };
        let mut path = Path::new(&[(first, 0)]);
        // Follow the reason down the formula for as long as a single path can show it.
        while self.has_path(term, truth, path.end()) {
            match self.terms[term] {
                Term::Not(operand) => (term, truth) = (operand, !truth),
                Term::And(left, right) => {
                    term = if self.has_path(left, truth, path.end()) { left } else { right };
                    sources = vec![path.end().into()];
                }
                Term::Exists { hold, goal, .. } => {
                    let hold = &self.sets[hold];
                    let is_goal = |node| self.sets[goal][node as usize];
                    let Some(hops) = reach(&graph.budget, &sources, usize::MAX, within(graph, hold), is_goal)? else {
                        return stay(graph, hold, path).map(Step::Violated);
                    };
                    let last = path.edges.len() - 1;
                    path.edges[last].target = hops[0].0 as u32;
                    path.extend(&hops[1..]);
                    term = goal;
                    sources = vec![path.end().into()];
                }
                Term::False | Term::Atom(_) => break,
            }
        }
        Ok(Step::Violated(path))
    }

    /// Whether a term has this truth value in a state, for a reason that a path shows.
    fn has_path(&self, term: usize, truth: bool, state: u32) -> bool {
        self.sets[term][state as usize] == truth
            && match self.terms[term] {
                Term::False | Term::Atom(_) => false,
                Term::Not(operand) => self.has_path(operand, !truth, state),
                Term::And(left, right) => self.has_path(left, truth, state) || self.has_path(right, truth, state),
                Term::Exists { .. } => truth,
            }
    }
}

/// The successors of the states in a set.
fn within(graph: &StateGraph, set: &FixedBitSet) -> impl Fn(u64, &mut Vec<Hop>) {
    move |node, hops| {
        if set[node as usize] {
            hops.extend(graph.edges(node as u32).map(|edge| (edge.target.into(), edge.fair)));
        }
    }
}

/// Goes on from the end of a path to a fair cycle, all within `hold`. There is one.
fn stay(graph: &StateGraph, hold: &FixedBitSet, mut path: Path) -> Result<Path, OutOfMemory> {
    let nothing = FixedBitSet::with_capacity(hold.len());
    let mut scc_search = SccSearch::new(graph, nothing.clone(), true)?;
    scc_search.core = nothing;
    while !scc_search.settle(graph, hold, path.end())? {}
    let core = std::mem::take(&mut scc_search.core);
    drop(scc_search);
    let stem = reach(&graph.budget, &[path.end().into()], usize::MAX, within(graph, hold), |node| core[node as usize])?;
    path.extend(&stem.expect("the search for components got there")[1..]);

    let home = u64::from(path.end());
    let mut starved = graph.enabled_fair(path.end()).to_vec();
    let mut cycle: Vec<Hop> = Vec::new();
    loop {
        let here = cycle.last().map_or(home, |hop| hop.0);
        let is_fair = starved.iter().all(|&word| word == 0);
        if is_fair && here == home && !cycle.is_empty() {
            return Ok(path.looped(&cycle));
        }
        let left_after = |(node, fair): Hop| {
            let mut left: Vec<u64> =
                starved.iter().zip(graph.enabled_fair(node as u32)).map(|(old, new)| old & new).collect();
            fair.checked_sub(1).inspect(|&bit| bits::write(&mut left, bit as usize, 1, 0));
            left
        };
        let helps = |hop: Hop| core[hop.0 as usize] && if is_fair { hop.0 == home } else { left_after(hop) != starved };
        let leg = shortest(&graph.budget, &[here], usize::MAX, within(graph, &core), helps)?;
        let leg = leg.expect("the core is strongly connected and fair");
        starved = left_after(leg[leg.len() - 1]);
        cycle.extend(&leg[1..]);
    }
}
