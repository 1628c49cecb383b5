//! Collapse compression, after Holzmann: numbers wide states, losing nothing.
//!
//! A state is cut into parts, and each part is replaced by its number in a dictionary of its own. These numbers make up
//! the state's row, and the row's number is the state's. A successor is compared with the state that it came from, and
//! only the parts that differ are looked up.
//!
//! Where best to cut shows only in the states. So the store looks at them from time to time, and may then move all of
//! them to new parts. They keep their numbers.

use wide::bytemuck::cast;
use wide::u32x4;

use super::cuts::{self, Cut, SAMPLED, Sample};
use super::dictionary::Dictionary;
use super::key_list::{LANES, Packed, Row};
use super::keys::Keys;
use crate::hash::{scale, scramble};
use crate::{Budget, OutOfMemory};

/// The cuts are first reviewed at one state for each kilobyte of the budget, within these bounds. A review does not pay
/// in a small search, but a small budget must not be spent on poor cuts.
const EARLIEST_REVIEW: u64 = 1 << 12;
const LATEST_REVIEW: u64 = 1 << 14;
/// They are reviewed again whenever the number of states has grown by this factor.
const REVIEW_FACTOR: u32 = 4;
/// New cuts must cost at most this share of the old ones.
const WORTH_MOVING: f32 = 0.8;
/// States that are recalled in their order have their parts fetched together, this many at a time.
const READ_AHEAD: u32 = 32;

struct Part {
    cut: Cut,
    lane: usize,
    /// A verbatim part has none.
    dictionary: Option<Dictionary>,
}

pub(super) struct Collapse {
    words: usize,
    budget: Budget,
    /// None until the first state comes.
    parts: Vec<Part>,
    /// For each pair of words, the bits that stand for their parts. With an odd number, the last word is in two pairs.
    part_bits: Vec<u32x4>,
    rows: Keys<Packed>,
    next_review: u32,
    /// For each lane of a row, the index of its part.
    lane_parts: [u8; LANES],
    recalled: Recalled,
    origins: Origins,
    batch: Batch,
}

/// The state that was recalled last. The next mostly has the same parts.
struct Recalled {
    number: u32,
    state: Vec<u64>,
    row: Row,
}

/// Stored states with which those of the next batch are compared. There is always one, from position 0 on.
struct Origins {
    states: Vec<u64>,
    rows: Vec<Row>,
    /// The position in the batch of the first state that each is for.
    starts: Vec<usize>,
}

impl Origins {
    /// Has the batch, from this position on, compared with this state.
    #[inline(always)]
    fn note(&mut self, position: usize, state: &[u64], row: &Row) {
        while self.starts.last().is_some_and(|&start| start >= position) {
            self.starts.pop();
        }
        self.states.truncate(self.starts.len() * state.len());
        self.rows.truncate(self.starts.len());
        self.states.extend_from_slice(state);
        self.rows.push(*row);
        self.starts.push(position);
    }
}

/// What interning many states at once takes.
#[derive(Default)]
struct Batch {
    rows: Vec<Row>,
    /// For each state, a bit for each part in which it differs from its origin.
    changes: Vec<u32>,
    /// The states in which one part differs, and where that part lies in each.
    changed: Vec<u32>,
    places: Vec<u32>,
    /// The numbers of those parts, and in the end of the states.
    numbers: Vec<u32>,
}

/// Makes a buffer at least this long. What it holds does not matter.
#[inline(always)]
fn lengthen<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    if buffer.len() < len {
        buffer.resize(len, T::default());
    }
    &mut buffer[..len]
}

#[inline(always)]
fn put_word(row: &mut Row, lane: usize, word: u64) {
    row[lane % LANES] = word as u32;
    row[(lane + 1) % LANES] = (word >> 32) as u32;
}

