//! Temporal properties through the facade: results, lassos, notes, and every reduction against the unreduced search.

use unweave::{Check, Deadlock, Host, Options, Reduce, Report, StopReason, Symmetry, Verdict, ViolationKind};
use unweave_testkit::coupled::seeds;

fn options(reduce: Reduce) -> Options {
    Options { reduce, deadlock: Deadlock::Off, ..Options::default() }
}

fn check(source: &str, options: Options) -> Report {
    let report = unweave::check(source, options);
    assert!(matches!(report.verdict, Verdict::Verified | Verdict::Violated), "{source}\n{report:#?}");
    report
}

fn verdicts(report: &Report) -> Vec<Verdict> {
    report.properties.iter().map(|property| property.verdict).collect()
}

fn has_note(report: &Report, text: &str) -> bool {
    report.notes.iter().any(|note| note.contains(text))
}

/// The states that the first reduced temporal search stored.
fn stored(report: &Report) -> Option<u64> {
    let rest = report.notes.iter().find_map(|note| note.strip_prefix("The temporal check stored "))?;
    rest.split(' ').next()?.replace(',', "").parse().ok()
}

#[test]
fn every_reduction_agrees_with_the_unreduced_search() {
    let reductions =
        [Reduce::Ample, Reduce::Stubborn, Reduce::Twophase, Reduce::TwophaseSelective, Reduce::Static, Reduce::Auto];
    let mut shrunk = [0; 6];
    for source in seeds(30).map(unweave_testkit::temporal::model) {
        let plain = check(&source, options(Reduce::None));
        for (reduce, shrunk) in reductions.into_iter().zip(&mut shrunk) {
            let reduced = check(&source, options(reduce));
            assert_eq!(verdicts(&reduced), verdicts(&plain), "{reduce}\n{source}");
            // A counterexample that does not replay would be hidden by the second, unreduced search.
            assert!(!has_note(&reduced, "repeated"), "{reduce}\n{source}");
            *shrunk += usize::from(stored(&reduced).is_some_and(|states| states < plain.states));
        }
    }
    assert!(shrunk[..4].iter().all(|&count| count > 5), "{shrunk:?}");
}

#[test]
fn symmetry_agrees_with_the_unreduced_search() {
    let atoms = ["exists i: Node do a[i] end", "owner = other", "count = 0", "level[owner] = 1"].map(String::from);
    let mut shrunk = 0;
    for seed in seeds(50) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let ltl = unweave_testkit::temporal::ltl(rng, &atoms, 2);
        let ctl = unweave_testkit::temporal::ctl(rng, &atoms, 2);
        let source = format!("{}\n--@ ltl \"l\" {ltl}\n--@ ctl \"c\" {ctl}\n", unweave_testkit::symmetric::model(seed));
        let with = |symmetry, reduce| Options { symmetry, properties: vec!["l".into(), "c".into()], ..options(reduce) };
        let reduce = [Reduce::None, Reduce::None, Reduce::Stubborn, Reduce::TwophaseSelective][rng.usize(..4)];
        let plain = check(&source, with(Symmetry::Off, Reduce::None));
        let reduced = check(&source, with(Symmetry::Auto, reduce));
        assert_eq!(verdicts(&reduced), verdicts(&plain), "{source}");
        shrunk += usize::from(stored(&reduced).is_some_and(|states| states < plain.states));
    }
    assert!(shrunk > 3, "{shrunk}");
}

const WHEEL: &str = "var wheel: 0..2; height: 0..3;
    startstate begin wheel := 0; height := 0 end;
    rule \"spin\" begin wheel := (wheel + 1) % 3 end;
    -- hint
    rule \"climb\" height < 3 ==> begin height := height + 1 end;
    liveness \"can go back\" height = 2 CANGETTO height = 0;
    --@ ltl \"arrives\" eventually (height = 3)
    --@ ctl \"can arrive\" AG EF (height = 3)
    --@ ctl \"must arrive\" AF (height = 3)
    ";

