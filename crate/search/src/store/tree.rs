//! Tree compression: numbers wide states, losing nothing.
//!
//! Runs of a state's words are the leaves of a balanced tree. Each node is replaced by its number in a table, and the
//! numbers of its children make up its parent. States share most of their subtrees, and a root's number is its state's.
//!
//! A successor is compared with the state that it came from, and only the nodes above a difference are looked up.

use std::ops::Range;

use wide::bytemuck::{cast, cast_slice, cast_slice_mut};

use super::nodes::{Node, Nodes, differ, lengthen};
use crate::{Budget, OutOfMemory};

const LEAF_WORDS: usize = 4;
const LANES: usize = 8;
/// With fewer children, each would have nearly as many values as there are states. More make every root longer.
const ROOT_CHILDREN: std::ops::RangeInclusive<usize> = 4..=6;

struct Leaf {
    first_word: usize,
    mask: Node,
    /// Its entry in [`Tree::lanes`], for the loop over leaves.
    lane: usize,
}

impl Leaf {
    /// The leaf of the state that starts at word `start`.
    #[inline(always)]
    fn read(&self, states: &[u64], start: usize) -> Node {
        let first = start + self.first_word;
        let word = |index: usize| states.get(first + index).copied().unwrap_or(0);
        let words: Node = match states.get(first..first + LEAF_WORDS) {
            Some(&[a, b, c, d]) => cast([a, b, c, d]),
            _ => cast([word(0), word(1), word(2), 0]),
        };
        words & self.mask
    }

    /// Also overwrites words of later leaves.
    #[inline(always)]
    fn write(&self, node: Node, state: &mut [u64]) {
        let rest = &mut state[self.first_word..];
        let words: [u64; LEAF_WORDS] = cast(node);
        match rest {
            [first] => *first = words[0],
            [first, second] => [*first, *second, _, _] = words,
            [first, second, third] => [*first, *second, *third, _] = words,
            _ => rest[..LEAF_WORDS].copy_from_slice(&words),
        }
    }
}

/// An inner node of one of the states that are being interned.
#[derive(Clone, Copy, Default)]
struct Change {
    /// Where the state's inner nodes start in [`Batch::inner`].
    row: u32,
    inner: u32,
}

/// Nodes count from the leaves, level by level, and the root is the last.
pub(super) struct Tree {
    words: usize,
    leaves: Vec<Leaf>,
    /// The children of each inner node.
    children: Vec<Range<usize>>,
    /// For each node but the root, where its number lies among the lanes of all inner nodes.
    lanes: Vec<u32>,
    /// The levels between the leaves and the root.
    middle_levels: usize,
    leaf_table: Nodes,
    middle_table: Nodes,
    roots: Nodes,
    /// Each node as it was last met.
    latest: Vec<Node>,
    /// For each inner node, the numbers of its children in `latest`.
    joined: Vec<Node>,
    batch: Batch,
}

/// What interning many states at once takes.
#[derive(Default)]
struct Batch {
    /// All nodes of each stored state that they are compared with, and the position of the first that it is for.
    origins: Vec<Node>,
    origin_starts: Vec<usize>,
    /// For each state, where its origin lies in `origins`.
    origin_offsets: Vec<u32>,
    /// The inner nodes of each state.
    inner: Vec<Node>,
    /// The nodes of one level that differ from their origin's, in order.
    changes: Vec<Change>,
    /// The number of each state.
    numbers: Vec<u32>,
}

/// Cuts a range into parts whose lengths differ by at most one.
fn split(whole: Range<usize>, parts: usize) -> impl Iterator<Item = Range<usize>> {
    let start = move |part: usize| whole.start + (part as u64 * whole.len() as u64 / parts as u64) as usize;
    (0..parts).map(move |part| start(part)..start(part + 1))
}

