//! Generated code, run under Node, gives the same bits as the plain code.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use serde_json::json;
use unweave_symmetry::{Canonicaliser, OrderDependence};

use crate::model;
use crate::oracle::random_state;

fn hex(words: &[u64]) -> String {
    words.iter().map(|word| format!("{:016x}", word.swap_bytes())).collect()
}

/// Multisets on both sides of the limits up to which generated code sorts them.
fn mailboxes(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let slots = [2, 5, 8, 16, 17][rng.usize(..5)];
    let loads = [1, 9, 30, 30].map(|most| format!("0..{}", (1_u64 << rng.u32(most - most / 8..=most)) - 1));
    let second = if rng.bool() { &loads[3] } else { "boolean" };
    format!(
        "type N: scalarset(3); var owner: N;
         net: array [N] of multiset [{slots}] of record source: N; first: {}; second: {second}; end;
         startstate begin end;",
        loads[rng.usize(..3)]
    )
}

#[test]
fn generated_code_agrees_with_the_reference() {
    let mut cases = Vec::new();
    let mut expected = Vec::new();
    for seed in 0..240 {
        let model = model(&if seed < 200 { unweave_testkit::symmetric::shape(seed) } else { mailboxes(seed) });
        let mut rng = Rng::with_seed(seed);
        let states: Vec<u64> = (0..8).flat_map(|_| random_state(&model, &mut rng)).collect();
        let mut canonicaliser = Canonicaliser::new(&model, OrderDependence::of(&model).scalarsets());
        let (module, test_vectors) = canonicaliser.test_vectors(&states).expect("the shapes are small");
        let calls = test_vectors.iter().map(|each| {
            json!({ "name": each.export, "states": hex(&each.states), "tables": hex(&each.tables),
                    "from": each.expected_at * 8, "length": each.expected.len() * 8 })
        });
        cases.push(json!({ "module": module, "calls": calls.collect::<Vec<_>>() }));
        expected.extend(test_vectors.iter().map(|each| (seed, each.export, hex(&each.expected))));
    }
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/call.mjs");
    let mut node = Command::new("node").arg(script).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    node.stdin.take().unwrap().write_all(json!(cases).to_string().as_bytes()).unwrap();
    let output = String::from_utf8(node.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(output.lines().count(), expected.len());
    for (found, (seed, export, expected)) in output.lines().zip(expected) {
        assert_eq!(found, expected, "seed {seed}, export {export}");
    }
}
