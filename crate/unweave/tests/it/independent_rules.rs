//! The quick form of Twophase, which `auto` uses only on models that are too large for a test on the interpreter.

use std::cell::LazyCell;
use std::rc::Rc;

use unweave_analysis::{Goal, IndependenceProof, syntactic};
use unweave_model::source::Request;
use unweave_model::{IndependentRules, Instances, Interpreter, Model};
use unweave_search::reduction::{Preserved, Reduction};
use unweave_search::store::Exact;
use unweave_search::{BreadthFirst, Budget, Deadlock, Explorer, Status, System, replay};
use unweave_strategy::Seeds;
use unweave_strategy::reduce::analysis_settings;
use unweave_testkit::{coupled, local};

fn translate(source: &str) -> Rc<Model> {
    Rc::new(unweave_murphi::translate(&Request { source, ..Request::default() }).model.expect(source))
}

fn independent_rules(model: &Rc<Model>) -> Option<IndependentRules> {
    let symmetric = analysis_settings(model, Seeds::default(), Goal::Stubborn).symmetric;
    let mut proof = IndependenceProof::new(model.clone(), LazyCell::new(Box::new(|| symmetric)))?;
    std::iter::repeat_with(|| proof.advance()).flatten().next()
}

/// The number of states, or nothing after a violation, which must replay.
fn search(model: &Rc<Model>, reduction: Reduction, deadlock: Deadlock, has_sleep_sets: bool) -> Option<u64> {
    let mut interpreter = Interpreter::new(model.clone());
    let starts = interpreter.start_states().unwrap();
    let mut system = System::new(model, Box::new(Interpreter::new(model.clone())), starts, deadlock);
    system.commuting = syntactic::commuting(model).filter(|_| has_sleep_sets);
    let budget = Budget::new(1 << 26);
    let store = Box::new(Exact::new(model.state.bits(), &budget));
    let mut explorer = BreadthFirst::new(reduction.graph(system, Preserved::Safety), store, &budget);
    let Status::Found(counterexample) = explorer.advance(u64::MAX) else { return Some(explorer.statistics().stored) };
    let run = replay::follow(&mut interpreter, None, &counterexample.path).unwrap();
    assert!(replay::diagnose(&mut interpreter, run.state(run.len() - 1), counterexample.flaw, deadlock).is_some());
    None
}

#[test]
fn firing_independent_rules_first_keeps_the_verdict() {
    let mut violated = 0;
    let mut smaller = 0;
    for seed in coupled::seeds(400) {
        let source = if seed % 4 == 0 { coupled::model(seed) } else { local::model(seed) };
        let model = translate(&source);
        let Some(rules) = independent_rules(&model).filter(|found| !found.rules.is_empty()) else { continue };
        let deadlock = [Deadlock::Off, Deadlock::Stuttering, Deadlock::Stuck][seed as usize % 3];
        let truth = search(&model, Reduction::None, deadlock, false);
        let [awake, asleep] =
            [false, true].map(|sleeps| search(&model, Reduction::IndependentFirst(rules.clone()), deadlock, sleeps));
        assert_eq!((awake.is_some(), awake), (truth.is_some(), asleep), "seed {seed}\n{source}");
        violated += usize::from(truth.is_none());
        smaller += usize::from(awake < truth);
    }
    assert!(violated > 30 && smaller > 30, "{violated} are violated and {smaller} reduced");
}

#[test]
fn a_rule_is_independent_unless_it_can_be_disturbed_seen_or_end_a_violation() {
    let is_independent = |more: &str| {
        let model = translate(&format!(
            "var at: 0..2; go: boolean; startstate at := 0; go := false end;
             rule \"wait\" at = 0 ==> if go then at := 1 end end;
             rule \"later\" at = 1 ==> at := 2; go := false end;
             rule \"signal\" go := true end; {more}"
        ));
        let instances = Instances::new(&model.rules);
        independent_rules(&model).unwrap().rules.iter().any(|rule| instances.locate(rule.instance).0.index() == 0)
    };
    assert!(is_independent(""));
    assert!(is_independent("invariant at != 1;"));
    assert!(is_independent("rule at = 0 ==> end;"));
    assert!(!is_independent("invariant at != 0 | !go;"));
    assert!(!is_independent("rule go := false end;"));
    assert!(!is_independent("rule assert at != 0 | !go end;"));
}