#[test]
fn each_property_has_its_own_result_and_a_short_trace() {
    use Verdict::*;
    let report = check(WHEEL, options(Reduce::None));
    assert_eq!(verdicts(&report), [Violated, Violated, Verified, Violated]);
    assert_eq!(report.violation.unwrap().kind, ViolationKind::Liveness);
    let course = |index: usize| {
        let trace = report.properties[index].trace.as_ref().unwrap();
        (trace.steps.iter().map(|step| step.rule.as_str()).collect::<Vec<_>>(), trace.loop_start)
    };
    assert_eq!([course(1), course(3)], [(vec!["spin"; 3], Some(0)), (vec!["spin"; 3], Some(0))]);
    assert_eq!(course(0), (vec!["climb"; 2], None));
}

#[test]
fn fairness_rules_out_starvation_in_both_logics() {
    use Verdict::*;
    let report = check(&WHEEL.replace("-- hint", "--@ fair"), options(Reduce::None));
    assert_eq!(verdicts(&report), [Violated, Verified, Verified, Verified]);
}

#[test]
fn a_reduction_that_is_not_sound_is_turned_off_with_a_note() {
    assert!(has_note(&check(WHEEL, options(Reduce::Stubborn)), "turned off for \"can go back\", \"can arrive\" and"));
    assert!(has_note(&check(WHEEL, options(Reduce::Reversible)), "turned off for \"can go back\", \"arrives\","));
    assert!(!has_note(&check(WHEEL, options(Reduce::Twophase)), "turned off"));
}

#[test]
fn a_run_that_halts_repeats_its_last_state() {
    let source = "var n: 0..2; startstate begin n := 0 end; rule n < 2 ==> begin n := n + 1 end;
        --@ ltl \"returns\" always eventually (n = 0)\n";
    let trace = check(source, options(Reduce::None)).trace.unwrap();
    assert_eq!((trace.steps.len(), trace.loop_start), (2, Some(2)));
}

#[test]
fn a_fault_in_an_atom_belongs_to_its_own_property() {
    let source = "var n: 0..2; startstate begin n := 2 end; rule n > 0 ==> begin n := n - 1 end;
        --@ ltl \"sound\" eventually (n = 0)
        --@ ltl \"faulty\" eventually (2 / n = 1)\n";
    for reduce in [Reduce::None, Reduce::TwophaseSelective] {
        let report = check(source, options(reduce));
        assert_eq!(verdicts(&report), [Verdict::Verified, Verdict::Violated]);
        assert_eq!((report.violation.unwrap().kind, report.trace.unwrap().steps.len()), (ViolationKind::Error, 2));
    }
}

const TOKEN: &str = "type Node: scalarset(3); var holder: Node; done: boolean;
    ruleset n: Node do
      startstate begin holder := n; done := false end;
      -- hint
      rule \"pass\" holder != n ==> begin holder := n end;
    end;
    ";

#[test]
fn a_loop_that_permutes_is_repeated_until_it_closes() {
    let report = check(&format!("{TOKEN}--@ ltl \"ends\" eventually done\n"), options(Reduce::None));
    assert_eq!(stored(&report), Some(1));
    let trace = report.trace.unwrap();
    let lap = &trace.steps[trace.loop_start.unwrap() as usize..];
    assert!(lap.len() > 1);
    assert_eq!(lap[0].changes[0].before, lap[lap.len() - 1].changes[0].after);
}

#[test]
fn symmetry_is_off_where_processes_are_told_apart() {
    let each = format!("{TOKEN}--@ ltl \"served\" forall n: Node do always eventually (holder = n) end\n");
    for symmetry in [Symmetry::Auto, Symmetry::On] {
        let report = check(&each, Options { symmetry, ..options(Reduce::None) });
        assert!(report.verdict == Verdict::Violated && has_note(&report, "tell its values apart"));
        assert_eq!(report.states, 1);
    }
    let fair = check(&each.replace("-- hint", "--@ fair"), options(Reduce::None));
    assert!(fair.verdict == Verdict::Verified && has_note(&fair, "fairness tells"));
}

