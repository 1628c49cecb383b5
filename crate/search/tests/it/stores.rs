//! Each store against a plain hash set.

use std::collections::{HashMap, HashSet};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use unweave_model::bits::mask;
use unweave_search::store::{Assurance, Bitstate, Cache, Compact, Exact, Lookup, Store};
use unweave_search::{Budget, OutOfMemory, hash_state};

/// A state of `bits` bits whose words come from a few values each, so that states share parts.
fn state(bits: u32, seed: u64) -> Vec<u64> {
    let words = bits.div_ceil(64).max(1);
    let variety = if words > 2 { 3 } else { 200 };
    let word = |index: u32| match hash_state(&[seed, index.into()]) % variety {
        0 => 0,
        choice => hash_state(&[choice]) & mask(bits - index * 64),
    };
    (0..words).map(word).collect()
}

fn insert_numbers(store: &mut dyn Store, numbers: std::ops::Range<u64>) -> Result<(), OutOfMemory> {
    numbers.collect::<Vec<_>>().chunks(100).try_for_each(|batch| store.insert(batch, &mut Vec::new()))
}

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn roomy_stores_are_sets(bits in prop_oneof![0u32..130, 130u32..900], batch in 1u64..300, total in 1u64..12_000) {
        let budget = Budget::new(1 << 28);
        let words = bits.div_ceil(64).max(1) as usize;
        let mut stores: [Box<dyn Store>; 3] = [
            Box::new(Exact::new(bits, &budget)),
            Box::new(Compact::new(words, &budget)),
            Box::new(Bitstate::new(words, &Budget::new(1 << 24))),
        ];
        let mut known = HashSet::new();
        let mut order = Vec::new();
        for first in (0..total).step_by(batch as usize) {
            let states: Vec<_> = (first..first + batch).map(|seed| state(bits, seed)).collect();
            for store in &mut stores {
                prop_assert_eq!(store.lookup(&states[0]) != Lookup::Absent, known.contains(&states[0]));
            }
            let new: Vec<_> = (0..batch as u32).filter(|&at| known.insert(states[at as usize].clone())).collect();
            order.extend(new.iter().map(|&at| states[at as usize].clone()));
            for store in &mut stores {
                let mut fresh = Vec::new();
                store.insert(&states.concat(), &mut fresh).unwrap();
                prop_assert_eq!(&fresh, &new);
            }
        }
        let exact = stores[0].as_exact().unwrap();
        let mut recalled = vec![0; words];
        for (number, state) in order.iter().enumerate().rev() {
            exact.recall(number as u32, &mut recalled);
            prop_assert_eq!(&recalled, state);
            prop_assert_eq!(exact.find(&order[number / 2]), Some(number as u32 / 2));
        }
    }

    #[test]
    fn hints_change_no_number(words in prop_oneof![3usize..40, 180usize..220, 1600usize..1610], seed in 0u64..1 << 32) {
        let mut draws = (0..).map(|draw| hash_state(&[seed, draw]));
        let mut below = |end: usize| draws.next().unwrap() as usize % end;
        let mut exact = Exact::new(words as u32 * 64, &Budget::new(1 << 28));
        let mut order = vec![vec![0; words]];
        let mut known = HashMap::from([(order[0].clone(), 0)]);
        prop_assert_eq!(exact.find(&order[0]), None);
        prop_assert_eq!(exact.intern(&order[0]), Ok((0, true)));
        for _ in 0..4000 / (words + 10) {
            let mut batch = Vec::new();
            for _ in 0..below(20) {
                let parent = below(order.len());
                let mut state = vec![u64::MAX; words];
                // Some hints are missing, and some are wrong.
                match below(8) {
                    0 => exact.recall(parent as u32, &mut state),
                    1 => exact.recall_to_expand(parent as u32, &mut state, below(50)),
                    _ => exact.recall_to_expand(parent as u32, &mut state, batch.len()),
                }
                prop_assert_eq!(&state, &order[parent]);
                for _ in 0..below(6) {
                    let mut successor = state.clone();
                    (0..below(4)).for_each(|_| successor[below(words)] = (below(3) as u64) << below(64));
                    if below(4) == 0 {
                        prop_assert_eq!(exact.find(&successor), known.get(&successor).copied());
                    }
                    batch.push(successor);
                }
            }
            let mut numbers = Vec::new();
            exact.intern_all(&batch.concat(), &mut numbers).unwrap();
            prop_assert_eq!(numbers.len(), batch.len());
            for (state, number) in batch.into_iter().zip(numbers) {
                let expected = *known.entry(state.clone()).or_insert_with(|| {
                    order.push(state);
                    order.len() as u32 - 1
                });
                prop_assert_eq!(number, expected);
            }
        }
    }

    #[test]
    fn a_cache_never_claims_a_state_that_it_was_not_given(bits in 0u32..300) {
        let mut cache = Cache::new(bits, &Budget::new(1 << 14));
        let mut known = HashSet::new();
        for seed in 0..5000 {
            let state = state(bits, seed);
            let mut fresh = Vec::new();
            cache.insert(&state, &mut fresh).unwrap();
            prop_assert_eq!(cache.lookup(&state), Lookup::Present);
            prop_assert!(!known.insert(state) || fresh == [0]);
            if seed % 1000 == 999 {
                cache.relinquish();
            }
        }
    }
}

