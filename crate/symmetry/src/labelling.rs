//! Canonical labelling by individualisation and refinement, after McKay's method for graphs.
//!
//! Vertices are sorted into an ordered partition by their signatures. Where ties remain, each tied vertex in turn is
//! put first, and refinement goes on. Every leaf of that tree is a permutation, and the least image of the state is the
//! representative. Nothing in the tree depends on the vertices' names, so symmetric states have the same images. A
//! clash of hashes only leaves a tie for the search to break; it cannot make the result inexact.

use std::ops::Range;

use crate::fast_path::{FastPath, differ};
use crate::kernel::{Column, Kernel};

/// Leaves and automorphisms that are remembered for pruning. Forgetting some costs only time.
const REMEMBERED: usize = 256;

/// Vertices in a row, divided into cells.
#[derive(Default)]
struct Partition {
    order: Vec<u32>,
    /// For each vertex, the position at which its cell starts.
    colours: Vec<u64>,
    /// The positions of the cells that have several vertices, in order.
    ties: Vec<Range<u32>>,
}

impl Partition {
    fn copy_from(&mut self, other: &Self) {
        self.order.clone_from(&other.order);
        self.colours.clone_from(&other.colours);
        self.ties.clone_from(&other.ties);
    }

    /// Puts the vertex at `position`, which is in the first tie, into a cell of its own before the others.
    fn individualise(&mut self, position: u32) {
        let tie = &mut self.ties[0];
        self.order.swap(tie.start as usize, position as usize);
        tie.start += 1;
        tie.clone().for_each(|other| self.colours[self.order[other as usize] as usize] += 1);
        if tie.len() == 1 {
            self.ties.remove(0);
        }
    }
}

struct Leaf {
    image: Vec<u64>,
    order: Vec<u32>,
    path: Vec<u32>,
}

/// Finds representatives for any shape of state.
pub struct Labeller {
    pub kernel: Kernel,
    fast_path: Option<FastPath>,
    /// The states at hand, and a word of slack.
    batch: Vec<u64>,
    unit: Partition,
    /// Partitions whose memory can be used again.
    spare: Vec<Partition>,
    old_ties: Vec<Range<u32>>,
    /// The state, and a word of slack.
    state: Vec<u64>,
    image: Vec<u64>,
    best: Vec<u64>,
    /// The vertices that were individualised on the way to the current node.
    path: Vec<u32>,
    leaves: Vec<Leaf>,
    automorphisms: Vec<Vec<u32>>,
    /// Leaves reached so far, for all states together.
    pub leaf_count: u64,
}

impl Labeller {
    pub fn new(kernel: Kernel) -> Self {
        let shape = &kernel.shape;
        let mut colours: Vec<u64> = (0..shape.movable() as u64).collect();
        for range in &shape.scalarsets {
            colours[range.start as usize..range.end as usize].fill(range.start.into());
        }
        let mut labeller = Self {
            unit: Partition { order: (0..shape.movable() as u32).collect(), colours, ties: shape.scalarsets.clone() },
            fast_path: FastPath::new(&kernel),
            batch: Vec::new(),
            spare: Vec::new(),
            old_ties: Vec::new(),
            state: vec![0; shape.words + 1],
            image: vec![0; shape.words],
            best: Vec::new(),
            path: Vec::new(),
            leaves: Vec::new(),
            automorphisms: Vec::new(),
            leaf_count: 0,
            kernel,
        };
        labeller.reset_colours();
        labeller
    }

    /// Replaces each of the states, which lie one after the other, by its representative.
    pub fn canonicalise(&mut self, states: &mut [u64]) {
        let words = self.image.len();
        self.batch.clear();
        self.batch.extend_from_slice(states);
        self.batch.push(0);
        for start in (0..states.len()).step_by(words) {
            let state = &self.batch[start..][..=words];
            // The instances of a rule that ignores a parameter give one state several times in a row.
            if start > 0 && !differ(&self.batch[start - words..start], state) {
                states.copy_within(start - words..start, start);
                continue;
            }
            let result = &mut states[start..][..words];
            if !self.fast_path.as_mut().is_some_and(|fast_path| fast_path.canonicalise(&mut self.kernel, state, result))
            {
                result.copy_from_slice(&state[..words]);
                self.label(result);
                self.reset_colours();
            }
        }
    }

    pub fn reset_colours(&mut self) {
        self.kernel.tables.column(Column::Colour)[..self.unit.colours.len()].copy_from_slice(&self.unit.colours);
    }

    /// Replaces a state by its representative, with the full search. That leaves the last colours in the tables.
    pub fn label(&mut self, state: &mut [u64]) {
        self.state[..state.len()].copy_from_slice(state);
        let mut root = self.spare.pop().unwrap_or_default();
        root.copy_from(&self.unit);
        self.refine(&mut root);
        if !root.ties.is_empty() {
            self.search(&root);
            state.copy_from_slice(&self.best);
            self.best.clear();
            self.leaves.clear();
            self.automorphisms.clear();
        } else if root.order.iter().zip(0..).any(|(&vertex, position)| vertex != position) {
            self.permute(&root.order);
            state.copy_from_slice(&self.image);
        }
        self.spare.push(root);
    }

    /// Splits cells until signatures tell no more.
    fn refine(&mut self, partition: &mut Partition) {
        let mut is_first = true;
        while !partition.ties.is_empty() {
            let has_split = self.split(partition);
            // Most ties are between twins, and finding that out at once saves a round.
            if is_first || !has_split {
                self.separate_twins(partition);
            }
            if !has_split {
                break;
            }
            is_first = false;
        }
    }