#[test]
fn a_violation_stands_when_the_check_is_stopped_later() {
    let mut seen = Vec::new();
    for steps in 0..400 {
        let mut check = Check::new(WHEEL, options(Reduce::None), Host::default());
        let is_running = (0..steps).all(|_| check.advance(1));
        check.stop(StopReason::User);
        seen.push((check.report().verdict, is_running));
    }
    seen.dedup();
    assert_eq!(seen, [(Verdict::Incomplete, true), (Verdict::Violated, true), (Verdict::Violated, false)]);
}

#[test]
fn a_cycle_is_found_in_a_model_that_does_not_fit_into_memory() {
    let with = |formula: &str| {
        let source = format!(
            "var tick: boolean; n: 0..1000000000; startstate begin tick := false; n := 0 end;
             rule begin tick := !tick end; rule n < 1000000000 ==> begin n := n + 1 end;
             --@ ltl \"claim\" {formula}\n"
        );
        unweave::check(&source, Options { memory: Some(unweave::Bytes(400_000)), ..options(Reduce::None) })
    };
    assert_eq!(with("eventually (n = 5)").trace.unwrap().steps.len(), 2);
    let undecided = with("always (n >= 0)");
    assert_eq!((undecided.verdict, undecided.stopped), (Verdict::Incomplete, Some(StopReason::Memory)));
}

/// Interchangeable processes with private steps, so that both kinds of reduction have something to leave out.
#[test]
fn symmetry_and_sets_of_rules_work_together() {
    let atoms = ["exists n: Node do at[n] = 3 end", "forall n: Node do at[n] != 2 end", "busy"].map(String::from);
    for seed in seeds(15) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let atoms = &atoms[rng.usize(..3)..];
        let ltl = unweave_testkit::temporal::ltl(rng, atoms, 2);
        let ctl = unweave_testkit::temporal::ctl(rng, atoms, 2);
        let first = rng.u32(..3);
        let second = rng.u32(..3);
        let last = rng.u32(..5);
        let source = format!(
            "type Node: scalarset(3); var at: array [Node] of 0..4; busy: boolean;
             startstate begin clear at; busy := false end;
             ruleset n: Node do
               rule at[n] = 0 ==> begin at[n] := 1 + {first} / 2 end;
               rule at[n] = 1 ==> begin at[n] := {second} end;
               rule at[n] = 2 & !busy ==> begin at[n] := 3; busy := true end;
               rule at[n] = 3 ==> begin at[n] := {last}; busy := false end;
             end;
             --@ ltl \"l\" {ltl}
             --@ ctl \"c\" {ctl}\n"
        );
        let plain = check(&source, Options { symmetry: Symmetry::Off, ..options(Reduce::None) });
        for reduce in [Reduce::Ample, Reduce::Stubborn, Reduce::Twophase, Reduce::TwophaseSelective] {
            let reduced = check(&source, options(reduce));
            assert_eq!(verdicts(&reduced), verdicts(&plain), "{reduce}\n{source}");
            assert!(has_note(&reduced, "and symmetry") && !has_note(&reduced, "repeated"), "{reduce}\n{source}");
        }
    }
}

#[test]
fn a_cycle_is_found_long_before_a_huge_safety_search_ends() {
    let source = "var tick: boolean; n: 0..1000000000; startstate begin tick := false; n := 0 end;
        rule begin tick := !tick end; rule n < 1000000000 ==> begin n := n + 1 end;
        --@ ltl \"arrives\" eventually (n = 5)\n";
    let report = check(source, options(Reduce::None));
    assert!(report.verdict == Verdict::Violated && report.states < 200_000 && has_note(&report, "refuted before"));

    let mut in_pieces = Check::new(source, options(Reduce::None), Host::default());
    while in_pieces.advance(777) {}
    assert_eq!(in_pieces.report().states, report.states);
}
