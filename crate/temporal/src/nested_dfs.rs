//! Nested depth-first search for an accepting cycle, with Schwoon and Esparza's four colours, on an explicit stack.

use unweave_model::Automaton;
use unweave_search::store::Exact;
use unweave_search::{OutOfMemory, Records};

use crate::list::{pack, unpack};
use crate::path::{Hop, Path, reach, shortest};
use crate::product::Product;
use crate::state_graph::StateGraph;
use crate::step::{Halt, Step};
use crate::tableau::TooLarge;

/// When a counterexample is shortened: the accepting nodes near the start that are tried, and the nodes that one search
/// for them may expand. The searches for the cycle that was found may expand ten times as many.
const CANDIDATES: usize = 8;
const EFFORT: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Colour {
    White,
    /// On the stack of the outer search.
    Cyan,
    /// Left by the outer search.
    Blue,
    /// Also met by an inner search, so on no accepting cycle that is still to be found.
    Red,
}

/// Two bits for each node, in a word for each state and 32 phases.
struct Colours {
    /// Numbers the words. With at most 32 phases, the state's own number does.
    index: Option<Exact>,
    words: Records,
}

impl Colours {
    #[inline]
    fn locate(&mut self, node: u64) -> Result<(&mut u64, u32), OutOfMemory> {
        let (state, phase) = unpack(node);
        let word = match &mut self.index {
            Some(index) => index.intern(&[pack(state, phase / 32)])?.0,
            None => state,
        };
        while self.words.len() <= word as usize {
            self.words.push()?;
        }
        Ok((&mut self.words.get_mut(word as usize)[0], phase % 32 * 2))
    }

    #[inline]
    fn get(&mut self, node: u64) -> Result<Colour, OutOfMemory> {
        let (word, shift) = self.locate(node)?;
        Ok([Colour::White, Colour::Cyan, Colour::Blue, Colour::Red][(*word >> shift & 3) as usize])
    }

    #[inline]
    fn set(&mut self, node: u64, colour: Colour) -> Result<(), OutOfMemory> {
        let (word, shift) = self.locate(node)?;
        *word = *word & !(3 << shift) | (colour as u64) << shift;
        Ok(())
    }
}

/// The search for a fair run that an automaton accepts.
pub struct NestedDfs {
    pub product: Product,
    colours: Colours,
    /// Nodes, each with its cursor. The inner search continues on top of the outer one.
    stack: Records,
    /// The height of the stack at the accepting node from which the inner search runs.
    seed: Option<usize>,
    starts: Option<std::vec::IntoIter<u64>>,
}

impl NestedDfs {
    pub fn new(automaton: &Automaton, graph: &StateGraph) -> Result<Self, TooLarge> {
        let product = Product::new(automaton, graph)?;
        let budget = &graph.budget;
        let index = (product.phases() > 32).then(|| Exact::new(64, budget));
        let colours = Colours { index, words: Records::new(1, budget) };
        Ok(Self { product, colours, stack: Records::new(2, budget), seed: None, starts: None })
    }

    pub fn depth(&self) -> usize {
        self.stack.len()
    }

    /// Pushes or pops one node.
    pub fn step(&mut self, graph: &mut StateGraph) -> Result<Step, Halt> {
        let Some(top) = self.stack.len().checked_sub(1) else { return self.start(graph) };
        let node = self.stack.get(top)[0];
        let mut cursor = unpack(self.stack.get(top)[1]);
        if !graph.poll_expanded(node as u32)? {
            return Ok(Step::More);
        }
        while let Some((next, _)) = self.product.next(graph, node, &mut cursor) {
            self.stack.get_mut(top)[1] = pack(cursor.0, cursor.1);
            let accepts = || self.seed.is_some() || self.product.is_accepting(node) || self.product.is_accepting(next);
            let colour = match (self.colours.get(next)?, self.seed) {
                _ if self.product.is_fatal(next) => return Ok(Step::Violated(self.fatal_path(graph))),
                (Colour::Cyan, _) if accepts() => return Ok(Step::Violated(self.lasso(graph, next))),
                (Colour::White, None) => Colour::Cyan,
                (Colour::Blue, Some(_)) => Colour::Red,
                _ => continue,
            };
            return self.push(next, colour);
        }
        match self.seed {
            None if self.product.is_accepting(node) => {
                self.seed = Some(top);
                self.stack.get_mut(top)[1] = 0;
                return Ok(Step::More);
            }
            None => self.colours.set(node, Colour::Blue)?,
            Some(seed) if seed == top => {
                self.seed = None;
                self.colours.set(node, Colour::Red)?;
            }
            Some(_) => {}
        }
        self.stack.pop();
        Ok(Step::More)
    }

