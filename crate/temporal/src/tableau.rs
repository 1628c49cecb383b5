//! Translates next-free LTL to a Büchi automaton.
//!
//! A state is the set of formulas that the rest of the run must satisfy. Each formula is unfolded into *branches*: what
//! must hold now, what must hold from the next state on, and which untils are put off. A run is accepted if no until
//! is put off for ever, which a counter over the untils turns into plain Büchi acceptance.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use unweave_model::{Automaton, AutomatonEdge, AutomatonState, Formula, QueryId};

use crate::automaton::simplify;

/// Branches and edges that a translation may make or compare, weighted by cost. It keeps one under a second or so.
const BUDGET: usize = 40_000_000;
const MAKING: usize = 100;

/// The automaton would be too large.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

/// An automaton that accepts exactly the runs that satisfy a formula without path quantifiers.
pub fn translate(formula: &Formula) -> Result<Automaton, TooLarge> {
    let mut tableau = Tableau { budget: BUDGET, ..Tableau::default() };
    let whole = tableau.normalise(formula, true);
    tableau.build(whole).map(simplify)
}

/// A formula in negation normal form, whose operands are earlier ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Term {
    Constant(bool),
    Literal(QueryId, bool),
    And(usize, usize),
    Or(usize, usize),
    Until(usize, usize),
    Release(usize, usize),
}

#[derive(Clone, Default)]
struct Branch {
    now: BTreeSet<(QueryId, bool)>,
    next: BTreeSet<usize>,
    postponed: BTreeSet<usize>,
}

impl Branch {
    /// A bit for each thing that it asks, which several may share. Comparing these rules out most pairs at once.
    fn signature(&self) -> u128 {
        let now = self.now.iter().map(|&(query, truth)| query.index() * 2 + usize::from(truth));
        let asked =
            now.chain(self.next.iter().map(|term| term * 3 + 64)).chain(self.postponed.iter().map(|term| !term));
        asked.fold(0, |signature, bit| signature | 1 << (bit % 128))
    }

    fn asks_no_more_than(&self, other: &Self) -> bool {
        self.now.is_subset(&other.now) && self.next.is_subset(&other.next) && self.postponed.is_subset(&other.postponed)
    }
}

#[derive(Default)]
struct Tableau {
    terms: Vec<Term>,
    numbers: FxHashMap<Term, usize>,
    unfolded: FxHashMap<BTreeSet<usize>, Rc<[Branch]>>,
    budget: usize,
}

impl Tableau {
    fn spend(&mut self, work: usize) -> Result<(), TooLarge> {
        self.budget = self.budget.checked_sub(work).ok_or(TooLarge)?;
        Ok(())
    }

    fn add(&mut self, term: Term) -> usize {
        *self.numbers.entry(term).or_insert_with(|| {
            self.terms.push(term);
            self.terms.len() - 1
        })
    }

    /// The term for a formula having this truth value.
    fn normalise(&mut self, formula: &Formula, truth: bool) -> usize {
        use Formula::*;
        let is_eager = matches!(formula, Or(..) | Until(..) | Eventually(_)) == truth;
        let (left, right) = match formula {
            Atom(query) => return self.add(Term::Literal(*query, truth)),
            Not(inner) => return self.normalise(inner, !truth),
            Always(inner) | Eventually(inner) => (self.add(Term::Constant(is_eager)), self.normalise(inner, truth)),
            And(left, right) | Or(left, right) | Until(left, right) | Release(left, right) => {
                (self.normalise(left, truth), self.normalise(right, truth))
            }
            OnEveryPath(_) | OnSomePath(_) => unreachable!("front ends keep path quantifiers out of LTL"),
        };
        self.add(match (matches!(formula, And(..) | Or(..)), is_eager) {
            (true, true) => Term::Or(left, right),
            (true, false) => Term::And(left, right),
            (false, true) => Term::Until(left, right),
            (false, false) => Term::Release(left, right),
        })
    }

    /// The ways to satisfy all of the terms.
    fn unfold(&mut self, terms: BTreeSet<usize>) -> Result<Rc<[Branch]>, TooLarge> {
        if let Some(known) = self.unfolded.get(&terms) {
            return Ok(known.clone());
        }
        let mut branches = vec![Branch::default()];
        for &term in &terms {
            let ways = if terms.len() == 1 { self.unfold_one(term)?.into() } else { self.unfold([term].into())? };
            branches = self.both(&branches, &ways)?;
        }
        Ok(self.unfolded.entry(terms).or_insert(branches.into()).clone())
    }