impl Tree {
    /// A tree for states of `words` words.
    pub fn new(words: usize, budget: &Budget) -> Self {
        let parts = |len: usize, longest: usize| len.div_ceil(longest).max(len.min(*ROOT_CHILDREN.start()));
        let leaf = |run: Range<usize>| {
            let mut mask = [0; LEAF_WORDS];
            mask[..run.len()].fill(u64::MAX);
            Leaf { first_word: run.start, mask: cast(mask), lane: 0 }
        };
        let mut leaves: Vec<Leaf> = split(0..words, parts(words, LEAF_WORDS)).map(leaf).collect();
        let mut children = Vec::new();
        let mut level = 0..leaves.len();
        let mut middle_levels = 0;
        while level.len() > *ROOT_CHILDREN.end() {
            children.extend(split(level.clone(), parts(level.len(), LANES)));
            level = level.end..leaves.len() + children.len();
            middle_levels += 1;
        }
        children.push(level);
        let mut lanes = Vec::new();
        for (first_lane, children) in (0..).step_by(LANES).zip(&children) {
            lanes.extend(first_lane..first_lane + children.len() as u32);
        }
        leaves.iter_mut().zip(&lanes).for_each(|(leaf, &lane)| leaf.lane = lane as usize);
        Self {
            words,
            // Zeros will have the number 0, which makes all zeros a true memory.
            latest: vec![Node::default(); leaves.len() + children.len()],
            joined: vec![Node::default(); children.len()],
            leaves,
            children,
            lanes,
            middle_levels,
            leaf_table: Nodes::new(budget),
            middle_table: Nodes::new(budget),
            roots: Nodes::new(budget),
            batch: Batch::default(),
        }
    }

    /// The number of states.
    pub fn len(&self) -> u32 {
        self.roots.len()
    }

    /// The number of a state that is stored.
    pub fn find(&mut self, state: &[u64]) -> Option<u32> {
        if self.len() == 0 {
            return None;
        }
        self.fold(state, |table, node| table.find(node).ok_or(())).ok()
    }

    /// The number of a state, which is added if it is new.
    pub fn intern(&mut self, state: &[u64]) -> Result<u32, OutOfMemory> {
        if self.len() == 0 {
            self.leaf_table.intern(&Node::default())?;
            if self.middle_levels > 0 {
                self.middle_table.intern(&Node::default())?;
            }
        }
        self.fold(state, Nodes::intern)
    }

    #[inline(always)]
    fn fold<E>(&mut self, state: &[u64], number: impl Fn(&mut Nodes, &Node) -> Result<u32, E>) -> Result<u32, E> {
        for (index, &lane) in self.lanes.iter().enumerate() {
            let (node, table) = match self.leaves.get(index) {
                Some(leaf) => (leaf.read(state, 0), &mut self.leaf_table),
                None => (self.joined[index - self.leaves.len()], &mut self.middle_table),
            };
            if differ(node, self.latest[index]) {
                cast_slice_mut(&mut self.joined)[lane as usize] = number(table, &node)?;
                self.latest[index] = node;
            }
        }
        self.latest[self.lanes.len()] = self.joined[self.joined.len() - 1];
        number(&mut self.roots, &self.latest[self.lanes.len()])
    }

    /// Writes out the state with this number.
    pub fn recall(&mut self, number: u32, state: &mut [u64]) {
        self.latest[self.lanes.len()] = self.roots.get(number);
        for inner in (0..self.children.len()).rev() {
            let first = self.children[inner].start;
            let table = if first < self.leaves.len() { &self.leaf_table } else { &self.middle_table };
            let node = self.latest[self.leaves.len() + inner];
            let mut changed = !node.simd_eq(self.joined[inner]).to_bitmask() as u8;
            self.joined[inner] = node;
            while changed != 0 {
                let lane = changed.trailing_zeros() as usize;
                self.latest[first + lane] = table.get(cast_slice(&self.joined)[inner * LANES + lane]);
                changed &= changed - 1;
            }
        }
        for (index, leaf) in self.leaves.iter().enumerate() {
            leaf.write(self.latest[index], state);
        }
    }

    /// Has the next batch, from this position on, compared with the state that was just recalled or interned.
    pub fn note_origin(&mut self, position: usize) {
        let Batch { origins, origin_starts, .. } = &mut self.batch;
        while origin_starts.last().is_some_and(|&start| start >= position) {
            origin_starts.pop();
        }
        origins.truncate(origin_starts.len() * self.latest.len());
        origins.extend_from_slice(&self.latest);
        origin_starts.push(position);
    }

