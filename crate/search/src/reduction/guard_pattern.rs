//! Finds out, all at once, which conjuncts of the guards are false in a state.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use unweave_model::{Arrange, BitMatrix, Needs, Test, bits};

/// Tests of fields that lie within so many bits share one table.
const WINDOW_BITS: u32 = 8;

/// What a transition or a failure needs, as in [`Needs`].
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Guard {
    /// Each conjunct's bit in a pattern, with its row of enablers.
    pub conjuncts: Vec<(u32, u32)>,
    pub rest: u32,
}

/// The guards of all transitions and failures. Their *pattern* in a state has a bit for each conjunct that is false.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Guards {
    pub list: Vec<Guard>,
    /// For each conjunct, the guards that have it.
    pub sharers: BitMatrix,
    /// What makes up each word of a pattern.
    words: Vec<Word>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Word {
    windows: Vec<Window>,
    /// The tests that no window covers, each with its bit.
    others: Vec<(Test, u32)>,
}

/// A few bits of the state, with the conjuncts that each of their values makes false.
#[derive(Clone, Serialize, Deserialize)]
struct Window {
    offset: u32,
    width: u32,
    falsified: Vec<u64>,
}

/// The first bit that a test of one field reads, and the one after its last.
fn span(test: &Test) -> Option<(u32, u32)> {
    if let &Test::Field { offset, width, .. } = test { Some((offset, offset + width)) } else { None }
}

impl Guards {
    pub fn new(needs: &[&Needs]) -> Self {
        let mut numbers = FxHashMap::default();
        let all = needs.iter().flat_map(|needs| &needs.conjuncts);
        let mut distinct: Vec<_> = all.filter(|&conjunct| numbers.insert(conjunct, 0).is_none()).collect();
        distinct.arrange_by_key(|(test, _)| span(test).map_or(u32::MAX, |(start, _)| start));
        numbers.extend(distinct.iter().copied().zip(0..));
        let guard = |needs: &&Needs| Guard {
            conjuncts: needs.conjuncts.iter().map(|conjunct| (numbers[conjunct], conjunct.1)).collect(),
            rest: needs.rest,
        };
        let list: Vec<_> = needs.iter().map(guard).collect();
        let mut sharers = BitMatrix::new(distinct.len(), list.len());
        for (index, guard) in list.iter().enumerate() {
            guard.conjuncts.iter().for_each(|&(conjunct, _)| sharers.set(conjunct as usize, index, true));
        }
        Self { list, sharers, words: distinct.chunks(64).map(Word::new).collect() }
    }

    /// The length of a pattern.
    pub fn words(&self) -> usize {
        self.words.len()
    }

    /// Fills in the pattern of `state`.
    #[inline]
    pub fn evaluate(&self, state: &[u64], pattern: &mut [u64]) {
        for (word, falsified) in self.words.iter().zip(pattern) {
            let mut found = 0;
            for window in &word.windows {
                found |= window.falsified[bits::read(state, window.offset as usize, window.width) as usize];
            }
            for (test, bit) in &word.others {
                found |= u64::from(!test.holds(state)) << bit;
            }
            *falsified = found;
        }
    }
}

impl Word {
    /// The conjuncts come in the order of their fields.
    fn new(conjuncts: &[&(Test, u32)]) -> Self {
        let mut windows = Vec::<Window>::new();
        let mut others = Vec::new();
        for (bit, (test, _)) in (0..).zip(conjuncts) {
            let &Test::Field { offset, width, table } = test else {
                others.push((test.clone(), bit));
                continue;
            };
            if windows.last().is_none_or(|last| offset + width > last.offset + WINDOW_BITS) {
                windows.push(Window { offset, width: 0, falsified: vec![0; 1 << WINDOW_BITS] });
            }
            let window = windows.last_mut().expect("there is one by now");
            window.width = window.width.max(offset + width - window.offset);
            let shifted = Test::Field { offset: offset - window.offset, width, table };
            for (value, falsified) in (0..).zip(&mut window.falsified) {
                *falsified |= u64::from(!shifted.holds(&[value])) << bit;
            }
        }
        windows.iter_mut().for_each(|window| window.falsified.truncate(1 << window.width));
        Self { windows, others }
    }
}

#[cfg(test)]
mod tests {
    use unweave_model::Decision;

    use super::*;

    #[test]
    fn a_pattern_says_what_each_test_says() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut test = || match random.u32(..8) {
            0 => {
                let decision = Decision { offset: random.u32(..128), next: [1, 0] };
                Test::Diagram(vec![Decision::default(), Decision::default(), decision])
            }
            _ => Test::Field {
                offset: random.u32(..=120),
                width: random.u32(..=8),
                table: std::array::from_fn(|_| random.u64(..)),
            },
        };
        let needs: Vec<_> =
            (0..70).map(|row| Needs { conjuncts: vec![(test(), row), (test(), row)], rest: 0 }).collect();
        let guards = Guards::new(&Vec::from_iter(&needs));
        let mut pattern = vec![0; guards.words()];
        for _ in 0..200 {
            let state = [random.u64(..), random.u64(..)];
            guards.evaluate(&state, &mut pattern);
            for (needs, guard) in needs.iter().zip(&guards.list) {
                for ((test, _), &(bit, _)) in needs.conjuncts.iter().zip(&guard.conjuncts) {
                    assert_eq!(bits::read(&pattern, bit as usize, 1) == 0, test.holds(&state));
                }
            }
        }
    }
}
