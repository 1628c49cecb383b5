//! Numbers the nodes of a [`Tree`](super::tree::Tree), with a cache of those that were met last.

use std::hint::select_unpredictable;

use wide::bytemuck::cast;
use wide::u32x8;

use super::key_list::{KeyList, Packed};
use super::keys::Keys;
use crate::{Budget, OutOfMemory};

/// Up to four words of a state, or the numbers of up to eight children. The rest is zeros.
pub(super) type Node = u32x8;

/// A state's neighbours mostly repeat its nodes, so a cache that fits into the processor's catches most lookups.
const RECENT: usize = 1 << 12;
/// Added to the index of a miss, it stands in for that node's number. Real numbers are lower.
const PENDING: u32 = 1 << 31;

pub(super) struct Nodes {
    keys: Keys<Packed>,
    recent: Box<[Node; RECENT]>,
    recent_numbers: Box<[u32; RECENT]>,
    /// While many are interned: those that the cache lacks, their numbers, and the places that wait for one of them.
    missed: Vec<Node>,
    found: Vec<u32>,
    waiting: Vec<u32>,
}

#[inline(always)]
pub(super) fn differ(left: Node, right: Node) -> bool {
    Packed::differ(left, right)
}

/// A node's place in the cache, by a hash that is quick more than good.
#[inline(always)]
fn slot(node: Node) -> usize {
    let words: [u64; 4] = cast(node);
    let sum = (words[0] ^ words[1].rotate_left(17)).wrapping_add(words[2].rotate_left(41) ^ words[3].rotate_left(54));
    ((sum ^ sum >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RECENT.ilog2())) as usize
}

/// Makes a buffer at least this long. What it holds does not matter.
#[inline(always)]
pub(super) fn lengthen<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    if buffer.len() < len {
        buffer.resize(len, T::default());
    }
    &mut buffer[..len]
}

impl Nodes {
    pub fn new(budget: &Budget) -> Self {
        let mut nodes = Self {
            keys: Keys::new(Packed::default(), budget),
            recent: vec![Node::default(); RECENT].try_into().ok().expect("it has this length"),
            recent_numbers: Box::new([0; RECENT]),
            missed: Vec::new(),
            found: Vec::new(),
            waiting: Vec::new(),
        };
        nodes.forget();
        nodes
    }

    /// Empties the cache: each slot gets a node that belongs in another, and so is never found there.
    #[cold]
    fn forget(&mut self) {
        let zero = Node::default();
        let other = Node::splat(1);
        assert_ne!(slot(zero), slot(other));
        self.recent.fill(zero);
        self.recent[slot(zero)] = other;
    }

    pub fn len(&self) -> u32 {
        self.keys.len()
    }

    #[inline(always)]
    pub fn get(&self, number: u32) -> Node {
        self.keys.key(number)
    }

    /// The number of a node, unless it is unknown.
    pub fn find(&mut self, node: &Node) -> Option<u32> {
        self.through_cache(*node, |keys| keys.find(*node).ok_or(())).ok()
    }

    /// The number of a node, which is added if it is new.
    pub fn intern(&mut self, node: &Node) -> Result<u32, OutOfMemory> {
        self.through_cache(*node, |keys| Ok(keys.intern(*node)?.0))
    }

    #[inline(always)]
    fn through_cache<E>(&mut self, node: Node, find: impl Fn(&mut Keys<Packed>) -> Result<u32, E>) -> Result<u32, E> {
        let slot = slot(node);
        if differ(self.recent[slot], node) {
            self.recent_numbers[slot] = find(&mut self.keys)?;
            self.recent[slot] = node;
        }
        Ok(self.recent_numbers[slot])
    }

    /// Starts to intern at most this many nodes together. [`Self::finish`] must follow.
    #[inline(always)]
    pub fn lookups(&mut self, most: usize) -> Lookups<'_> {
        Lookups {
            recent: &mut self.recent,
            recent_numbers: &mut self.recent_numbers,
            missed: lengthen(&mut self.missed, most),
            waiting: lengthen(&mut self.waiting, most),
            open: Open::default(),
        }
    }

    /// Interns the nodes that the cache lacked, in order, and puts their numbers in their places.
    #[inline(never)]
    pub fn finish(&mut self, open: Open, numbers: &mut [u32]) -> Result<(), OutOfMemory> {
        let missed = &self.missed[..open.missed];
        let found = lengthen(&mut self.found, open.missed);
        let recent_numbers = &mut *self.recent_numbers;
        // Of the nodes that share a slot, the last is the one that stayed in it.
        let outcome = self.keys.intern_all(missed, |index, number| {
            found[index] = number;
            recent_numbers[slot(missed[index])] = number;
        });
        if outcome.is_err() {
            self.forget();
            return outcome;
        }
        for &place in &self.waiting[..open.waiting] {
            numbers[place as usize] = found[(numbers[place as usize] - PENDING) as usize];
        }
        Ok(())
    }
}

/// Asks the cache for many nodes, and keeps those that it lacks for [`Nodes::finish`].
pub(super) struct Lookups<'a> {
    recent: &'a mut [Node; RECENT],
    recent_numbers: &'a mut [u32; RECENT],
    missed: &'a mut [Node],
    waiting: &'a mut [u32],
    pub open: Open,
}

/// How many nodes the cache lacked, and how many places wait for their numbers.
#[derive(Clone, Copy, Default)]
pub(super) struct Open {
    missed: usize,
    waiting: usize,
}

impl Lookups<'_> {
    /// Puts the node's number in its place, or else a stand-in that [`Nodes::finish`] will replace.
    ///
    /// A node that is missed enters the cache at once, as it is most likely to come again in the same batch. Nothing
    /// branches, as hits are too random for that to pay.
    #[inline(always)]
    pub fn ask(&mut self, node: Node, numbers: &mut [u32], place: usize) {
        let slot = slot(node);
        let is_missed = differ(std::mem::replace(&mut self.recent[slot], node), node);
        let number = select_unpredictable(is_missed, PENDING + self.open.missed as u32, self.recent_numbers[slot]);
        self.recent_numbers[slot] = number;
        numbers[place] = number;
        self.missed[self.open.missed] = node;
        self.open.missed += usize::from(is_missed);
        self.waiting[self.open.waiting] = place as u32;
        self.open.waiting += usize::from(number >= PENDING);
    }
}