#[inline(always)]
fn differing_lanes(left: Row, right: Row) -> u32 {
    let left: [u32x4; 4] = cast(left);
    let right: [u32x4; 4] = cast(right);
    (0..4).fold(0, |lanes, quarter| lanes | (!left[quarter].simd_eq(right[quarter])).to_bitmask() << (4 * quarter))
}

/// A bit for each part in which two states differ.
#[inline(always)]
fn changes(part_bits: &[u32x4], state: &[u64], origin: &[u64]) -> u32 {
    let pair = |words: &[u64; 2]| -> u32x4 { cast(*words) };
    let differing = |new: &[u64; 2], old: &[u64; 2], bits: u32x4| bits & !pair(new).simd_eq(pair(old));
    let (Some(new), Some(old), Some(&bits)) = (state.last_chunk(), origin.last_chunk(), part_bits.last()) else {
        unreachable!("a wide state has a pair of words")
    };
    let mut changes = differing(new, old, bits);
    for ((new, old), &bits) in state.as_chunks().0.iter().zip(origin.as_chunks().0).zip(part_bits) {
        changes |= differing(new, old, bits);
    }
    let [low, high]: [u64; 2] = cast(changes);
    ((low | high) >> 32 | low | high) as u32
}

impl Collapse {
    /// An empty store for states of `words` words, which is more than 2.
    pub fn new(words: usize, budget: &Budget) -> Self {
        Self {
            words,
            budget: budget.clone(),
            parts: Vec::new(),
            part_bits: Vec::new(),
            rows: Keys::new(Packed::default(), budget),
            next_review: 0,
            lane_parts: [0; LANES],
            // In every dictionary, zeros have the number 0.
            recalled: Recalled { number: 0, state: vec![0; words], row: Row::default() },
            origins: Origins { states: vec![0; words], rows: vec![Row::default()], starts: vec![0] },
            batch: Batch::default(),
        }
    }

    /// An empty store with these parts.
    fn with_cuts(&self, cuts: Vec<Cut>) -> Result<Self, OutOfMemory> {
        let mut store = Self::new(self.words, &self.budget);
        let mut bits = Vec::new();
        let mut lane = 0;
        for cut in cuts {
            bits.resize(cut.words.end, [1_u32 << store.parts.len(); 2]);
            let dictionary = (!cut.is_verbatim).then(|| Dictionary::new(cut.words.len(), &self.budget)).transpose()?;
            let next_lane = lane + cut.lanes();
            store.lane_parts[lane..next_lane].fill(store.parts.len() as u8);
            store.parts.push(Part { cut, lane, dictionary });
            lane = next_lane;
        }
        assert_eq!(bits.len(), self.words);
        let pairs = (0..self.words).step_by(2).map(|first| first.min(self.words - 2));
        store.part_bits = pairs.map(|first| cast([bits[first], bits[first + 1]])).collect();
        Ok(store)
    }

    /// The number of states.
    pub fn len(&self) -> u32 {
        self.rows.len()
    }

    /// The number of a state that is stored.
    pub fn find(&mut self, state: &[u64]) -> Option<u32> {
        if self.len() == 0 {
            return None;
        }
        let row = self.row_of(state, false).ok()??;
        self.rows.find(row)
    }

    /// The number of a state, which is added if it is new.
    pub fn intern(&mut self, state: &[u64]) -> Result<u32, OutOfMemory> {
        self.review_if_due()?;
        let row = self.row_of(state, true)?.expect("its parts were added");
        self.origins.note(0, state, &row);
        Ok(self.rows.intern(row)?.0)
    }

    /// A state's row. Parts that are unknown are added if `adds`, and else it has none.
    #[inline(never)]
    fn row_of(&mut self, state: &[u64], adds: bool) -> Result<Option<Row>, OutOfMemory> {
        let latest = self.origins.rows.len() - 1;
        let mut row = self.origins.rows[latest];
        let mut changes = changes(&self.part_bits, state, &self.origins.states[latest * self.words..]);
        while changes != 0 {
            let Part { cut, lane, dictionary } = &mut self.parts[changes.trailing_zeros() as usize];
            match dictionary {
                None => put_word(&mut row, *lane, state[cut.words.start]),
                Some(dictionary) => match dictionary.number(&state[cut.words.clone()], adds)? {
                    Some(number) => row[*lane] = number,
                    None => return Ok(None),
                },
            }
            changes &= changes - 1;
        }
        Ok(Some(row))
    }

