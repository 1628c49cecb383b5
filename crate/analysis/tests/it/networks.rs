//! A model with counters must do just what the model with slots does.

use std::collections::{BTreeSet, HashSet};
use std::rc::Rc;

use unweave_analysis::audit::Audit;
use unweave_analysis::networks::{Counted, Counting};
use unweave_analysis::{Analysis, Goal, Settings};
use unweave_model::{Engine, Firing, Interpreter, Model, Successors};
use unweave_testkit::language::Dialect;
use unweave_testkit::{coupled, language, networks};

use crate::translate;

const MOST_STATES: usize = 150;

fn starts(model: &Rc<Model>) -> Vec<Vec<u64>> {
    let starts = Interpreter::new(model.clone()).start_states();
    starts.iter().flat_map(|starts| starts.states()).map(<[u64]>::to_vec).collect()
}

fn counted(model: &Rc<Model>) -> Option<Counted> {
    let mut counting = Counting::new(model, &|| starts(model))?;
    while counting.step() {}
    counting.finish()
}

fn translated(counted: &Counted, state: &[u64]) -> Vec<u64> {
    let mut result = Vec::new();
    counted.view.state(state, &mut result).expect("each message has a counter");
    result
}

/// Compares the firings in some reachable states, and gives the number of those that fault.
fn compare(model: &Rc<Model>, counted: &Counted, source: &str) -> usize {
    let mut with_slots = Interpreter::new(model.clone());
    let mut with_counters = Interpreter::new(counted.model.clone());
    let mut states = starts(model);
    let mut seen: HashSet<_> = states.iter().cloned().collect();
    let mut faults = 0;
    for index in 0..MOST_STATES {
        let Some(state) = states.get(index).cloned() else { break };
        let image = translated(counted, &state);
        assert_eq!(with_slots.inspect(&state), with_counters.inspect(&image), "{source}");
        let mut next = state.clone();
        let mut next_image = image.clone();
        let mut matched = BTreeSet::new();
        for instance in with_slots.instances().ids() {
            let firing = with_slots.fire(instance, &state, &mut next);
            if firing == Ok(Firing::Disabled) {
                continue;
            }
            let counterpart = counted.view.instance(instance, &state).expect(source);
            matched.insert(counterpart);
            assert_eq!(with_counters.fire(counterpart, &image, &mut next_image), firing, "{source}");
            faults += usize::from(firing.is_err());
            if firing == Ok(Firing::Moved) {
                assert_eq!(translated(counted, &next), next_image, "{source}");
                states.extend(seen.insert(next.clone()).then(|| next.clone()));
            }
        }
        for other in with_counters.instances().ids().filter(|other| !matched.contains(other)) {
            assert_eq!(with_counters.fire(other, &image, &mut next_image), Ok(Firing::Disabled), "{source}");
        }
    }
    faults
}

#[test]
fn counters_mirror_slots_firing_for_firing() {
    let seeds = coupled::seeds(300);
    let mut mirrored = 0;
    let mut faulty = 0;
    for seed in seeds.clone() {
        for source in [networks::model(seed), language::model(seed, Dialect::Whole), coupled::model(seed)] {
            let model = translate(&source);
            let Some(counted) = counted(&model) else { continue };
            mirrored += 1;
            faulty += usize::from(compare(&model, &counted, &source) > 0);
        }
    }
    let count = seeds.count();
    assert!(mirrored > count * 3 / 4 && faulty > count / 5, "{mirrored} were mirrored, and {faulty} of them fault");
}

/// The states that a search without a violation gets to, up to a limit.
fn reachable(model: &Rc<Model>, mut states: Vec<Vec<u64>>) -> Vec<Vec<u64>> {
    let mut interpreter = Interpreter::new(model.clone());
    let mut seen: HashSet<_> = states.iter().cloned().collect();
    for index in 0..10 * MOST_STATES {
        let Some(state) = states.get(index) else { break };
        let mut out = Successors::new(state.len());
        if interpreter.inspect(state) == Ok(None) && interpreter.expand(state, &mut out).is_ok() {
            states.extend(out.moved.states().map(<[u64]>::to_vec).filter(|next| seen.insert(next.clone())));
        }
    }
    states
}

#[test]
fn claims_and_facts_about_counters_hold() {
    let mut relational = 0;
    for seed in coupled::seeds(40) {
        let source = networks::model(seed);
        let model = translate(&source);
        let Some(counted) = counted(&model) else { continue };
        let starts: Vec<_> = starts(&model).iter().map(|start| translated(&counted, start)).collect();
        // A small budget cuts the sample short, which leaves false candidates to drop.
        let budget = [10_000_000, 800_000][seed as usize % 2];
        let settings = counted.adapt(Settings { budget, ..Settings::new(Goal::Stubborn) });
        let mut analysis = Analysis::new(counted.model.clone(), settings).unwrap();
        analysis.advance(u64::MAX);
        let mut audit = Audit::new(counted.model.clone(), analysis.interference().unwrap(), MOST_STATES);
        starts.iter().for_each(|start| audit.add(start));
        audit.advance(u64::MAX);
        assert_eq!(audit.failure, None, "seed {seed}\n{source}");
        let prover = &analysis.relations().unwrap().prover;
        for state in reachable(&counted.model, starts) {
            let broken = prover.facts.iter().position(|(cube, _)| cube.holds(&prover.symbolic.cells, &state));
            assert_eq!(broken.map(|fact| prover.describe_fact(fact)), None, "seed {seed}\n{source}");
        }
        relational += usize::from(prover.facts.iter().any(|(cube, _)| cube.0.len() > 1));
    }
    assert!(relational > 15, "{relational} models have facts that relate cells");
}

#[test]
fn code_that_depends_on_slots_keeps_them() {
    let has_counters = |body: &str| {
        let source = format!(
            "type Net: multiset [3] of 0..2; var net, other: Net; x: 0..3;
             procedure read(v: 0..2); begin x := v end;
             procedure write(var v: 0..2); begin v := 0 end;
             procedure pass(var v: 0..2); begin write(v) end;
             procedure send(var to_: Net); begin multisetadd(1, to_) end;
             function noting(v: 0..2): boolean; begin x := v; return true end;
             startstate x := 0; multisetadd(2, net) end;
             choose i: net do alias m: net[i] do rule {body} end end end;"
        );
        let model = translate(&source);
        counted(&model).map(|counted| compare(&model, &counted, &source)).is_some()
    };
    for body in [
        "read(m); send(other); multisetremove(i, net); send(net)",
        "if x = 0 then multisetremove(i, net) else x := m end",
        "if x = 0 then multisetremove(i, net); return end; x := m",
        "send(net); x := multisetcount(j: net, net[j] < m)",
    ] {
        assert!(has_counters(body), "{body}");
    }
    for body in [
        "m := 0",
        "pass(m)",
        "multisetremove(i, net); send(net); x := m",
        "if x = 0 then multisetremove(i, net) end; x := m",
        "multisetremove(i, net); if x = 0 then return end; x := m",
        "multisetremove(i, net); for k := 1 to x do return end; x := m",
        "multisetremove(i, net); send(net); multisetremove(i, net)",
        "for k := 0 to 1 do multisetremove(i, net); send(net) end",
        "multisetremove(i, other)",
        "x := other[i]",
        "x := multisetcount(j: net, other[j] = 1)",
        "x := multisetcount(j: net, noting(net[j]))",
        "multisetremovepred(j: net, net[j] = 1)",
        "other := net",
        "undefine net",
    ] {
        assert!(!has_counters(body), "{body}");
    }
}