    /// The numbers of states that lie one after the other. New ones are numbered in that order.
    ///
    /// It goes level by level, so that the lookups of all states overlap.
    pub fn intern_all(&mut self, states: &[u64]) -> Result<&[u32], OutOfMemory> {
        let count = states.len() / self.words;
        if count > 0 && (count == 1 || self.batch.origin_starts.is_empty()) {
            lengthen(&mut self.batch.numbers, 1)[0] = self.intern(&states[..self.words])?;
            if count > 1 {
                self.note_origin(0);
            }
        }
        if count > 1 {
            self.copy_origins(count);
            let mut changes = self.intern_leaves(states, count)?;
            for _ in 0..self.middle_levels {
                changes = self.intern_middle(changes)?;
            }
            self.intern_roots(count)?;
        }
        self.batch.origin_starts.clear();
        Ok(&self.batch.numbers[..count])
    }

    /// Finds each state's origin, and gives it the origin's inner nodes.
    #[inline(never)]
    fn copy_origins(&mut self, count: usize) {
        let Batch { origins, origin_starts, origin_offsets, inner, .. } = &mut self.batch;
        let offsets = lengthen(origin_offsets, count);
        let mut origin = 0;
        for (state, offset) in offsets.iter_mut().enumerate() {
            origin += usize::from(origin_starts.get(origin + 1) == Some(&state));
            *offset = (origin * self.latest.len()) as u32;
        }
        // In the other order this would be a call of `memory.copy` for each state, which is slower.
        let width = self.children.len();
        let inner = lengthen(inner, count * width);
        for node in 0..width {
            let origins = &origins[self.leaves.len() + node..];
            for (state, &offset) in offsets.iter().enumerate() {
                inner[state * width + node] = origins[offset as usize];
            }
        }
    }

    /// Numbers the leaves in which states differ from their origins. Lists their parents as changes, and counts those.
    #[inline(never)]
    fn intern_leaves(&mut self, states: &[u64], count: usize) -> Result<usize, OutOfMemory> {
        let leaves = &self.leaves[..];
        let words = self.words;
        let width = self.children.len();
        let origins = &self.batch.origins[..];
        let changes = lengthen(&mut self.batch.changes, count * width + 1);
        let (nodes, places) = self.leaf_table.room(count * leaves.len());
        let mut asked = 0;
        let mut changed = 0;
        for (state, &offset) in self.batch.origin_offsets[..count].iter().enumerate() {
            let row = state * width;
            let start = state * words;
            let old = &origins[offset as usize..][..leaves.len()];
            let mut previous = usize::MAX;
            for (index, leaf) in leaves.iter().enumerate() {
                let node = leaf.read(states, start);
                if differ(node, old[index]) {
                    nodes[asked] = node;
                    places[asked] = (row * LANES + leaf.lane) as u32;
                    asked += 1;
                    let parent = leaf.lane / LANES;
                    changes[changed] = Change { row: row as u32, inner: parent as u32 };
                    changed += usize::from(parent != previous);
                    previous = parent;
                }
            }
        }
        self.leaf_table.intern_all(asked, cast_slice_mut(&mut self.batch.inner)).map(|()| changed)
    }

    /// Numbers the changed nodes of a level between leaves and roots. Makes their parents the changes, and counts those.
    #[inline(never)]
    fn intern_middle(&mut self, count: usize) -> Result<usize, OutOfMemory> {
        let changes = &mut self.batch.changes[..count];
        let all = &mut self.batch.inner[..];
        let lanes = &self.lanes[self.leaves.len()..];
        let (nodes, places) = self.middle_table.room(count);
        let mut changed = 0;
        let mut previous = u32::MAX;
        for position in 0..count {
            let Change { row, inner } = changes[position];
            let lane = lanes[inner as usize];
            nodes[position] = all[(row + inner) as usize];
            places[position] = row * LANES as u32 + lane;
            let parent = lane / LANES as u32;
            changes[changed] = Change { row, inner: parent };
            changed += usize::from(row + parent != previous);
            previous = row + parent;
        }
        self.middle_table.intern_all(count, cast_slice_mut(all)).map(|()| changed)
    }

    /// Numbers every root, changed or not.
    #[inline(never)]
    fn intern_roots(&mut self, count: usize) -> Result<(), OutOfMemory> {
        let width = self.children.len();
        let all = &self.batch.inner[..];
        let (nodes, places) = self.roots.room(count);
        for state in 0..count {
            nodes[state] = all[(state + 1) * width - 1];
            places[state] = state as u32;
        }
        self.roots.intern_all(count, lengthen(&mut self.batch.numbers, count))
    }
}
