//! States that every lemma must allow: reachable ones of small sizes, and those that no lemma could rule out.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use unweave_model::{Engine, Interpreter, Successors};

use super::cube::{Literal, Test};
use super::vocabulary::Vocabulary;

/// The states of one block.
const BLOCK: usize = 1 << 14;

/// The most words of states that are kept for one size.
const WORDS: usize = 1 << 21;

/// States of one size, with the truth of each test that was asked about, as one bit for each state.
struct Block {
    states: Vec<u64>,
    truths: FxHashMap<Test, Vec<u64>>,
}

/// The sample at one size. It grows by long random runs that keep all successors of the states on their way.
pub(super) struct Sample {
    pub size: u32,
    pub vocabulary: Rc<Vocabulary>,
    engine: Box<dyn Engine>,
    blocks: Vec<Block>,
    hashes: FxHashSet<u64>,
    /// The states that were not expanded, by index.
    frontier: Vec<u32>,
    /// How many at the end of the frontier come from the last expansion.
    fresh: usize,
    random: fastrand::Rng,
    pub work: u64,
}

/// A state of the sample, and nodes in it.
pub(super) struct Match {
    pub state: Vec<u64>,
    pub nodes: Vec<u32>,
}

impl Sample {
    /// The start states, unless one faults or breaks an invariant.
    pub fn new(size: u32, vocabulary: Rc<Vocabulary>, engine: Box<dyn Engine>) -> Option<Self> {
        let starts = Interpreter::new(vocabulary.model.clone()).start_states().ok()?;
        let mut sample = Self {
            size,
            vocabulary,
            engine,
            blocks: Vec::new(),
            hashes: FxHashSet::default(),
            frontier: Vec::new(),
            fresh: 0,
            random: fastrand::Rng::with_seed(size.into()),
            work: 0,
        };
        for state in starts.states() {
            sample.engine.inspect(state).ok()?.is_none().then(|| sample.add(state))?;
        }
        Some(sample)
    }

    pub fn add(&mut self, state: &[u64]) {
        let mix = |hash: u64, word: &u64| {
            let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as u64 ^ product as u64
        };
        let index = self.hashes.len();
        if !self.hashes.insert(state.iter().fold(0x2545_f491_4f6c_dd1d, mix)) {
            return;
        }
        if index.is_multiple_of(BLOCK) {
            self.blocks.push(Block { states: Vec::new(), truths: FxHashMap::default() });
        }
        self.blocks[index / BLOCK].states.extend(state);
        self.frontier.push(index as u32);
        self.fresh += 1;
    }

    /// Expands up to this many states, and tells whether there are more.
    pub fn grow(&mut self, count: u32) -> bool {
        let words = self.vocabulary.model.words();
        for _ in 0..count {
            if self.frontier.is_empty() || self.hashes.len() * words > WORDS {
                return false;
            }
            let goes_on = self.fresh > 0 && self.random.u8(..64) > 0;
            let first = if goes_on { self.frontier.len() - self.fresh } else { 0 };
            let chosen = self.random.u32(first as u32..self.frontier.len() as u32);
            let index = self.frontier.swap_remove(chosen as usize) as usize;
            let state = self.blocks[index / BLOCK].states[index % BLOCK * words..][..words].to_vec();
            self.expand(&state);
        }
        true
    }

    /// Adds the successors of a state.
    pub fn expand(&mut self, state: &[u64]) {
        let mut successors = Successors::new(state.len());
        self.fresh = 0;
        if self.engine.inspect(state) == Ok(None) && self.engine.expand(state, &mut successors).is_ok() {
            successors.moved.states().for_each(|next| self.add(next));
        }
        self.engine.take_output();
        self.work += 40 + 10 * successors.moved.len() as u64;
    }

    /// A state and distinct nodes that satisfy all the literals.
    pub fn find(&mut self, sorts: &[u8], literals: &[Literal]) -> Option<Match> {
        let words = self.vocabulary.model.words();
        let mut matches = Vec::new();
        for nodes in self.vocabulary.assignments(sorts) {
            let tests: Vec<_> =
                literals.iter().map(|literal| self.vocabulary.test(literal.atom, sorts, &nodes)).collect();
            for block in &mut self.blocks {
                let count = block.states.len() / words;
                matches.clear();
                matches.resize(count.div_ceil(64), u64::MAX);
                matches[(count - 1) / 64] >>= count.wrapping_neg() % 64;
                for (&test, literal) in tests.iter().zip(literals) {
                    let flip = u64::from(literal.is_positive).wrapping_sub(1);
                    let truths = block.truths(test, words, &mut self.work);
                    matches.iter_mut().zip(truths).for_each(|(matches, truths)| *matches &= truths ^ flip);
                }
                self.work += (2 + matches.len() as u64 / 32) * tests.len() as u64;
                if let Some(word) = matches.iter().position(|&word| word != 0) {
                    let index = word * 64 + matches[word].trailing_zeros() as usize;
                    return Some(Match { state: block.states[index * words..][..words].to_vec(), nodes });
                }
            }
        }
        None
    }
}

impl Block {
    /// The bits for all states. A last entry holds the number of states that they were computed for.
    fn truths(&mut self, test: Test, words: usize, work: &mut u64) -> &[u64] {
        let count = self.states.len() / words;
        let truths = self.truths.entry(test).or_default();
        let known = truths.pop().unwrap_or(0) as usize;
        truths.resize(count.div_ceil(64), 0);
        for index in known..count {
            truths[index / 64] |= u64::from(test.holds(&self.states[index * words..])) << (index % 64);
        }
        *work += (count - known) as u64 / 8;
        truths.push(count as u64);
        truths
    }
}