    fn start(&mut self, graph: &mut StateGraph) -> Result<Step, Halt> {
        match self.starts.get_or_insert_with(|| self.product.starts(graph).into_iter()).next() {
            None => Ok(Step::Holds),
            Some(start) if self.product.is_fatal(start) => Ok(Step::Violated(Path::new(&[(start, 0)]))),
            Some(start) if self.colours.get(start)? == Colour::White => self.push(start, Colour::Cyan),
            Some(_) => Ok(Step::More),
        }
    }

    fn push(&mut self, node: u64, colour: Colour) -> Result<Step, Halt> {
        self.colours.set(node, colour)?;
        self.stack.push()?[0] = node;
        Ok(Step::More)
    }

    /// The nodes on the stack, and then the successor that the top one has got to.
    fn hops(&self, graph: &StateGraph) -> Vec<Hop> {
        let taken = |height: usize| {
            let (transition, edge) = unpack(self.stack.get(height)[1]);
            self.product.next(graph, self.stack.get(height)[0], &mut (transition, edge - 1))
        };
        std::iter::once((self.stack.get(0)[0], 0)).chain((0..self.stack.len()).filter_map(taken)).collect()
    }

    /// A path to the state on which the automaton takes a fatal edge.
    fn fatal_path(&self, graph: &mut StateGraph) -> Path {
        let shorter = self.route(graph, None, 10 * EFFORT, |node| self.product.is_fatal(node));
        let hops = shorter.unwrap_or_else(|| self.hops(graph));
        Path::new(&hops[..hops.len() - 1])
    }

    /// A lasso, now that the top of the stack leads back to `closing`. A depth-first search's own is needlessly long, so
    /// breadth-first searches get some effort to find a better one.
    fn lasso(&self, graph: &mut StateGraph, closing: u64) -> Path {
        let hops = self.hops(graph);
        let entry = hops.iter().position(|hop| hop.0 == closing).expect("a cyan node is on the stack");
        let mut best = Path::new(&hops[..=entry]).looped(&hops[entry + 1..]);
        let found = hops[entry..].iter().map(|hop| hop.0).find(|&node| self.product.is_accepting(node));
        let mut tried = Vec::new();
        for attempt in 0..=CANDIDATES {
            let effort = if attempt == 0 { 10 * EFFORT } else { EFFORT };
            let is_candidate = |node: u64| match attempt {
                0 => Some(node) == found,
                _ => self.product.is_accepting(node) && !tried.contains(&node),
            };
            let Some(stem) = self.route(graph, None, effort, is_candidate) else { continue };
            let seed = stem[stem.len() - 1].0;
            tried.push(seed);
            let Some(cycle) = self.route(graph, Some(seed), effort, |node| node == seed) else { continue };
            best = std::cmp::min_by_key(best, Path::new(&stem).looped(&cycle[1..]), |path| path.edges.len());
        }
        best
    }

    /// A shortest path to a goal, from the start or else in at least one step from a node.
    fn route(
        &self,
        graph: &mut StateGraph,
        from: Option<u64>,
        effort: usize,
        is_goal: impl Fn(u64) -> bool,
    ) -> Option<Vec<Hop>> {
        let budget = graph.budget.clone();
        let starts = self.product.starts(graph);
        let mut steps = 0;
        let mut has_halted = false;
        let successors = |node: u64, hops: &mut Vec<Hop>| {
            while !has_halted && steps < effort && graph.degree(node as u32) == 0 {
                has_halted = graph.poll_expanded(node as u32).is_err();
                steps += 1;
            }
            self.product.successors(graph, node, hops);
        };
        let found = match from {
            Some(source) => shortest(&budget, &[source], effort, successors, |(node, _)| is_goal(node)),
            None => reach(&budget, &starts, effort, successors, is_goal),
        };
        found.ok().flatten()
    }
}
