//! Finds the states from which some path stays in one set until it reaches another or, if it may, fairly for ever.
//!
//! Every operator of CTL comes down to that. It takes one depth-first search for strongly connected components, after
//! Couvreur, and no reversed edges: when the search meets a goal or closes a fair cycle, every state of every unfinished
//! component can get there.

use fixedbitset::FixedBitSet;
use unweave_model::bits;
use unweave_search::{Allowance, OutOfMemory, Records};

use crate::list::{List, pack, unpack};
use crate::path::Edge;
use crate::state_graph::StateGraph;

/// The mark of a state whose component is finished.
const FINISHED: u32 = u32::MAX;
/// So many steps cost about as much as expanding a state.
const STEPS: u32 = 8;

/// One such search.
pub struct SccSearch {
    /// The goals, and the states that have been shown to have a path.
    pub reached: FixedBitSet,
    /// If it is given room, the states of the fair components that are found.
    pub core: FixedBitSet,
    forever: bool,
    /// For each state 0, or its position from 1 in `active`, or [`FINISHED`].
    marks: Box<[u32]>,
    /// The states of the unfinished components.
    active: List,
    /// States with the number of their edges that have been followed.
    frames: Records,
    /// For each unfinished component: its first mark with the fair instance that led there, and then a bit for each
    /// fair instance that is enabled all through it and fires nowhere in it.
    roots: Records,
    starved: Vec<u64>,
    _allowance: Allowance,
}

impl SccSearch {
    /// A search of a graph that is complete.
    pub fn new(graph: &StateGraph, goal: FixedBitSet, forever: bool) -> Result<Self, OutOfMemory> {
        let budget = &graph.budget;
        let words = if forever { graph.fair_count.div_ceil(64) as usize } else { 0 };
        let mut allowance = budget.allowance();
        Ok(Self {
            marks: allowance.zeros(goal.len())?,
            reached: goal,
            core: FixedBitSet::new(),
            forever,
            active: List::new(budget),
            frames: Records::new(1, budget),
            roots: Records::new(1 + words, budget),
            starved: vec![0; words],
            _allowance: allowance,
        })
    }

    /// Does a few steps towards settling the first `left` states, and leaves the number of those still to be settled.
    ///
    /// It goes backwards. Most edges lead to later states, so most states need only a look at their successors.
    pub fn settle_last(&mut self, graph: &StateGraph, hold: &FixedBitSet, left: &mut u32) -> Result<(), OutOfMemory> {
        for _ in 0..STEPS {
            let Some(state) = left.checked_sub(1) else { break };
            // No search is in progress, so this state is in no unfinished component.
            if self.frames.is_empty() && hold.contains(state as usize) && graph.leads_into(state, &self.reached) {
                self.reached.insert(state as usize);
                *left = state;
            } else if self.settle(graph, hold, state)? {
                *left = state;
            }
        }
        Ok(())
    }

    /// Does one step towards settling a state, and says whether it is settled. Ask for no other state until it is.
    pub fn settle(&mut self, graph: &StateGraph, hold: &FixedBitSet, state: u32) -> Result<bool, OutOfMemory> {
        let Some(top) = self.frames.len().checked_sub(1) else {
            let is_settled = !hold[state as usize] || self.reached[state as usize] || self.marks[state as usize] != 0;
            if !is_settled {
                self.enter(graph, Edge { target: state, fair: 0 })?;
            }
            return Ok(is_settled);
        };
        let (state, followed) = unpack(self.frames.get(top)[0]);
        for index in followed..graph.degree(state) {
            let edge = graph.edge(state, index);
            let mark = self.marks[edge.target as usize];
            match mark {
                _ if self.reached[edge.target as usize] => {}
                0 if hold[edge.target as usize] => {
                    self.frames.get_mut(top)[0] = pack(state, index + 1);
                    return self.enter(graph, edge).map(|()| false);
                }
                0 | FINISHED => continue,
                _ if self.merge(mark, edge.fair) => {}
                _ => continue,
            }
            self.succeed();
            return Ok(true);
        }
        self.frames.pop();
        let mark = self.marks[state as usize];
        if self.root().0 == mark {
            self.roots.pop();
            while self.active.len() >= mark as usize {
                self.marks[self.active.pop().expect("marks start at 1") as usize] = FINISHED;
            }
        }
        Ok(false)
    }

    fn enter(&mut self, graph: &StateGraph, Edge { target, fair }: Edge) -> Result<(), OutOfMemory> {
        self.active.push(target)?;
        self.marks[target as usize] = self.active.len() as u32;
        self.frames.push()?[0] = pack(target, 0);
        let root = self.roots.push()?;
        root[0] = pack(self.active.len() as u32, fair);
        root[1..].copy_from_slice(&graph.enabled_fair(target)[..self.starved.len()]);
        Ok(())
    }

    fn root(&self) -> (u32, u32) {
        unpack(self.roots.get(self.roots.len() - 1)[0])
    }

    /// Joins the components on the cycle that an edge to `mark` closes, and says whether a path may stay in the result.
    fn merge(&mut self, mark: u32, mut fair: u32) -> bool {
        self.starved.fill(u64::MAX);
        loop {
            let (first, entry) = self.root();
            let starved = &mut self.roots.get_mut(self.roots.len() - 1)[1..];
            self.starved.iter_mut().zip(&*starved).for_each(|(all, one)| *all &= one);
            if self.forever && fair > 0 {
                bits::write(&mut self.starved, fair as usize - 1, 1, 0);
            }
            if first <= mark {
                starved.copy_from_slice(&self.starved);
                break;
            }
            fair = entry;
            self.roots.pop();
        }
        let is_fair = self.forever && self.starved.iter().all(|&word| word == 0);
        if is_fair && !self.core.is_empty() {
            self.core.extend((self.root().0 as usize - 1..self.active.len()).map(|at| self.active.get(at) as usize));
        }
        is_fair
    }

    fn succeed(&mut self) {
        while let Some(state) = self.active.pop() {
            self.reached.insert(state as usize);
        }
        for stack in [&mut self.frames, &mut self.roots] {
            (0..stack.len()).for_each(|_| stack.pop());
        }
    }
}
