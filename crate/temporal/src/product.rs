//! The product of a graph with a Büchi automaton and with a counter for weak fairness.
//!
//! A node is a stored state, and a *phase*: the state of the automaton, which has yet to read it, and the counter. The
//! counter rests at 0 until the automaton accepts. It then waits for each fair instance in turn to fire or be disabled,
//! and only a node whose counter is back at 0 can accept again. So accepting cycles are exactly the fair ones.

use unweave_model::{Automaton, bits};

use crate::automaton::components;
use crate::list::{pack, unpack};
use crate::path::Hop;
use crate::state_graph::StateGraph;
use crate::tableau::TooLarge;

struct Transition {
    /// Atoms of the graph, each with the value that it must have.
    condition: Vec<(usize, bool)>,
    target: u32,
    /// Whether a run can come back after taking it. If not, counting so far was in vain.
    recurs: bool,
}

struct State {
    accepting: bool,
    fatal: bool,
    transitions: Vec<Transition>,
}

/// How far the successors of a node have been gone through: the transition, and the edge.
pub type Cursor = (u32, u32);

pub struct Product {
    states: Vec<State>,
    counter_bits: u32,
    /// Whether a state's edges are tried from the last to the first.
    pub backwards: bool,
}

impl Product {
    pub fn new(automaton: &Automaton, graph: &StateGraph) -> Result<Self, TooLarge> {
        let component = components(automaton);
        let states = automaton.states.iter().enumerate().map(|(from, state)| State {
            accepting: state.accepting,
            fatal: state.fatal,
            transitions: (state.edges.iter())
                .map(|edge| Transition {
                    condition: edge.condition.iter().map(|&(query, value)| (graph.atom(query), value)).collect(),
                    target: edge.target,
                    recurs: component[from] == component[edge.target as usize],
                })
                .collect(),
        });
        let counter_bits = u32::BITS - graph.fair_count.leading_zeros();
        let product = Self { states: states.collect(), counter_bits, backwards: false };
        if product.phases() > u32::MAX.into() { Err(TooLarge) } else { Ok(product) }
    }

    /// A bound on the phases.
    pub fn phases(&self) -> u64 {
        (self.states.len() as u64) << self.counter_bits
    }

    pub fn starts(&self, graph: &StateGraph) -> Vec<u64> {
        graph.starts.iter().filter(|_| !self.states.is_empty()).map(|&state| pack(state, 0)).collect()
    }

    #[inline]
    fn split(&self, node: u64) -> (&State, u32) {
        let phase = unpack(node).1;
        (&self.states[(phase >> self.counter_bits) as usize], phase & bits::mask(self.counter_bits) as u32)
    }

    #[inline]
    pub fn is_accepting(&self, node: u64) -> bool {
        let (state, counter) = self.split(node);
        state.accepting && counter == 0
    }

    #[inline]
    pub fn is_fatal(&self, node: u64) -> bool {
        self.split(node).0.fatal
    }

    /// The next successor of a node whose state is expanded.
    #[inline]
    pub fn next(&self, graph: &StateGraph, node: u64, cursor: &mut Cursor) -> Option<Hop> {
        let (automaton, counter) = self.split(node);
        let state = node as u32;
        let is_met = |&(atom, value): &(usize, bool)| graph.holds(state, atom) == value;
        loop {
            let transition = automaton.transitions.get(cursor.0 as usize)?;
            if cursor.1 == graph.degree(state) || cursor.1 == 0 && !transition.condition.iter().all(is_met) {
                *cursor = (cursor.0 + 1, 0);
                continue;
            }
            let edge = graph.edge(state, if self.backwards { graph.degree(state) - 1 - cursor.1 } else { cursor.1 });
            cursor.1 += 1;
            let is_counting = transition.recurs && (counter > 0 || automaton.accepting);
            let is_owed =
                |&fair: &u32| fair != edge.fair && bits::read(graph.enabled_fair(state), fair as usize - 1, 1) == 1;
            let counter = if is_counting { (counter.max(1)..=graph.fair_count).find(is_owed) } else { None };
            return Some((pack(edge.target, transition.target << self.counter_bits | counter.unwrap_or(0)), edge.fair));
        }
    }

    /// Appends the successors of a node. There are none if its state is not expanded.
    pub fn successors(&self, graph: &StateGraph, node: u64, hops: &mut Vec<Hop>) {
        let mut cursor = (0, 0);
        hops.extend(std::iter::from_fn(|| self.next(graph, node, &mut cursor)));
    }
}
