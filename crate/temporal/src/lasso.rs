//! Evaluates formulas and automata directly on one infinite run. Counterexamples are confirmed this way, and the
//! translation is tested against it.

use rustc_hash::FxHashMap;
use unweave_model::{Automaton, AutomatonEdge, AutomatonState, Formula, QueryId};

use crate::automaton::live;

/// A run whose last position is followed by `loop_start` again.
#[derive(Clone, Debug)]
pub struct Lasso {
    /// For each position, the atoms that are true there, in order. There is at least one position.
    pub letters: Vec<Vec<QueryId>>,
    pub loop_start: usize,
}

impl Lasso {
    fn holds(&self, atom: QueryId, position: usize) -> bool {
        self.letters[position].binary_search(&atom).is_ok()
    }

    fn after(&self, position: usize) -> usize {
        if position + 1 == self.letters.len() { self.loop_start } else { position + 1 }
    }

    /// Whether the run satisfies a formula without path quantifiers.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        self.truths(formula)[0]
    }

    fn truths(&self, formula: &Formula) -> Vec<bool> {
        let count = self.letters.len();
        let pairs = |left, right| self.truths(left).into_iter().zip(self.truths(right));
        match formula {
            Formula::Atom(atom) => (0..count).map(|position| self.holds(*atom, position)).collect(),
            Formula::Not(inner) => self.truths(inner).into_iter().map(|truth| !truth).collect(),
            Formula::And(left, right) => pairs(left, right).map(|(left, right)| left && right).collect(),
            Formula::Or(left, right) => pairs(left, right).map(|(left, right)| left || right).collect(),
            Formula::Eventually(inner) => self.solve(vec![true; count], self.truths(inner), false),
            Formula::Always(inner) => self.solve(vec![false; count], self.truths(inner), true),
            Formula::Until(left, right) => self.solve(self.truths(left), self.truths(right), false),
            Formula::Release(left, right) => self.solve(self.truths(left), self.truths(right), true),
            Formula::OnEveryPath(inner) | Formula::OnSomePath(inner) => self.truths(inner),
        }
    }

    /// Until as a least fixed point, or release as a greatest. Two backward passes get around the loop.
    fn solve(&self, left: Vec<bool>, right: Vec<bool>, is_release: bool) -> Vec<bool> {
        let mut truths = vec![is_release; left.len()];
        for at in (0..left.len()).rev().cycle().take(2 * left.len()) {
            let later = truths[self.after(at)];
            truths[at] = if is_release { right[at] && (left[at] || later) } else { right[at] || left[at] && later };
        }
        truths
    }

    /// Whether an automaton accepts the run, or gets to a fatal state on it.
    pub fn is_accepted_by(&self, automaton: &Automaton) -> bool {
        if automaton.states.is_empty() {
            return false;
        }
        let mut pairs = vec![(0, 0)];
        let mut numbers = FxHashMap::from_iter([((0, 0), 0)]);
        let mut product = Automaton::default();
        while let Some(&(position, state)) = pairs.get(product.states.len()) {
            let state = &automaton.states[state as usize];
            let is_open =
                |edge: &&AutomatonEdge| edge.condition.iter().all(|&(atom, truth)| self.holds(atom, position) == truth);
            let edges = state.edges.iter().filter(is_open).map(|edge| {
                let target = *numbers.entry((self.after(position), edge.target)).or_insert_with_key(|&pair| {
                    pairs.push(pair);
                    pairs.len() as u32 - 1
                });
                AutomatonEdge { condition: Vec::new(), target }
            });
            product.states.push(AutomatonState { edges: edges.collect(), ..*state });
        }
        live(&product)[0]
    }
}
