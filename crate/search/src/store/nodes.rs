//! Numbers the nodes of a [`Tree`](super::tree::Tree), with a cache of those that were met last.

use std::hint::{black_box, select_unpredictable};

use wide::bytemuck::{cast, cast_slice};
use wide::u32x8;

use super::key_list::{KeyList, Packed};
use super::keys::Keys;
use crate::{Budget, OutOfMemory};

/// Up to four words of a state, or the numbers of up to eight children. The rest is zeros.
pub(super) type Node = u32x8;

/// A state's neighbours mostly repeat its nodes, so a small cache catches most lookups.
const RECENT: usize = 1 << 13;
/// Added to the index of a miss, it stands in for that node's number. Real numbers are lower.
const PENDING: u32 = 1 << 31;

pub(super) struct Nodes {
    keys: Keys<Packed>,
    recent: Box<[Node; RECENT]>,
    recent_numbers: Box<[u32; RECENT]>,
    /// While many are interned: the nodes, where their numbers belong, their slots, and the numbers of those missed.
    asked: Vec<Node>,
    places: Vec<u32>,
    slots: Vec<u32>,
    found: Vec<u32>,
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
        let Ok(recent) = vec![Node::default(); RECENT].try_into() else { unreachable!("it has this length") };
        let mut nodes = Self {
            keys: Keys::new(Packed::default(), budget),
            recent,
            recent_numbers: Box::new([0; RECENT]),
            asked: Vec::new(),
            places: Vec::new(),
            found: Vec::new(),
            slots: Vec::new(),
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

    /// Room for nodes that [`Self::intern_all`] is to number, and for the place of each one's number.
    #[inline(always)]
    pub fn room(&mut self, most: usize) -> (&mut [Node], &mut [u32]) {
        (lengthen(&mut self.asked, most), lengthen(&mut self.places, most))
    }

    /// Puts the numbers of the first nodes in [`Self::room`] in their places. New nodes are numbered in that order.
    #[inline(never)]
    pub fn intern_all(&mut self, count: usize, numbers: &mut [u32]) -> Result<(), OutOfMemory> {
        self.warm(count);
        let (missed, waiting) = self.ask_cache(count, numbers);
        let slots = &self.slots[..missed];
        let found = lengthen(&mut self.found, missed);
        let recent_numbers = &mut *self.recent_numbers;
        // Of the nodes that share a slot, the last is the one that stayed in it.
        let outcome = self.keys.intern_all(&self.asked[..missed], |index, number| {
            found[index] = number;
            recent_numbers[slots[index] as usize % RECENT] = number;
        });
        if outcome.is_err() {
            self.forget();
            return outcome;
        }
        for &place in &self.places[..waiting] {
            numbers[place as usize] = found[(numbers[place as usize] - PENDING) as usize];
        }
        Ok(())
    }

    /// Finds the nodes' slots, and reads them in a loop so short that the loads overlap.
    #[inline(always)]
    fn warm(&mut self, count: usize) {
        let slots = lengthen(&mut self.slots, count);
        for (index, &node) in self.asked[..count].iter().enumerate() {
            slots[index] = slot(node) as u32;
        }
        let lanes: &[u32] = cast_slice(&self.recent[..]);
        let mut touched = 0;
        for &slot in &*slots {
            let slot = slot as usize % RECENT;
            touched ^= lanes[slot * size_of::<Node>() / size_of::<u32>()] ^ self.recent_numbers[slot];
        }
        black_box(touched);
    }

    /// Gives each place a number or a stand-in. Keeps and counts the nodes that were missed, and the places that wait.
    ///
    /// A node that is missed enters the cache at once, as it is most likely to come again in the same batch. Nothing
    /// branches, as hits are too random for that to pay.
    #[inline(never)]
    fn ask_cache(&mut self, count: usize, numbers: &mut [u32]) -> (usize, usize) {
        let asked = &mut self.asked[..count];
        let places = &mut self.places[..count];
        let slots = &mut self.slots[..count];
        let recent = &mut *self.recent;
        let recent_numbers = &mut *self.recent_numbers;
        let mut missed = 0;
        let mut waiting = 0;
        for index in 0..count {
            let node = asked[index];
            let slot = slots[index] as usize % RECENT;
            let is_missed = differ(std::mem::replace(&mut recent[slot], node), node);
            let number = select_unpredictable(is_missed, PENDING + missed as u32, recent_numbers[slot]);
            recent_numbers[slot] = number;
            numbers[places[index] as usize] = number;
            asked[missed] = node;
            slots[missed] = slot as u32;
            missed += usize::from(is_missed);
            places[waiting] = places[index];
            waiting += usize::from(number >= PENDING);
        }
        (missed, waiting)
    }
}