#[test]
fn the_exact_store_fills_its_budget_and_gives_it_back() {
    let budget = Budget::new(4 << 20);
    let mut store = Exact::new(64, &budget);
    assert_eq!(insert_numbers(&mut store, 0..1 << 20), Err(OutOfMemory));
    assert!(budget.peak() <= budget.limit());
    assert!(budget.limit() / store.count() < 13, "{} states", store.count());
    drop(store);
    assert_eq!(budget.used(), 0);
}

#[test]
fn wide_states_that_share_their_parts_take_few_bytes() {
    for words in [4, 10, 64] {
        let budget = Budget::new(2 << 20);
        let mut store = Exact::new(words as u32 * 64, &budget);
        let state =
            |number: u64| (0..words).map(move |word| hash_state(&[word, number >> (word * 4 / words * 5) & 31]));
        let batch = |first: u64| (first..first + 100).flat_map(state).collect::<Vec<_>>();
        let outcome = (0..1 << 20).step_by(100).try_for_each(|first| store.insert(&batch(first), &mut Vec::new()));
        assert_eq!(outcome, Err(OutOfMemory));
        assert!(budget.limit() / store.count() < 14, "{} states of {words} words", store.count());
        drop(store);
        assert_eq!(budget.used(), 0);
    }
}

/// The store cuts states anew at 16,384 of them. Other words begin to vary before that, and after it.
#[test]
fn wide_states_keep_their_numbers_when_they_are_cut_anew() {
    for (words, batch) in [(3, 1), (4, 7), (19, 100), (70, 300), (500, 50)] {
        let state = |number: u64| {
            let mut state = vec![0; words];
            state[words - 1] = number % 5;
            state[if number < 5000 { 0 } else { words / 2 }] = hash_state(&[number / 5]);
            state[hash_state(&[number]) as usize % words] ^= u64::from(number > 17_000) << 63;
            state
        };
        let budget = Budget::new(1 << 28);
        let mut exact = Exact::new(words as u32 * 64, &budget);
        let mut recalled = vec![0; words];
        for first in (0..18_000).step_by(batch) {
            let expected: Vec<u32> = (first..first + batch as u32).chain((batch > 1).then_some(first / 2)).collect();
            let states: Vec<u64> = expected.iter().flat_map(|&number| state(number.into())).collect();
            if let Some(parent) = first.checked_sub(1) {
                exact.recall_to_expand(parent, &mut recalled, 0);
            }
            let mut numbers = Vec::new();
            exact.intern_all(&states, &mut numbers).unwrap();
            assert_eq!(numbers, expected, "{words} words");
        }
        for number in 0..18_000 {
            exact.recall(number, &mut recalled);
            assert_eq!(recalled, state(number.into()), "{words} words");
            assert_eq!(exact.find(&state((number / 3).into())), Some(number / 3));
        }
        assert_eq!(exact.find(&state(20_000)), None);
        drop(exact);
        assert_eq!(budget.used(), 0);
    }
}

#[test]
fn a_crowded_filter_knows_how_much_it_missed() {
    let mut store = Bitstate::new(1, &Budget::new(1 << 16));
    insert_numbers(&mut store, 0..100_000).unwrap();
    let Assurance::Coverage(estimate) = store.assurance() else { panic!() };
    let actual = store.count() as f64 / 1e5;
    assert!(actual < 0.95 && (estimate - actual).abs() < 0.01, "{estimate} for {actual}");
}

#[test]
fn hash_compaction_reports_the_birthday_bound() {
    let mut store = Compact::new(1, &Budget::new(1 << 24));
    insert_numbers(&mut store, 0..1 << 16).unwrap();
    let Assurance::Omission(probability) = store.assurance() else { panic!() };
    assert!((probability.log2() + 33.0).abs() < 0.01, "{probability}");
}

#[test]
fn a_cache_estimates_its_distinct_states() {
    let mut store = Cache::new(32, &Budget::new(1 << 16));
    (0..3).for_each(|_| insert_numbers(&mut store, 0..100_000).unwrap());
    let Assurance::Repeating { evictions, distinct_estimate } = store.assurance() else { panic!() };
    assert!(evictions > 200_000 && distinct_estimate.abs_diff(100_000) < 5000, "{evictions}, {distinct_estimate}");
}
