//! Each orbit has one representative, which lies in it.

use std::collections::HashSet;

use fastrand::Rng;
use unweave_model::{Batch, InstanceId, Model, bits};
use unweave_symmetry::{Canonicaliser, OrderDependence, images, permutable};

use crate::model;
use crate::oracle::{all_permutations, permute, random_permutation, random_state};

fn representative(canonicaliser: &mut Canonicaliser, state: &[u64]) -> Vec<u64> {
    let mut state = state.to_vec();
    canonicaliser.canonicalise(&mut state);
    state
}

#[test]
fn random_shapes_agree_with_trying_every_permutation() {
    for seed in 0..150 {
        let source = unweave_testkit::symmetric::shape(seed);
        let mut rng = Rng::with_seed(seed);
        let model = model(&source);
        let scalarsets = OrderDependence::of(&model).scalarsets().to_vec();
        let mut canonicaliser = Canonicaliser::new(&model, &scalarsets);
        let permutations = all_permutations(&model.types, &scalarsets);
        for _ in 0..6 {
            let state = random_state(&model, &mut rng);
            let orbit: HashSet<_> = permutations.iter().map(|each| permute(&model, each, &state)).collect();
            let chosen = representative(&mut canonicaliser, &state);
            assert!(orbit.contains(&chosen), "{source}");
            assert!(orbit.iter().all(|other| representative(&mut canonicaliser, other) == chosen), "{source}");
        }
    }
}

#[test]
fn the_images_of_a_state_are_the_rest_of_its_orbit() {
    for seed in 0..40 {
        let source = unweave_testkit::symmetric::shape(seed);
        let model = model(&source);
        let scalarsets = OrderDependence::of(&model).scalarsets().to_vec();
        let state = random_state(&model, &mut Rng::with_seed(seed));
        let permutations = all_permutations(&model.types, &scalarsets);
        let mut others: HashSet<_> = permutations.iter().map(|each| permute(&model, each, &state)).collect();
        others.remove(&state);
        let mut states = Batch::new(model.words());
        states.push(InstanceId(0), &state);
        assert_eq!(HashSet::from_iter(images(&model, &scalarsets, false, &states, usize::MAX)), others, "{source}");
        assert!(images(&model, &scalarsets, false, &states, 3).len() >= others.len().min(3), "{source}");
    }
}

/// A state with these values in its cells.
fn state_of(model: &Model, mut value: impl FnMut(usize) -> i64) -> Vec<u64> {
    let mut state = vec![0; model.words()];
    for (index, cell) in model.cells().iter().enumerate() {
        let scalar = model.types.scalar(cell.ty);
        bits::write(&mut state, cell.offset as usize, scalar.bits(), scalar.encode(Some(value(index))));
    }
    state
}

fn structure(size: usize, variable: &str) -> (std::rc::Rc<Model>, Canonicaliser) {
    let model = model(&format!("type N: scalarset({size}); var x: {variable}; startstate begin end;"));
    let canonicaliser = Canonicaliser::new(&model, OrderDependence::of(&model).scalarsets());
    (model, canonicaliser)
}

#[test]
fn counts_the_known_numbers_of_unlabelled_structures() {
    let (model, mut canonicaliser) = structure(6, "array [N] of N");
    let function = |code: i64| state_of(&model, |cell| code / 6_i64.pow(cell as u32) % 6);
    let functions: HashSet<_> = (0..46656).map(|code| representative(&mut canonicaliser, &function(code))).collect();
    assert_eq!(functions.len(), 130);

    let (model, mut canonicaliser) = structure(6, "array [N] of array [N] of boolean");
    let edge =
        |code: i64, low: usize, high: usize| if low == high { 0 } else { code >> (high * (high - 1) / 2 + low) & 1 };
    let graph = |code| state_of(&model, |cell| edge(code, (cell / 6).min(cell % 6), (cell / 6).max(cell % 6)));
    let graphs: HashSet<_> = (0..1 << 15).map(|code| representative(&mut canonicaliser, &graph(code))).collect();
    assert_eq!(graphs.len(), 156);
}

#[test]
fn regular_states_of_twelve_processes_need_few_permutations() {
    let (model, mut canonicaliser) = structure(12, "array [N] of N");
    let scalarsets = OrderDependence::of(&model).scalarsets().to_vec();
    let mut rng = Rng::with_seed(1);
    let mut seen = HashSet::new();
    let cycles: [&[i64]; 7] = [&[1; 12], &[2; 6], &[3; 4], &[12], &[6, 6], &[3, 3, 2, 2, 2], &[4, 3, 2, 2, 1]];
    for lengths in cycles {
        let mut next = Vec::new();
        for &length in lengths {
            let first = next.len() as i64;
            next.extend((1..=length).map(|step| first + step % length));
        }
        let state = state_of(&model, |cell| next[cell]);
        let chosen = representative(&mut canonicaliser, &state);
        for _ in 0..20 {
            let shuffled = permute(&model, &random_permutation(&model.types, &scalarsets, &mut rng), &state);
            let before = canonicaliser.tried();
            assert_eq!(representative(&mut canonicaliser, &shuffled), chosen, "{lengths:?}");
            assert!(canonicaliser.tried() - before <= 100, "{lengths:?} took {}", canonicaliser.tried() - before);
        }
        assert!(seen.insert(chosen));
    }
}

#[test]
fn wide_states_keep_their_representatives_while_the_cache_of_signatures_adapts() {
    for size in [4, 8] {
        let (model, mut canonicaliser) = structure(size, "array [N] of array [N] of array [0..5] of N");
        let scalarsets = OrderDependence::of(&model).scalarsets().to_vec();
        let mut rng = Rng::with_seed(size as u64);
        let samples: Vec<_> = (0..20).map(|_| random_state(&model, &mut rng)).collect();
        let chosen: Vec<_> = samples.iter().map(|state| representative(&mut canonicaliser, state)).collect();
        // Noise makes it miss, so it splits its stretches and in the end gives up.
        let noise: Vec<u64> = (0..100).flat_map(|_| state_of(&model, |_| rng.i64(0..size as i64))).collect();
        for round in 0..if size == 4 { 300 } else { 2 } {
            canonicaliser.canonicalise(&mut noise.clone());
            let index = round % samples.len();
            let shuffled = permute(&model, &random_permutation(&model.types, &scalarsets, &mut rng), &samples[index]);
            assert_eq!(representative(&mut canonicaliser, &shuffled), chosen[index], "size {size}, round {round}");
        }
    }
}

#[test]
fn a_huge_scalarset_is_left_out() {
    let model = model("type A: scalarset(1000000); B: scalarset(3); var a: A; b: B; startstate begin end;");
    let kept = permutable(&model.types, OrderDependence::of(&model).scalarsets());
    assert_eq!(kept.iter().map(|&set| model.types.name(set)).collect::<Vec<_>>(), [Some("B")]);
}