    /// Writes out the state with this number.
    #[inline(never)]
    pub fn recall(&mut self, number: u32, state: &mut [u64]) {
        if self.recalled.number + 1 == number && number.is_multiple_of(READ_AHEAD) {
            self.read_ahead(number);
        }
        let recalled = &mut self.recalled;
        let row = self.rows.key(number);
        let mut changes = differing_lanes(row, recalled.row);
        recalled.number = number;
        recalled.row = row;
        while changes != 0 {
            let index = self.lane_parts[changes.trailing_zeros() as usize % LANES];
            let Part { cut, lane, dictionary } = &mut self.parts[usize::from(index)];
            let value = &mut recalled.state[cut.words.clone()];
            let low = recalled.row[*lane % LANES];
            match dictionary {
                None => value[0] = u64::from(low) | u64::from(recalled.row[(*lane + 1) % LANES]) << 32,
                Some(dictionary) => dictionary.recall(low, value),
            }
            changes &= changes - 1;
        }
        state.copy_from_slice(&recalled.state);
    }

    #[inline(never)]
    fn read_ahead(&mut self, first: u32) {
        let mut rows = [Row::default(); READ_AHEAD as usize];
        (first..self.len()).zip(&mut rows).for_each(|(number, row)| *row = self.rows.key(number));
        for Part { lane, dictionary, .. } in &self.parts {
            dictionary.iter().for_each(|dictionary| dictionary.warm(rows.iter().map(|row| row[lane % LANES])));
        }
    }

    /// Recalls a state, and has the next batch compared with it from this position on.
    #[inline(always)]
    pub fn recall_to_expand(&mut self, number: u32, state: &mut [u64], position: usize) {
        self.recall(number, state);
        self.origins.note(position, state, &self.recalled.row);
    }

    /// The numbers of states that lie one after the other. New ones are numbered in that order.
    pub fn intern_all(&mut self, states: &[u64]) -> Result<&[u32], OutOfMemory> {
        let count = states.len() / self.words;
        if count == 1 {
            lengthen(&mut self.batch.numbers, 1)[0] = self.intern(states)?;
        } else if count > 1 {
            self.review_if_due()?;
            self.intern_batch(states, count)?;
        }
        Ok(&self.batch.numbers[..count])
    }

    /// It goes part by part, so that the lookups of all states overlap, and their loops have the same length.
    fn intern_batch(&mut self, states: &[u64], count: usize) -> Result<(), OutOfMemory> {
        let mut changes = self.compare_with_origins(states, count);
        while changes != 0 {
            self.intern_part(changes.trailing_zeros() as usize, states, count)?;
            changes &= changes - 1;
        }
        let rows = &self.batch.rows[..count];
        self.origins.note(0, &states[(count - 1) * self.words..], &rows[count - 1]);
        self.rows.intern_all(rows, lengthen(&mut self.batch.numbers, count))
    }

    /// Gives each state its origin's row, and notes the parts in which they differ. Says which parts differ in any.
    #[inline(never)]
    fn compare_with_origins(&mut self, states: &[u64], count: usize) -> u32 {
        let Origins { states: origins, rows: origin_rows, starts } = &self.origins;
        let batch = lengthen(&mut self.batch.rows, count).iter_mut().zip(lengthen(&mut self.batch.changes, count));
        let words = self.words;
        let mut origin = 0;
        let mut all = 0;
        for (position, ((row, changed), state)) in batch.zip(states.chunks_exact(words)).enumerate() {
            origin += usize::from(starts.get(origin + 1) == Some(&position));
            *row = origin_rows[origin];
            *changed = changes(&self.part_bits, state, &origins[origin * words..][..words]);
            all |= *changed;
        }
        all
    }

