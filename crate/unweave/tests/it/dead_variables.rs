//! Resetting dead variables, alone and with the reductions that `auto` combines it with on large models.

use std::cell::LazyCell;
use std::rc::Rc;

use unweave::{Options, Reduce, Symmetry, Verdict, check};
use unweave_analysis::{DeadVariableAnalysis, IndependenceProof, Singularity};
use unweave_model::source::Request;
use unweave_model::{DeadVariable, Instances, Interpreter, Model};
use unweave_search::reduction::{Preserved, Reduction};
use unweave_search::reversible::{Algorithm, InverseInference, Reversible, SingularRules};
use unweave_search::store::Exact;
use unweave_search::{BreadthFirst, Budget, Deadlock, Explorer, Graph, Status, System, Unreduced};
use unweave_testkit::{coupled, local, stale};

fn resetting() -> Options {
    Options { reduce: Reduce::DeadVariables, ..Options::default() }
}

#[test]
fn it_keeps_the_verdict_the_length_of_a_trace_and_what_never_ran() {
    let mut violated = 0;
    let mut smaller = 0;
    let mut repeated = 0;
    let seeds = coupled::seeds(200);
    for seed in seeds.clone() {
        let source = stale::model(seed);
        let deadlock = unweave::Deadlock::ALL[seed as usize % unweave::Deadlock::ALL.len()];
        let symmetry = if seed % 4 == 0 { Symmetry::Off } else { Symmetry::Auto };
        let truth = check(&source, Options { reduce: Reduce::None, deadlock, symmetry, ..Options::default() });
        let report = check(&source, Options { deadlock, symmetry, ..resetting() });
        let context = format!("seed {seed}: {:?}\n{source}", report.notes);
        assert_eq!(report.verdict, truth.verdict, "{context}");
        if let (Some(found), Some(shortest)) = (&report.trace, &truth.trace) {
            // The search may end at another flaw of the same level, and a rule's fault takes one more step.
            assert!(!found.shortest || found.steps.len().abs_diff(shortest.steps.len()) <= 1, "{context}");
        } else {
            assert_eq!(format!("{:?}", report.unreached), format!("{:?}", truth.unreached), "{context}");
        }
        violated += usize::from(truth.verdict == Verdict::Violated);
        smaller += usize::from(truth.verdict == Verdict::Verified && 2 * report.states < truth.states);
        repeated += usize::from(report.notes.join("").contains("to confirm"));
    }
    let count = seeds.count();
    assert!(
        violated > count / 5 && smaller > count / 10 && repeated < count / 10,
        "of {count} models, {violated} are violated, {smaller} halved and {repeated} repeated"
    );
}

#[test]
fn a_rule_that_only_restores_a_dead_value_hides_no_deadlock() {
    let source = |more: &str| {
        format!("var at: 0..1; x: 0..1; startstate at := 0; x := 1 end; rule at = 0 ==> at := 1 end; rule {more} end;")
    };
    assert_eq!(check(&source("x := 1"), resetting()).verdict, Verdict::Violated);
    let later = check(&source("at = 1 ==> x := 0"), resetting());
    assert_eq!((later.verdict, later.used.reduce), (Verdict::Violated, Reduce::DeadVariables));
    assert_eq!(later.trace.unwrap().steps.len(), 2);
    assert_eq!(check(&source("x := 0 end; rule x := 1"), resetting()).verdict, Verdict::Verified);
}

#[test]
fn a_loop_counter_that_is_live_raises_no_false_deadlock() {
    let report = check(include_str!("../../../../models/bakery.m"), resetting());
    assert_eq!((report.verdict, report.used.reduce), (Verdict::Verified, Reduce::DeadVariables));
}

#[test]
fn a_violation_is_replayed_where_one_reset_keeps_another_from_happening() {
    let report = check(
        "var at: 0..1; flag: boolean; x: 0..1; done: boolean; startstate at := 0; flag := true; done := false end;
         rule at = 0 ==> x := 1; done := true end;
         rule at = 0 ==> at := 1; flag := true end;
         rule at = 0 ==> at := 1; undefine flag; x := 0 end;
         rule at = 1 & isundefined(flag) & x = 0 ==> at := 0 end;
         invariant !done;",
        resetting(),
    );
    assert_eq!((report.verdict, report.used.reduce), (Verdict::Violated, Reduce::DeadVariables));
    assert!(report.trace.unwrap().shortest);
}

