//! The structure of a Büchi automaton: its components, its live states, and a smaller one with the same language.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use unweave_model::{Automaton, AutomatonEdge, AutomatonState};

/// Rounds of refinement after which merging states is given up.
const MOST_ROUNDS: usize = 32;

/// For each state, the states that have an edge to it.
fn predecessors(automaton: &Automaton) -> Vec<Vec<usize>> {
    let mut predecessors = vec![Vec::new(); automaton.states.len()];
    for (from, state) in automaton.states.iter().enumerate() {
        state.edges.iter().for_each(|edge| predecessors[edge.target as usize].push(from));
    }
    predecessors
}

/// For each state, some member of its strongly connected component, by Kosaraju's two searches.
pub fn components(automaton: &Automaton) -> Vec<usize> {
    let states = &automaton.states;
    let mut seen = vec![false; states.len()];
    let mut finished = Vec::new();
    for root in 0..states.len() {
        let mut enter =
            |state: usize| (!std::mem::replace(&mut seen[state], true)).then(|| (state, states[state].edges.iter()));
        let mut stack = Vec::from_iter(enter(root));
        while let Some((state, edges)) = stack.last_mut() {
            match edges.next() {
                Some(edge) => stack.extend(enter(edge.target as usize)),
                None => {
                    finished.push(*state);
                    stack.pop();
                }
            }
        }
    }
    let predecessors = predecessors(automaton);
    let mut component = vec![usize::MAX; states.len()];
    for root in finished.into_iter().rev() {
        let mut pending = vec![root];
        while let Some(state) = pending.pop() {
            if component[state] == usize::MAX {
                component[state] = root;
                pending.extend(&predecessors[state]);
            }
        }
    }
    component
}

/// For each state, whether it is accepting and lies on a cycle.
fn recurrent(automaton: &Automaton) -> Vec<bool> {
    let component = components(automaton);
    let recurs = |(from, state): (usize, &AutomatonState)| {
        state.accepting && state.edges.iter().any(|edge| component[edge.target as usize] == component[from])
    };
    automaton.states.iter().enumerate().map(recurs).collect()
}

/// For each state, whether it leads to an accepting cycle or a fatal state.
pub fn live(automaton: &Automaton) -> Vec<bool> {
    let recurrent = recurrent(automaton);
    let predecessors = predecessors(automaton);
    let mut pending: Vec<usize> =
        (0..recurrent.len()).filter(|&at| recurrent[at] || automaton.states[at].fatal).collect();
    let mut live = vec![false; recurrent.len()];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut live[state], true) {
            pending.extend(&predecessors[state]);
        }
    }
    live
}

/// Drops edges that lead nowhere, and merges states that are bisimilar.
pub fn simplify(mut automaton: Automaton) -> Automaton {
    let live = live(&automaton);
    let recurrent = recurrent(&automaton);
    for (state, recurrent) in automaton.states.iter_mut().zip(recurrent) {
        state.accepting = recurrent;
        state.edges.retain(|edge| live[edge.target as usize]);
    }
    let classes = bisimilar(&automaton).unwrap_or_else(|| (0..automaton.states.len() as u32).collect());
    let mut states = Vec::new();
    for (state, &class) in automaton.states.iter().zip(&classes) {
        if class as usize == states.len() {
            let mut seen = BTreeSet::new();
            let edges = state.edges.iter().map(|edge| (&edge.condition, classes[edge.target as usize]));
            let edges = edges.filter(|&edge| seen.insert(edge));
            let edges = edges.map(|(condition, target)| AutomatonEdge { condition: condition.clone(), target });
            states.push(AutomatonState { edges: edges.collect(), ..*state });
        }
    }
    Automaton { states, ..automaton }
}

/// The class of each state, numbered in the order of first members.
fn bisimilar(automaton: &Automaton) -> Option<Vec<u32>> {
    let mut classes = vec![0; automaton.states.len()];
    for _ in 0..MOST_ROUNDS {
        let mut numbers = FxHashMap::default();
        let refine = |state: &AutomatonState| {
            let edges: BTreeSet<_> =
                state.edges.iter().map(|edge| (edge.condition.clone(), classes[edge.target as usize])).collect();
            let next = numbers.len() as u32;
            *numbers.entry((state.accepting, state.fatal, edges)).or_insert(next)
        };
        let refined: Vec<u32> = automaton.states.iter().map(refine).collect();
        if refined == classes {
            return Some(classes);
        }
        classes = refined;
    }
    None
}
