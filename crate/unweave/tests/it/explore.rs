//! The stepper, against the searches that it illustrates.

use unweave::explore::{Move, Path, Standing, Stepper, Visit, Walk};
use unweave::trace::Trace;
use unweave::{Host, Options, Reduce, Symmetry, ViolationKind, check};

const WORKERS: &str = r#"
    var at: array [1..3] of 0..2; rested: boolean;
    startstate clear at; rested := false end;
    ruleset w: 1..3 do rule "work" !rested & at[w] < 2 ==> at[w] := at[w] + 1 end end;
    rule "rest" forall w: 1..3 do at[w] = 2 end ==> rested := !rested end;
"#;

const OVERFLOW: &str = r#"
    var count: 0..2;
    startstate count := 0 end;
    rule "up" count := count + 1 end;
"#;

fn options(reduce: Reduce) -> Options {
    Options { reduce, symmetry: Symmetry::Off, ..Options::default() }
}

fn stepper(source: &str, reduce: Reduce) -> Stepper {
    Stepper::new(source, options(reduce), Host::default()).unwrap()
}

fn path_of(trace: &Trace) -> Path {
    let steps = trace.steps.iter().map(Move::from).collect();
    Path { start_rule: Some(Move::from(&trace.start_rule)), steps, loop_start: trace.loop_start }
}

#[test]
fn a_counterexample_replays_to_the_same_violation() {
    for source in [OVERFLOW.into(), format!("{WORKERS} invariant !rested;"), WORKERS.replace(":= !rested", ":= true")] {
        let report = check(&source, options(Reduce::None));
        let trace = report.trace.unwrap();
        let violation = report.violation.unwrap();
        let position = stepper(&source, Reduce::None).position(&path_of(&trace), Walk::default()).unwrap();
        assert_eq!(position.violation.unwrap().message, violation.message);
        assert_eq!(format!("{:?}", position.trace.steps), format!("{:?}", trace.steps));
    }
}

#[test]
fn a_path_outlives_new_rules_but_not_a_false_guard() {
    let walked = stepper(WORKERS, Reduce::None).position(&Path::default(), Walk { steps: 7, seed: 1 }).unwrap();
    let path = Path { loop_start: Some(2), ..path_of(&walked.trace) };
    let renumbered = WORKERS.replace("ruleset", "rule \"new\" false ==> rested := true end; ruleset");
    let replayed = stepper(&renumbered, Reduce::None).position(&path, Walk::default()).unwrap();
    assert_eq!((replayed.key, replayed.trace.loop_start), (walked.key, None));

    let refusal = stepper(&WORKERS.replace("= 2 end", "= 1 end"), Reduce::None).position(&path, Walk::default());
    assert_eq!(refusal.unwrap_err(), "Step 7, \"rest\", is not enabled.");
}

#[test]
fn choices_name_the_false_conjunct_or_the_fault() {
    let walk = Walk { steps: 6, seed: 0 };
    let choices = stepper(WORKERS, Reduce::None).position(&Path::default(), walk).unwrap().choices;
    assert_eq!((choices[0].standing, choices[0].reason.as_deref()), (Standing::Disabled, Some("at[w] < 2")));
    assert_eq!((choices[3].standing, choices[3].step.changes[0].path.as_str()), (Standing::Enabled, "rested"));

    let position = stepper(OVERFLOW, Reduce::None).position(&Path::default(), walk).unwrap();
    assert_eq!((position.choices[0].standing, position.violation.is_none()), (Standing::Fails, true));
}

#[test]
fn a_walk_ends_at_a_violation() {
    let mut stepper = stepper(&format!("{WORKERS} invariant !rested;"), Reduce::None);
    let position = stepper.position(&Path::default(), Walk { steps: 100, seed: 5 }).unwrap();
    assert_eq!((position.trace.steps.len(), position.violation.unwrap().kind), (7, ViolationKind::Invariant));
}

#[test]
fn watches_have_a_value_in_each_state_or_an_error() {
    let path = path_of(&check(OVERFLOW, options(Reduce::None)).trace.unwrap());
    let watches = stepper(OVERFLOW, Reduce::None).watch(&path, &["2 / count".into(), "cuont".into()]).unwrap();
    assert_eq!(watches[0].values, ["(division by zero)", "2", "1"]);
    assert!(watches[1].error.as_ref().unwrap().contains("cuont"));
}

#[test]
fn the_graph_keeps_as_many_states_as_the_search_stores() {
    for &reduce in Reduce::ALL.iter().filter(|&&reduce| reduce != Reduce::Auto) {
        let graph = stepper(WORKERS, reduce).graph(100);
        let stored = graph.states.iter().filter(|state| state.visit == Visit::Stored).count() as u64;
        assert_eq!((graph.states.len(), stored), (28, check(WORKERS, options(reduce)).states), "{reduce}");
    }
    assert!(!stepper(WORKERS, Reduce::None).graph(27).complete);
}

#[test]
fn of_the_states_that_differ_in_dead_variables_the_graph_keeps_the_first() {
    let source = "var on: boolean; last: 0..2; startstate on := false; last := 0 end;
        ruleset i: 1..2 do rule on := !on; last := i end end;";
    let graph = stepper(source, Reduce::DeadVariables).graph(100);
    let stored: Vec<_> = graph.states.iter().map(|state| state.visit == Visit::Stored).collect();
    assert_eq!(stored, [true, true, false, false, false]);
}

#[test]
fn a_reduction_picks_one_of_independent_rules() {
    for (reduce, count) in [(Reduce::None, 3), (Reduce::Stubborn, 1), (Reduce::TwophaseSelective, 1)] {
        assert_eq!(stepper(WORKERS, reduce).picks(&Path::default()).unwrap().len(), count, "{reduce}");
    }
}

#[test]
fn the_stepper_makes_room_for_the_processes_of_a_trace() {
    let source = "proctype chain(byte n) { assert(n < 20); run chain(n + 1); end: false } init { run chain(0) }";
    let options = Options { language: unweave::Language::Promela, ..Options::default() };
    let trace = unweave::check(source, options.clone()).trace.unwrap();
    let path = Path { steps: trace.steps.iter().map(Into::into).collect(), ..Path::default() };
    let position = Stepper::new(source, options, Host::default()).unwrap().position(&path, Walk::default()).unwrap();
    assert!(position.violation.unwrap().message.contains("n < 20"));
}