    fn unfold_one(&mut self, term: usize) -> Result<Vec<Branch>, TooLarge> {
        let (left, right) = match self.terms[term] {
            Term::Constant(truth) => return Ok(vec![Branch::default(); truth.into()]),
            Term::Literal(query, truth) => {
                return Ok(vec![Branch { now: [(query, truth)].into(), ..Branch::default() }]);
            }
            Term::And(left, right) | Term::Or(left, right) | Term::Until(left, right) | Term::Release(left, right) => {
                (self.unfold([left].into())?, self.unfold([right].into())?)
            }
        };
        let again = Branch { next: [term].into(), ..Branch::default() };
        // The ways that settle an obligation come first, so that a depth-first search tries them first.
        Ok(match self.terms[term] {
            Term::And(..) => self.both(&left, &right)?,
            Term::Until(..) => {
                [&right[..], &self.both(&left, &[Branch { postponed: [term].into(), ..again }])?].concat()
            }
            Term::Release(..) => self.both(&right, &[&left[..], &[again]].concat())?,
            _ => [&left[..], &right[..]].concat(),
        })
    }

    /// The consistent combinations of two branches, without those that ask for more than another does.
    fn both(&mut self, lefts: &[Branch], rights: &[Branch]) -> Result<Vec<Branch>, TooLarge> {
        let covers = |weak: &(u128, Branch), strong: &(u128, Branch)| {
            weak.0 & !strong.0 == 0 && weak.1.asks_no_more_than(&strong.1)
        };
        let mut kept = Vec::new();
        for (left, right) in lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right))) {
            self.spend(MAKING + kept.len())?;
            if left.now.iter().any(|&(query, truth)| right.now.contains(&(query, !truth))) {
                continue;
            }
            let now = &left.now | &right.now;
            let next = &left.next | &right.next;
            let branch = Branch { now, next, postponed: &left.postponed | &right.postponed };
            let signed = (branch.signature(), branch);
            if !kept.iter().any(|other| covers(other, &signed)) {
                kept.retain(|other| !covers(&signed, other));
                kept.push(signed);
            }
        }
        Ok(kept.into_iter().map(|(_, branch)| branch).collect())
    }

    /// The terms without those that unfolding another one unfolds anyway, as `always p` does `p`.
    fn essence(&self, terms: &BTreeSet<usize>) -> BTreeSet<usize> {
        let mut implied = BTreeSet::new();
        let mut pending = Vec::from_iter(terms.iter().copied());
        while let Some(term) = pending.pop() {
            let parts = match self.terms[term] {
                Term::And(left, right) => vec![left, right],
                Term::Release(_, right) => vec![right],
                _ => continue,
            };
            pending.extend(parts.into_iter().filter(|&part| implied.insert(part)));
        }
        terms - &implied
    }

    fn build(&mut self, whole: usize) -> Result<Automaton, TooLarge> {
        // The counter is the first until that has not been seen to keep its promise in this round.
        const ROUND_IS_OVER: usize = usize::MAX;
        let mut keys = vec![(BTreeSet::from([whole]), 0)];
        let mut numbers = FxHashMap::from_iter([(keys[0].clone(), 0)]);
        let mut states = Vec::new();
        while let Some((terms, counter)) = keys.get(states.len()).cloned() {
            let accepting = counter == ROUND_IS_OVER;
            let mut edges = Vec::new();
            for branch in self.unfold(terms)?.iter() {
                self.spend(MAKING)?;
                let waiting = branch.postponed.range(if accepting { 0 } else { counter }..).next();
                let key = (self.essence(&branch.next), waiting.copied().unwrap_or(ROUND_IS_OVER));
                let target = *numbers.entry(key).or_insert_with_key(|key| {
                    keys.push(key.clone());
                    keys.len() as u32 - 1
                });
                edges.push(AutomatonEdge { condition: branch.now.iter().copied().collect(), target });
            }
            states.push(AutomatonState { accepting, fatal: false, edges });
        }
        Ok(Automaton { states, ignores_stuttering: true })
    }
}