#[test]
fn a_permutation_brings_no_reset_value_in_front_of_a_quantifier() {
    let report = check(
        "type Node: scalarset(3); var asks: array [Node] of boolean; polling: boolean;
         startstate clear asks; polling := false end;
         ruleset i: Node do rule !polling ==> for j: Node do asks[j] := j = i end; polling := true end end;
         rule polling ==> assert exists j: Node do asks[j] end; polling := false end;",
        resetting(),
    );
    assert_eq!((report.verdict, report.used.reduce, report.states), (Verdict::Verified, Reduce::DeadVariables, 2));
    assert_eq!(report.used.dead_variables, ["asks[]"]);
}

fn system(model: &Rc<Model>, deadlock: Deadlock) -> System {
    let starts = Interpreter::new(model.clone()).start_states().unwrap();
    System::new(model, Box::new(Interpreter::new(model.clone())), starts, deadlock)
}

/// The number of states, or nothing if one seems bad.
fn search(mut graph: Box<dyn Graph>) -> Option<u64> {
    let budget = Budget::new(1 << 26);
    let store = Box::new(Exact::new(graph.system().bits(), &budget));
    let mut explorer = BreadthFirst::new(graph, store, &budget);
    matches!(explorer.advance(u64::MAX), Status::Exhausted).then(|| explorer.statistics().stored)
}

fn to_the_end<T>(advance: impl FnMut() -> Option<T>) -> T {
    std::iter::repeat_with(advance).flatten().next().unwrap()
}

type Combine = fn(&Rc<Model>, System, &[DeadVariable]) -> Option<Box<dyn Graph>>;

/// No bad state may be missed. One that only seems bad is left to replay, and must be rare.
fn assert_combines(generate: fn(u64) -> String, combine: Combine) {
    let mut violated = 0;
    let mut smaller = 0;
    for seed in coupled::seeds(200) {
        let source = generate(seed);
        let model = unweave_murphi::translate(&Request { source: &source, ..Request::default() }).model;
        let model = Rc::new(model.expect(&source));
        let mut analysis = DeadVariableAnalysis::new(model.clone(), u64::MAX);
        let dead = to_the_end(|| analysis.advance(100_000));
        let deadlock = [Deadlock::Stuttering, Deadlock::Stuttering, Deadlock::Stuck, Deadlock::Off][seed as usize % 4];
        let Some(with_resets) = combine(&model, system(&model, deadlock), &dead) else { continue };
        let stored = search(with_resets);
        if search(Box::new(Unreduced(system(&model, deadlock)))).is_none() {
            assert_eq!(stored, None, "seed {seed}\n{source}");
            violated += 1;
        } else if stored.is_some() {
            smaller += usize::from(stored < combine(&model, system(&model, deadlock), &[]).and_then(search));
        }
    }
    assert!(violated > 10 && smaller > 10, "{violated} are violated and {smaller} reduced further");
}

#[test]
fn it_goes_with_independent_rules() {
    let generate = |seed| if seed % 3 == 0 { stale::model(seed) } else { local::model(seed) };
    assert_combines(generate, |model, mut system, dead| {
        let mut proof = IndependenceProof::new(model.clone(), LazyCell::new(Box::new(Vec::new)))?;
        let independent = Some(to_the_end(|| proof.advance())).filter(|found| !found.rules.is_empty())?;
        system.reset(dead);
        Some(Reduction::IndependentFirst(independent).graph(system, Preserved::Safety))
    });
}

#[test]
fn it_goes_with_algorithm_2() {
    assert_combines(stale::server, |model, mut system, dead| {
        let mut inference = InverseInference::new(model, &[], &mut system, 500, &Budget::new(1 << 26));
        let mut inverses = to_the_end(|| inference.advance(&mut system, 1000)).inverses;
        let instances = Instances::new(&model.rules);
        let rule_of = |instance| instances.locate(instance).0.index();
        let requests: Vec<_> = model.rules.iter().map(|rule| rule.name.starts_with("request")).collect();
        inverses.retain(|inverse| requests[rule_of(inverse.instance)]);
        let mut proof = Singularity::new(model.clone(), requests.clone(), 4_000_000)?;
        to_the_end(|| proof.advance(100_000)).then_some(())?;
        let by_instance = |marks: &[bool]| instances.ids().map(|instance| marks[rule_of(instance)]).collect();
        let persistent = by_instance(&proof.persistent_rules_despite(dead));
        let rules = SingularRules { reversible: by_instance(&requests), persistent, commuting: proof.commuting() };
        system.reset(dead);
        Some(Box::new(Reversible::new(system, inverses, Algorithm::Singular(rules))))
    });
}
