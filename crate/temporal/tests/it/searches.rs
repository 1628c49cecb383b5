//! Verdicts agree with the oracle, and counterexamples replay.

use std::rc::Rc;

use fastrand::Rng;
use unweave_model::{Automaton, AutomatonEdge, AutomatonState, Interpreter, Model, PropertyKind, QueryId};
use unweave_search::reduction::Reduction;
use unweave_search::{Budget, Deadlock, System};
use unweave_temporal::{Outcome, PropertyCheck, StateGraph, atoms, replay};

use crate::oracle::Oracle;
use crate::{model, seeds};

fn graph(model: &Rc<Model>, budget: u64) -> StateGraph {
    let observed = atoms(model.properties.iter().map(|property| &property.kind));
    let model = Rc::new(Model { observed, ..Model::clone(model) });
    let mut interpreter = Interpreter::new(model.clone());
    let starts = interpreter.start_states().unwrap();
    let system = System::new(&model, Box::new(interpreter), starts, Deadlock::Off);
    StateGraph::new(&model, system, true, Reduction::None, &Budget::new(budget))
}

fn decide(graph: &mut StateGraph, property: &PropertyKind, work: u64) -> Outcome {
    let mut check = PropertyCheck::new(property, graph).unwrap();
    if work % 2 == 1 {
        check = check.backwards();
    }
    std::iter::repeat_with(|| check.advance(graph, work)).flatten().next().unwrap()
}

/// An automaton that need not ignore stuttering.
fn random_claim(rng: &mut Rng, atoms: &[QueryId]) -> PropertyKind {
    let size = rng.u32(1..=4);
    let edge = |rng: &mut Rng| AutomatonEdge {
        condition: (0..rng.u32(..3)).map(|_| (atoms[rng.usize(..atoms.len())], rng.bool())).collect(),
        target: rng.u32(..size),
    };
    let state = |_| AutomatonState {
        accepting: rng.u32(..3) == 0,
        fatal: rng.u32(..12) == 0,
        edges: (0..rng.u32(1..=3)).map(|_| edge(rng)).collect(),
    };
    PropertyKind::Never(Automaton { states: (0..size).map(state).collect(), ignores_stuttering: false })
}

#[test]
fn random_properties_agree_with_fixed_points() {
    let mut outcomes = [0, 0];
    for seed in seeds(300) {
        let source = unweave_testkit::temporal::model(seed);
        let rng = &mut Rng::with_seed(seed);
        let model = model(&source);
        let oracle = Oracle::new(&model);
        let mut graph = graph(&model, 1 << 26);
        let mut properties: Vec<_> = model.properties.iter().map(|property| property.kind.clone()).collect();
        let atoms = atoms(&properties);
        properties.extend((0..3).map(|_| random_claim(rng, &atoms)));
        rng.shuffle(&mut properties);
        for property in &properties {
            let outcome = decide(&mut graph, property, rng.u64(1..50));
            if let Outcome::Violated(witness) = &outcome {
                let mut interpreter = Interpreter::new(model.clone());
                let run = replay(&mut interpreter, None, witness).unwrap();
                assert!(run.refutes(property, &mut interpreter), "{source}\n{property:?}\n{run:?}");
                assert!(
                    run.loop_start.is_none_or(|start| run.states.state(start) == run.states.states().last().unwrap())
                );
            }
            assert_eq!(matches!(outcome, Outcome::Holds), oracle.holds(property), "{source}\n{property:?}");
            outcomes[usize::from(oracle.holds(property))] += 1;
        }
    }
    assert!(outcomes[0] < 2 * outcomes[1] && outcomes[1] < 2 * outcomes[0], "{outcomes:?}");
}

const LONG_CLIMB: &str = "var n: 0..100000; startstate begin n := 0 end; rule n < 100000 ==> begin n := n + 1 end;
    --@ ltl \"ends\" eventually (n = 100000)
    --@ ctl \"must end\" AF (n = 100000)
    ";

#[test]
fn a_deep_search_needs_no_call_stack() {
    let model = model(LONG_CLIMB);
    let mut graph = graph(&model, 1 << 26);
    assert!(model.properties.iter().all(|each| matches!(decide(&mut graph, &each.kind, 1000), Outcome::Holds)));
}

#[test]
fn a_small_budget_gives_no_verdict() {
    let model = model(LONG_CLIMB);
    for budget in [0, 20_000, 100_000, 1_000_000] {
        let mut graph = graph(&model, budget);
        assert!(
            model.properties.iter().all(|each| matches!(decide(&mut graph, &each.kind, 1000), Outcome::OutOfMemory))
        );
    }
}
