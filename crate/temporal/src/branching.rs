//! CTL on the stored graph: labels every state with each subformula, and explains a failure by a path.

use fixedbitset::FixedBitSet;
use unweave_model::{Formula, bits};
use unweave_search::{Allowance, OutOfMemory};

use crate::path::{Hop, Path, reach, shortest};
use crate::state_graph::Space;
use crate::step::{Halt, Step};
use crate::sweep::Sweep;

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
pub struct Branching {
    /// The whole formula is last.
    terms: Vec<Term>,
    /// The states in which each of the first terms is true.
    sets: Vec<FixedBitSet>,
    /// The search for the next term, and the first state that it has not settled.
    sweep: Option<(Sweep, u32)>,
    allowance: Allowance,
}

impl Branching {
    pub fn new(formula: &Formula, space: &Space) -> Self {
        let mut check = Self { terms: Vec::new(), sets: Vec::new(), sweep: None, allowance: space.budget.allowance() };
        check.lower(formula, true, space);
        check
    }

    fn add(&mut self, term: Term) -> usize {
        self.terms.push(term);
        self.terms.len() - 1
    }

    /// Adds a term for the formula having this truth value.
    fn lower(&mut self, formula: &Formula, truth: bool, space: &Space) -> usize {
        let (term, meaning) = match formula {
            Formula::Atom(query) => (Term::Atom(space.atom(*query)), true),
            Formula::Not(inner) => return self.lower(inner, !truth, space),
            Formula::And(left, right) | Formula::Or(left, right) => {
                let both = matches!(formula, Formula::And(..));
                (Term::And(self.lower(left, both, space), self.lower(right, both, space)), both)
            }
            Formula::OnSomePath(path) => (self.some_path(path, true, space), true),
            Formula::OnEveryPath(path) => (self.some_path(path, false, space), false),
            _ => unreachable!("front ends put each temporal operator of CTL under a path quantifier"),
        };
        let term = self.add(term);
        if meaning == truth { term } else { self.add(Term::Not(term)) }
    }

    /// The term for "on some path, the formula has this truth value". Negation swaps until and release.
    fn some_path(&mut self, formula: &Formula, truth: bool, space: &Space) -> Term {
        let (left, right, is_until) = match formula {
            Formula::Eventually(inner) => (None, inner, truth),
            Formula::Always(inner) => (None, inner, !truth),
            Formula::Until(left, right) => (Some(left), right, truth),
            Formula::Release(left, right) => (Some(left), right, !truth),
            _ => unreachable!("front ends put a temporal operator under each path quantifier"),
        };
        let right = self.lower(right, truth, space);
        let left = match left {
            Some(left) => self.lower(left, truth, space),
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
    pub fn step(&mut self, space: &mut Space) -> Result<Step, Halt> {
        if !space.is_complete()? {
            return Ok(Step::More);
        }
        let count = space.state_count();
        let Some(&term) = self.terms.get(self.sets.len()) else { return Ok(self.conclude(space)?) };
        if self.sweep.is_none() {
            self.allowance.take(count as u64 / 8)?;
        }
        let mut set = match term {
            Term::False | Term::Atom(_) => FixedBitSet::with_capacity(count),
            Term::Not(operand) | Term::And(operand, _) => self.sets[operand].clone(),
            Term::Exists { hold, goal, forever } => {
                let (sweep, next) = match &mut self.sweep {
                    Some(running) => running,
                    None => self.sweep.insert((Sweep::new(space, self.sets[goal].clone(), forever)?, 0)),
                };
                if (*next as usize) < count {
                    *next += u32::from(sweep.settle(space, &self.sets[hold], *next)?);
                    return Ok(Step::More);
                }
                self.sweep.take().map(|(sweep, _)| sweep.reached).unwrap_or_default()
            }
        };
        match term {
            Term::Atom(atom) => set.extend((0..count).filter(|&state| space.holds(state as u32, atom))),
            Term::Not(_) => set.toggle_range(..),
            Term::And(_, other) => set.intersect_with(&self.sets[other]),
            Term::False | Term::Exists { .. } => {}
        }
        self.sets.push(set);
        Ok(Step::More)
    }

    fn conclude(&self, space: &Space) -> Result<Step, OutOfMemory> {
        let mut term = self.terms.len() - 1;
        let mut truth = false;
        let failing = space.starts.iter().filter(|&&start| !self.sets[term][start as usize]);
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
                    let Some(hops) = reach(&space.budget, &sources, usize::MAX, within(space, hold), is_goal)? else {
                        return stay(space, hold, path).map(Step::Violated);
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
fn within(space: &Space, set: &FixedBitSet) -> impl Fn(u64, &mut Vec<Hop>) {
    move |node, hops| {
        if set[node as usize] {
            hops.extend(space.edges(node as u32).map(|edge| (edge.target.into(), edge.fair)));
        }
    }
}

/// Goes on from the end of a path to a fair cycle, all within `hold`. There is one.
fn stay(space: &Space, hold: &FixedBitSet, mut path: Path) -> Result<Path, OutOfMemory> {
    let nothing = FixedBitSet::with_capacity(hold.len());
    let mut sweep = Sweep::new(space, nothing.clone(), true)?;
    sweep.core = nothing;
    while !sweep.settle(space, hold, path.end())? {}
    let core = std::mem::take(&mut sweep.core);
    drop(sweep);
    let stem = reach(&space.budget, &[path.end().into()], usize::MAX, within(space, hold), |node| core[node as usize])?;
    path.extend(&stem.expect("the sweep got there")[1..]);

    let home = u64::from(path.end());
    let mut owed = space.demands(path.end()).to_vec();
    let mut cycle: Vec<Hop> = Vec::new();
    loop {
        let here = cycle.last().map_or(home, |hop| hop.0);
        let is_fair = owed.iter().all(|&word| word == 0);
        if is_fair && here == home && !cycle.is_empty() {
            return Ok(path.looped(&cycle));
        }
        let left_after = |(node, fair): Hop| {
            let mut left: Vec<u64> = owed.iter().zip(space.demands(node as u32)).map(|(old, new)| old & new).collect();
            fair.checked_sub(1).inspect(|&bit| bits::write(&mut left, bit as usize, 1, 0));
            left
        };
        let helps = |hop: Hop| core[hop.0 as usize] && if is_fair { hop.0 == home } else { left_after(hop) != owed };
        let leg = shortest(&space.budget, &[here], usize::MAX, within(space, &core), helps)?;
        let leg = leg.expect("the core is strongly connected and fair");
        owed = left_after(leg[leg.len() - 1]);
        cycle.extend(&leg[1..]);
    }
}
