//! Random runs, and what models print in them and in traces.

use unweave::explore::Walk;
use unweave::simulation::{Simulation, SimulationOutcome, SimulationReport};
use unweave::{Language, Options, ViolationKind, check};

const DIE: &str = "var last: 0..6; startstate last := 0; put \"rolls: \" end;
    ruleset face: 1..6 do rule true ==> last := face; put face end end";

fn simulate(source: &str, language: Language, walk: Walk, slice: u32) -> SimulationReport {
    let mut simulation = Simulation::new(source, Options { language, ..Options::default() }, walk, false);
    while simulation.advance(slice) {
        simulation.take_excerpt();
    }
    simulation.report().clone()
}

#[test]
fn a_seed_names_one_run() {
    let rolls = |seed, slice| simulate(DIE, Language::Murphi, Walk { steps: 12, seed }, slice).output;
    // People note seeds down, so this must not change with the machine or with a dependency.
    assert_eq!(rolls(1, 100), "rolls: 562265315231");
    assert_eq!(rolls(1, 1), rolls(1, 100));
    assert_ne!(rolls(2, 100), rolls(1, 100));
}

#[test]
fn each_ending_is_told_apart() {
    use Language::*;
    use SimulationOutcome::*;
    let counter = "var x: 0..3; startstate x := 0 end;";
    for (language, source, outcome, steps, kind) in [
        (Murphi, format!("{counter} rule x := (x + 1) % 4 end"), Limit, 9, None),
        (Murphi, format!("{counter} rule x := x + 1 end"), Violated, 4, Some(ViolationKind::Error)),
        (
            Murphi,
            format!("{counter} rule x := x + 1 end; invariant x < 2"),
            Violated,
            2,
            Some(ViolationKind::Invariant),
        ),
        (Murphi, format!("{counter} rule x := 1 end"), Violated, 1, Some(ViolationKind::Deadlock)),
        (Murphi, format!("{counter} rule x := x + 1 end; assume x < 2"), Ended, 1, None),
        (Murphi, "var x: 0..3; startstate x := 4 end".into(), Violated, 0, Some(ViolationKind::Error)),
        (Murphi, "var x".into(), Rejected, 0, None),
        (Promela, "byte x; active proctype p() { x = 1 }".into(), Ended, 1, None),
        (Promela, "active proctype p() { do :: skip od }".into(), Limit, 9, None),
        (
            Promela,
            "bit x; active proctype p() { (x) } ltl { [] !x }".into(),
            Violated,
            0,
            Some(ViolationKind::Deadlock),
        ),
    ] {
        let report = simulate(&source, language, Walk { steps: 9, seed: 0 }, 2);
        let found = (report.outcome, report.steps, report.violation.map(|violation| violation.kind));
        assert_eq!(found, (outcome, steps, kind), "{source}");
        assert!(!report.summary.to_lowercase().contains("verified"));
    }
}

#[test]
fn a_long_run_streams_and_keeps_only_its_end() {
    let source = "var x: 0..99999; startstate x := 0 end; rule x := x + 1; put \"twenty bytes of text\" end";
    let mut simulation = Simulation::new(source, Options::default(), Walk { steps: 30_000, seed: 0 }, true);
    let mut excerpts = Vec::new();
    while simulation.advance(u32::MAX) {
        excerpts.push(simulation.take_excerpt());
    }
    excerpts.push(simulation.take_excerpt());
    assert!(excerpts.iter().all(|excerpt| excerpt.steps.len() < 2000));
    assert_eq!(excerpts.iter().map(|excerpt| excerpt.steps.len()).sum::<usize>(), 30_001);
    assert_eq!(excerpts.iter().map(|excerpt| excerpt.output.len()).sum::<usize>(), 600_000);
    let report = simulation.report();
    assert!(report.output_is_cut && report.output.len() < 300_000);
    let trace = report.trace.as_ref().unwrap();
    assert_eq!(trace.start, [("x".into(), "0".into())]);
    assert_eq!(trace.steps[0].omitted, Some(20_000));
    assert_eq!(trace.steps[0].changes[0].after.as_deref(), Some("20000"));
    assert_eq!(trace.firings(), 30_000);
}

#[test]
fn a_trace_has_what_each_step_prints_and_a_guard_that_writes_prints_once() {
    let source = "var x: 0..3; function next(): 0..3; begin x := x + 1; put \"guard \"; put x; return x end;
        startstate x := 0; put \"start\" end; rule next() > 0 ==> put \", body\"; assert x < 2 end";
    let trace = check(source, Options::default()).trace.unwrap();
    let printed: Vec<_> = [&trace.start_rule].into_iter().chain(&trace.steps).map(|it| it.output.as_deref()).collect();
    assert_eq!(printed, [Some("start"), Some("guard 1, body"), Some("guard 2, body")]);
}

#[test]
fn no_limit_of_ours_and_no_claim_ends_a_run_as_violated() {
    let run = |source| simulate(source, Language::Promela, Walk { steps: 500, seed: 1 }, 100);
    let many = run("byte n; proctype w() { end: (n == 99) } init { do :: n < 20 -> run w(); n++ :: else -> break od }");
    assert_eq!(many.outcome, SimulationOutcome::Ended, "{} {:?}", many.summary, many.notes);
    let claimed = run("bit x; init { x = 1; x = 0 } never { byte seen; seen++; (x == 7) }");
    assert_eq!(claimed.outcome, SimulationOutcome::Ended, "{}", claimed.summary);
    assert_eq!(claimed.notes.len(), 1);
    let endless = run("byte x; init { d_step { do :: x++ od } }");
    assert_eq!(endless.outcome, SimulationOutcome::Stopped, "{}", endless.summary);
}

fn promela_output(source: &str, seed: u32) -> String {
    simulate(source, Language::Promela, Walk { steps: 100, seed }, 100).output
}

#[test]
fn printf_has_spins_formats() {
    let source = r#"mtype = { red, green }; mtype m = red; bool b = true; int n = -2;
        init { printf("%d %u %x %o %c %e %d%%\t%3d\n", n, n, 255 + b, 8, 'a', m, b, m); printm(green) }"#;
    assert_eq!(promela_output(source, 0), "-2 4294967294 100 10 a red 1%\t2\ngreen");
}

#[test]
fn prints_of_two_processes_interleave_in_every_way() {
    let source = r#"active proctype p() { printf("a"); printf("b") } active proctype q() { printf("c") }"#;
    let outputs = std::collections::BTreeSet::from_iter((0..30).map(|seed| promela_output(source, seed)));
    assert_eq!(Vec::from_iter(outputs), ["abc", "acb", "cab"]);
}