    /// One round of refinement. Gives whether any cell was split.
    fn split(&mut self, partition: &mut Partition) -> bool {
        let Partition { order, colours, ties } = partition;
        self.kernel.tables.column(Column::Colour)[..colours.len()].copy_from_slice(colours);
        self.kernel.sign(&self.state);
        let signatures = self.kernel.tables.signatures();
        std::mem::swap(ties, &mut self.old_ties);
        ties.clear();
        for tie in &self.old_ties {
            let cell = &mut order[tie.start as usize..tie.end as usize];
            cell.sort_unstable_by_key(|&vertex| signatures[vertex as usize]);
            let mut start = tie.start;
            for run in cell.chunk_by(|&left, &right| signatures[left as usize] == signatures[right as usize]) {
                run.iter().for_each(|&vertex| colours[vertex as usize] = start.into());
                if run.len() > 1 {
                    ties.push(start..start + run.len() as u32);
                }
                start += run.len() as u32;
            }
        }
        *ties != self.old_ties
    }

    /// Breaks up each cell whose vertices can be permuted freely without changing the state. Any order is as good.
    fn separate_twins(&mut self, partition: &mut Partition) {
        let Partition { order, colours, ties } = partition;
        ties.retain(|tie| {
            let cell = &order[tie.start as usize..tie.end as usize];
            // A swap and a rotation generate every permutation of the cell.
            let are_twins = self.survives_rotation(&cell[..2]) && (cell.len() == 2 || self.survives_rotation(cell));
            if are_twins {
                cell.iter().zip(tie.clone()).for_each(|(&vertex, position)| colours[vertex as usize] = position.into());
            }
            !are_twins
        });
    }

    fn survives_rotation(&mut self, cycle: &[u32]) -> bool {
        let tables = &mut self.kernel.tables;
        tables.column(Column::Forward).fill(0);
        tables.column(Column::Backward).fill(0);
        cycle.windows(2).for_each(|pair| tables.send(pair[0], pair[1]));
        tables.send(cycle[cycle.len() - 1], cycle[0]);
        self.kernel.permute(&self.state, &mut self.image);
        self.image.iter().zip(&self.state).all(|(new, old)| new == old)
    }

    fn permute(&mut self, order: &[u32]) {
        order.iter().zip(0..).for_each(|(&vertex, position)| self.kernel.tables.send(vertex, position));
        self.kernel.permute(&self.state, &mut self.image);
    }

    /// Visits the leaves below a node. Gives the depth to go back to, if the rest of a subtree mirrors an earlier one.
    /// The recursion is at most as deep as there are vertices.
    fn search(&mut self, node: &Partition) -> Option<usize> {
        let Some(tie) = node.ties.first() else { return self.visit(&node.order) };
        let mut child = self.spare.pop().unwrap_or_default();
        let mut orbits = Orbits::default();
        let mut retreat = None;
        for position in tie.clone() {
            let earlier = &node.order[tie.start as usize..position as usize];
            let vertex = node.order[position as usize];
            orbits.learn(node, &self.automorphisms);
            if earlier.iter().any(|&other| orbits.find(other) == orbits.find(vertex)) {
                continue;
            }
            child.copy_from(node);
            child.individualise(position);
            self.refine(&mut child);
            self.path.push(vertex);
            retreat = self.search(&child);
            self.path.pop();
            retreat = retreat.filter(|&depth| depth < self.path.len());
            if retreat.is_some() {
                break;
            }
        }
        self.spare.push(child);
        retreat
    }

    fn visit(&mut self, order: &[u32]) -> Option<usize> {
        self.leaf_count += 1;
        self.permute(order);
        if let Some(earlier) = self.leaves.iter().find(|leaf| leaf.image == self.image) {
            // Two ways to one image make an automorphism. It maps the subtree in which the earlier path parted from
            // this one, which is done, onto the current one.
            if self.automorphisms.len() < REMEMBERED {
                let mut automorphism = vec![0; order.len()];
                earlier.order.iter().zip(order).for_each(|(&from, &to)| automorphism[from as usize] = to);
                self.automorphisms.push(automorphism);
            }
            return Some(earlier.path.iter().zip(&self.path).take_while(|(left, right)| left == right).count());
        }
        if self.best.is_empty() || self.image < self.best {
            self.best.clone_from(&self.image);
        }
        if self.leaves.len() == REMEMBERED {
            self.leaves.remove(0);
        }
        self.leaves.push(Leaf { image: self.image.clone(), order: order.to_vec(), path: self.path.clone() });
        None
    }
}

/// The orbits of the known automorphisms that keep a node's partition. Vertices of one orbit have like subtrees.
#[derive(Default)]
struct Orbits {
    parents: Vec<u32>,
    learnt: usize,
}

impl Orbits {
    fn learn(&mut self, node: &Partition, automorphisms: &[Vec<u32>]) {
        for automorphism in &automorphisms[self.learnt..] {
            if automorphism.iter().zip(&node.colours).all(|(&to, &colour)| node.colours[to as usize] == colour) {
                self.parents.extend(self.parents.len() as u32..node.order.len() as u32);
                for (from, &to) in (0..).zip(automorphism) {
                    let left = self.find(from);
                    let right = self.find(to);
                    self.parents[left.max(right) as usize] = left.min(right);
                }
            }
        }
        self.learnt = automorphisms.len();
    }

    fn find(&self, mut vertex: u32) -> u32 {
        while let Some(&parent) = self.parents.get(vertex as usize).filter(|&&parent| parent != vertex) {
            vertex = parent;
        }
        vertex
    }
}
