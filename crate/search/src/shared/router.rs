//! Sorts states by their owners, sends them, and keeps count of what is on its way.

use unweave_model::Batch;

use super::message::{Channel, Tag, Terms};
use crate::hash::{scale, scramble};
use crate::mailbox::Topic;
use crate::store::Compact;

/// The words of the states that were routed last. Most duplicates are close together.
const RECENT_WORDS: usize = 1 << 15;
/// The most bytes on their way from one worker to another, and the part of a budget that all of those may take.
const WIDEST_WINDOW: u64 = 4 << 20;
const BUDGET_SHARE: u64 = 32;

const FIRST_FACTOR: u64 = 0xa076_1d64_78bd_642f;
const FACTOR_STEP: u64 = 0xe703_7ed1_a0b4_28da;

/// States for one worker, each with its [`Tag`].
#[derive(Clone, Default)]
pub(super) struct Pile {
    states: Vec<u64>,
    tags: Vec<u64>,
    len: usize,
}

impl Pile {
    pub fn contents(&self, words: usize) -> [&[u64]; 2] {
        [&self.states[..self.len * words], &self.tags[..self.len]]
    }
}

pub(super) struct Router {
    channel: Channel,
    words: usize,
    is_compact: bool,
    piles: Vec<Pile>,
    /// How many more states each pile can take at least.
    room: usize,
    recent: Box<[u64]>,
    recent_mask: usize,
    /// For each worker, the words that it has not confirmed.
    in_flight: Vec<usize>,
    window: usize,
}

/// It only has to spread states evenly, so it takes one product for each word, and no product waits for another.
#[inline(always)]
fn quick_hash(state: &[u64]) -> u64 {
    let mut factor = FIRST_FACTOR;
    let mut sum = 0u64;
    for &word in state {
        sum = sum.wrapping_add(word.wrapping_mul(factor));
        factor = factor.wrapping_add(FACTOR_STEP);
    }
    (sum ^ sum >> 32).wrapping_mul(FIRST_FACTOR)
}

impl Router {
    pub fn new(channel: Channel, words: usize, terms: Terms) -> Self {
        let workers = channel.workers();
        let slots = 1 << (RECENT_WORDS / words).max(2).ilog2();
        let mut router = Self {
            channel,
            words,
            is_compact: terms.is_compact,
            piles: vec![Pile::default(); workers],
            room: 0,
            recent: vec![0; slots * words].into(),
            recent_mask: slots - 1,
            in_flight: vec![0; workers],
            window: (terms.memory / BUDGET_SHARE / workers as u64).min(WIDEST_WINDOW) as usize / size_of::<u64>(),
        };
        router.forget_zeros();
        router
    }

    /// The slot of the state of all zeros gets a state that belongs in another slot, and so is never found there.
    fn forget_zeros(&mut self) {
        let mut state = vec![0; self.words];
        let slot = self.slot(self.hash(&state));
        while self.slot(self.hash(&state)) == slot {
            state[0] += 1;
        }
        self.recent[slot * self.words] = state[0];
    }

    /// The bytes that its cache and the states on their way to this worker can take.
    pub fn bytes(&self) -> u64 {
        ((self.recent.len() + self.window * (self.piles.len() - 1)) * size_of::<u64>()) as u64
    }

    /// A compact store is handed over as hashes, so these must tell the owner.
    #[inline(always)]
    fn hash(&self, state: &[u64]) -> u64 {
        if self.is_compact { scramble(Compact::fingerprint(state)) } else { quick_hash(state) }
    }

    #[inline(always)]
    fn owner(&self, hash: u64) -> usize {
        scale((hash >> 32) as u32, self.piles.len())
    }

    #[inline(always)]
    fn slot(&self, hash: u64) -> usize {
        (hash >> 32) as usize & self.recent_mask
    }

    /// The states that wait for this worker's own store.
    #[inline]
    pub fn own_len(&self, worker: usize) -> usize {
        self.piles[worker].len
    }

    /// Puts the successors of a stored state on their owners' piles, but for those that were routed lately.
    #[inline]
    pub fn route(&mut self, parent: u32, successors: &Batch) {
        self.make_room(successors.len());
        match self.words {
            1 => self.route_narrow::<1>(parent, successors),
            2 => self.route_narrow::<2>(parent, successors),
            _ => self.route_wide(parent, successors),
        }
    }