    /// Puts one part into the rows of the states in which it has changed.
    #[inline(never)]
    fn intern_part(&mut self, index: usize, states: &[u64], count: usize) -> Result<(), OutOfMemory> {
        let Part { cut, lane, dictionary } = &mut self.parts[index];
        let Batch { rows, changes, changed, places, numbers } = &mut self.batch;
        let rows = &mut rows[..count];
        let lane = *lane;
        let words = self.words;
        let first = cut.words.start;
        let Some(dictionary) = dictionary else {
            rows.iter_mut().zip(states.chunks_exact(words)).for_each(|(row, state)| put_word(row, lane, state[first]));
            return Ok(());
        };
        let changed = lengthen(changed, count);
        let mut len = 0;
        for (state, changes) in (0..).zip(&changes[..count]) {
            changed[len] = state;
            len += (changes >> index & 1) as usize;
        }
        let places = lengthen(places, len);
        places.iter_mut().zip(&*changed).for_each(|(place, state)| *place = state * words as u32 + first as u32);
        let numbers = lengthen(numbers, len);
        dictionary.intern_all(states, cut.words.len(), places, numbers)?;
        changed.iter().zip(numbers).for_each(|(&state, number)| rows[state as usize][lane % LANES] = *number);
        Ok(())
    }

    #[inline(always)]
    fn review_if_due(&mut self) -> Result<(), OutOfMemory> {
        if self.len() >= self.next_review { self.review() } else { Ok(()) }
    }

    #[cold]
    fn review(&mut self) -> Result<(), OutOfMemory> {
        if self.parts.is_empty() {
            *self = self.with_cuts(cuts::evenly(self.words, LANES))?;
        } else if let Some(cuts) = self.better_cuts()
            && let Ok(moved) = self.moved_to(cuts)
        {
            *self = moved;
        }
        let first = (self.budget.limit() / 1024).clamp(EARLIEST_REVIEW, LATEST_REVIEW) as u32;
        self.next_review = self.len().saturating_mul(REVIEW_FACTOR).max(first);
        Ok(())
    }

    /// Cuts that are clearly better, if there is room for a second copy of the store.
    fn better_cuts(&mut self) -> Option<Vec<Cut>> {
        if self.budget.left() < self.budget.own_limit() / 2 {
            return None;
        }
        let mut sample = Sample::new(self.words, self.len());
        let mut state = vec![0; self.words];
        // One state from each stretch, at a place that follows no pattern of the search.
        let stretch = self.len() / SAMPLED as u32;
        for index in 0..SAMPLED as u32 {
            self.recall(index * stretch + scale(scramble(index.into()) as u32, stretch as usize) as u32, &mut state);
            sample.add(&state);
        }
        let present = sample.cost(&Vec::from_iter(self.parts.iter().map(|part| part.cut.clone())));
        let (cuts, cost) = sample.best_cuts();
        (cost < present * WORTH_MOVING).then_some(cuts)
    }

    /// A store with other parts, and the same states under the same numbers.
    fn moved_to(&mut self, cuts: Vec<Cut>) -> Result<Self, OutOfMemory> {
        let mut moved = self.with_cuts(cuts)?;
        let mut states = vec![0; self.words * READ_AHEAD as usize];
        while moved.len() < self.len() {
            let first = moved.len();
            let count = READ_AHEAD.min(self.len() - first);
            let states = &mut states[..count as usize * self.words];
            (first..).zip(states.chunks_exact_mut(self.words)).for_each(|(number, state)| self.recall(number, state));
            moved.intern_batch(states, count as usize)?;
            assert_eq!(moved.len(), first + count, "different states have different rows");
        }
        Ok(moved)
    }
}
