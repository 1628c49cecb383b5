//! Sorts states by their owners, sends them, and keeps count of what is on its way.

use unweave_model::{Batch, InstanceId};

use super::message::{Channel, Tag, Terms};
use crate::hash::{scale, scramble};
use crate::mailbox::Topic;
use crate::store::Compact;

/// The words of the states that were sent last. Most duplicates are close together.
const RECENT_WORDS: usize = 1 << 14;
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
    worker: usize,
    is_compact: bool,
    /// The words that decide who owns a state, each with the mask of its bits that do. A narrow state has all here.
    owner_words: Vec<(usize, u64)>,
    /// The places of the successors at hand that others own.
    foreign: Vec<u32>,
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
fn quick_hash(words: usize, word: impl Fn(usize) -> u64) -> u32 {
    let mut factor = FIRST_FACTOR;
    let mut sum = 0u64;
    for index in 0..words {
        sum = sum.wrapping_add(word(index).wrapping_mul(factor));
        factor = factor.wrapping_add(FACTOR_STEP);
    }
    ((sum ^ sum >> 32).wrapping_mul(FIRST_FACTOR) >> 32) as u32
}

impl Router {
    pub fn new(channel: Channel, words: usize, terms: &Terms) -> Self {
        let workers = channel.workers();
        let slots = 1 << (RECENT_WORDS / words).max(2).ilog2();
        let masks = terms.owner_bits.clone().unwrap_or_else(|| vec![u64::MAX; words]);
        let mut router = Self {
            worker: channel.mailbox.worker(),
            channel,
            words,
            is_compact: terms.is_compact,
            owner_words: masks.into_iter().enumerate().filter(|&(_, mask)| mask != 0 || words <= 2).collect(),
            foreign: Vec::new(),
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
        let slot = self.slot(&state);
        while self.slot(&state) == slot {
            state[0] += 1;
        }
        self.recent[slot * self.words] = state[0];
    }

    /// The bytes that its cache and the states on their way to this worker can take.
    pub fn bytes(&self) -> u64 {
        ((self.recent.len() + self.window * (self.piles.len() - 1)) * size_of::<u64>()) as u64
    }

    #[inline(always)]
    fn owner(&self, state: &[u64]) -> usize {
        if self.is_compact {
            return self.owner_of_fingerprint(Compact::fingerprint(state));
        }
        let words = &self.owner_words[..];
        scale(quick_hash(words.len(), |index| state[words[index].0] & words[index].1), self.piles.len())
    }

    #[inline(always)]
    fn owner_of_fingerprint(&self, fingerprint: u64) -> usize {
        scale(scramble(fingerprint) as u32, self.piles.len())
    }

    #[inline(always)]
    fn slot(&self, state: &[u64]) -> usize {
        quick_hash(state.len(), |index| state[index]) as usize & self.recent_mask
    }

    /// The states that wait for this worker's own store.
    #[inline]
    pub fn own_len(&self) -> usize {
        self.piles[self.worker].len
    }

    /// Puts those successors of a stored state on their owners' piles that are wanted, and were not sent lately.
    #[inline(always)]
    pub fn route(&mut self, parent: u32, successors: &Batch, is_wanted: impl Fn(InstanceId) -> bool) {
        self.make_room(successors.len());
        match self.words {
            1 if !self.is_compact => self.route_narrow::<1>(parent, successors, is_wanted),
            2 if !self.is_compact => self.route_narrow::<2>(parent, successors, is_wanted),
            _ => {
                let wanted =
                    successors.labels().iter().zip(successors.states()).filter(|(label, _)| is_wanted(**label));
                wanted.for_each(|(&label, state)| self.route_one(self.owner(state), state, Tag::new(parent, label)));
            }
        }
    }

    /// Every state is written, own and wanted or not, as that is too random for a branch to pay.
    #[inline(always)]
    fn route_narrow<const WORDS: usize>(
        &mut self,
        parent: u32,
        successors: &Batch,
        is_wanted: impl Fn(InstanceId) -> bool,
    ) {
        let labels = successors.labels();
        let states = &successors.flat().as_chunks::<WORDS>().0[..labels.len()];
        let masks: [u64; WORDS] = std::array::from_fn(|word| self.owner_words[word].1);
        let workers = self.piles.len();
        let worker = self.worker;
        let own = &mut self.piles[worker];
        let own_states = &mut own.states.as_chunks_mut::<WORDS>().0[own.len..][..labels.len()];
        let own_tags = &mut own.tags[own.len..][..labels.len()];
        let foreign = &mut self.foreign[..labels.len()];
        let mut kept = 0;
        let mut sent = 0;
        for place in 0..labels.len() {
            let state = states[place];
            let is_own = scale(quick_hash(WORDS, |word| state[word] & masks[word]), workers) == worker;
            let is_wanted = is_wanted(labels[place]);
            own_states[kept] = state;
            own_tags[kept] = Tag::new(parent, labels[place]).0;
            foreign[sent] = place as u32;
            kept += usize::from(is_wanted & is_own);
            sent += usize::from(is_wanted & !is_own);
        }
        own.len += kept;
        for index in 0..sent {
            let place = self.foreign[index] as usize;
            self.route_one(self.owner(&states[place]), &states[place], Tag::new(parent, labels[place]));
        }
    }

    /// The own store has a cache of its own.
    #[inline(always)]
    fn route_one(&mut self, owner: usize, state: &[u64], tag: Tag) {
        if owner == self.worker || !self.remember(state) {
            self.pile_up(owner, state, tag);
        }
    }

    /// Puts a state into the cache, and tells whether it was there.
    #[inline(always)]
    fn remember(&mut self, state: &[u64]) -> bool {
        let first = self.slot(state) * state.len();
        let recent = &mut self.recent[first..][..state.len()];
        let mut difference = 0;
        for word in 0..state.len() {
            difference |= std::mem::replace(&mut recent[word], state[word]) ^ state[word];
        }
        difference == 0
    }

    /// Puts a state on its owner's pile, even if it was sent lately.
    pub fn push(&mut self, state: &[u64], tag: Tag) {
        self.make_room(1);
        self.pile_up(self.owner(state), state, tag);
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
            self.foreign.resize(self.foreign.len().max(capacity), 0);
        }
        self.measure_room();
    }

    fn measure_room(&mut self) {
        self.room = self.piles.iter().map(|pile| pile.tags.len() - pile.len).min().unwrap_or(0);
    }

    /// Takes this worker's own pile out, which spares a copy. It must be given back before anything more is routed.
    pub fn borrow_own_pile(&mut self) -> Pile {
        std::mem::take(&mut self.piles[self.worker])
    }

    pub fn return_own_pile(&mut self, pile: Pile) {
        self.piles[self.worker] = Pile { len: 0, ..pile };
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
        fingerprints.for_each(|fingerprint| piles[self.owner_of_fingerprint(fingerprint)].push(fingerprint));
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