    /// Every state is written, kept or not, as the outcome is too random for a branch to pay.
    #[inline(always)]
    fn route_narrow<const WORDS: usize>(&mut self, parent: u32, successors: &Batch) {
        for (&label, &state) in successors.labels().iter().zip(successors.flat().as_chunks::<WORDS>().0) {
            let hash = self.hash(&state);
            let slot = self.slot(hash);
            let owner = self.owner(hash);
            let old = std::mem::replace(&mut self.recent.as_chunks_mut().0[slot], state);
            let difference = (0..WORDS).fold(0, |difference, word| difference | old[word] ^ state[word]);
            let pile = &mut self.piles[owner];
            pile.states.as_chunks_mut().0[pile.len] = state;
            pile.tags[pile.len] = Tag::new(parent, label).0;
            pile.len += usize::from(difference != 0);
        }
    }

    fn route_wide(&mut self, parent: u32, successors: &Batch) {
        for (&label, state) in successors.labels().iter().zip(successors.states()) {
            let hash = self.hash(state);
            let first = self.slot(hash) * self.words;
            let recent = &mut self.recent[first..][..self.words];
            if recent.iter().zip(state).any(|(old, new)| old != new) {
                recent.copy_from_slice(state);
                self.pile_up(self.owner(hash), state, Tag::new(parent, label));
            }
        }
    }

    /// Puts a state on its owner's pile, even if it was routed lately.
    pub fn push(&mut self, state: &[u64], tag: Tag) {
        self.make_room(1);
        self.pile_up(self.owner(self.hash(state)), state, tag);
    }

    #[inline(always)]
    fn pile_up(&mut self, owner: usize, state: &[u64], tag: Tag) {
        let pile = &mut self.piles[owner];
        pile.states[pile.len * state.len()..][..state.len()].copy_from_slice(state);
        pile.tags[pile.len] = tag.0;
        pile.len += 1;
    }

    #[inline(always)]
    fn make_room(&mut self, count: usize) {
        if self.room < count {
            self.grow(count);
        }
        self.room -= count;
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        for pile in &mut self.piles {
            let capacity = pile.tags.len().max(pile.len + count + pile.len / 2);
            pile.tags.resize(capacity, 0);
            pile.states.resize(capacity * self.words, 0);
        }
        self.measure_room();
    }

    fn measure_room(&mut self) {
        self.room = self.piles.iter().map(|pile| pile.tags.len() - pile.len).min().unwrap_or(0);
    }

    /// Takes this worker's own pile out, which spares a copy. It must be given back before anything more is routed.
    pub fn borrow_pile(&mut self, worker: usize) -> Pile {
        std::mem::take(&mut self.piles[worker])
    }

    pub fn return_pile(&mut self, worker: usize, pile: Pile) {
        self.piles[worker] = Pile { len: 0, ..pile };
        self.measure_room();
    }

    /// Sends and empties every pile.
    pub fn send(&mut self, topic: Topic) {
        for (worker, pile) in self.piles.iter_mut().enumerate().filter(|(_, pile)| pile.len > 0) {
            self.channel.mailbox.send_words(worker, self.channel.job, topic, pile.contents(self.words));
            self.in_flight[worker] += std::mem::take(&mut pile.len) * (self.words + 1);
        }
        self.measure_room();
    }

    /// Sends the fingerprints of a compact store to their owners.
    pub fn send_fingerprints(&mut self, fingerprints: impl Iterator<Item = u64>) {
        let mut piles = vec![Vec::new(); self.piles.len()];
        fingerprints.for_each(|fingerprint| piles[self.owner(scramble(fingerprint))].push(fingerprint));
        for (worker, pile) in piles.iter().enumerate().filter(|(_, pile)| !pile.is_empty()) {
            self.channel.mailbox.send_words(worker, self.channel.job, Topic::Hashes, [pile, &[]]);
            self.in_flight[worker] += pile.len();
        }
    }

    /// Notes that a worker has taken in so many words.
    pub fn confirm(&mut self, worker: usize, words: usize) {
        self.in_flight[worker] -= words;
    }

    /// Whether some worker is so far behind that nothing more may be sent.
    pub fn is_congested(&self) -> bool {
        self.in_flight.iter().any(|&words| words > self.window)
    }

    /// Whether all that was sent has been taken in.
    pub fn is_drained(&self) -> bool {
        self.in_flight.iter().all(|&words| words == 0)
    }
}
