//! What each reduction achieves on small models, and what it does with hints.

use unweave::dependence::{Relation, dependence};
use unweave::{Deadlock, Definition, DisabledDependents, Options, Reduce, Search, Seeds, Symmetry, Verdict, check};

fn options(reduce: Reduce) -> Options {
    Options { reduce, symmetry: Symmetry::Off, deadlock: Deadlock::Off, ..Options::default() }
}

fn states(source: &str, options: Options) -> u64 {
    let report = check(source, options);
    assert_eq!(report.verdict, Verdict::Verified, "{report:?}");
    report.states
}

fn sized(size: u32, reduce: Reduce) -> Options {
    Options { constants: [("N".into(), Definition(size.to_string()))].into(), ..options(reduce) }
}

#[test]
fn independent_counters_are_run_one_after_the_other() {
    let source = "var count: array [1..4] of 0..3; startstate begin clear count end;
        ruleset p: 1..4 do rule count[p] < 3 ==> begin count[p] := count[p] + 1 end end;";
    assert_eq!(states(source, options(Reduce::None)), 256);
    for reduce in [Reduce::Static, Reduce::Ample, Reduce::Stubborn, Reduce::Twophase] {
        for search in [Search::Bfs, Search::Dfs] {
            assert_eq!(states(source, Options { search, ..options(reduce) }), 13, "{reduce} {search}");
        }
    }
    assert_eq!(states(source, options(Reduce::TwophaseSelective)), 1);
}

#[test]
fn only_sat_sees_that_additions_commute() {
    let source = "var total: 0..7; done: array [1..5] of boolean; startstate begin total := 0; clear done end;
        ruleset p: 1..5 do rule !done[p] ==> begin total := (total + p) % 8; done[p] := true end end;";
    assert_eq!(states(source, options(Reduce::Static)), 32);
    assert_eq!(states(source, options(Reduce::Ample)), 6);
}

#[test]
fn a_disabled_dependent_need_only_be_asleep() {
    // "spoil" depends on "first", but only "first" could wake it. The invariant keeps "other" from being a seed.
    let source = "var a, x: 0..2; b, awake: boolean; startstate begin a := 0; x := 0; b := false; awake := false end;
        --@ priority 1
        rule \"first\" a = 0 ==> begin a := 1; x := 1; awake := true end;
        rule \"spoil\" awake ==> begin x := 2; awake := false end;
        rule \"other\" !b ==> begin b := true end;
        invariant b | !b;";
    let with = |disabled_dependents| states(source, Options { disabled_dependents, ..options(Reduce::Static) });
    assert!(with(DisabledDependents::Asleep) < with(DisabledDependents::Forbid));
}

#[test]
fn priorities_and_learnt_weights_choose_the_seed() {
    let model = |hint: &str| {
        format!(
            "var a: 0..3; b: 0..1; startstate begin a := 0; b := 0 end;
             ruleset v: 1..3 do rule \"wide\" a = 0 ==> begin a := v end end;
             {hint}
             rule \"narrow\" b = 0 ==> begin b := 1 end;"
        )
    };
    let by_source = Options { seeds: Seeds::Source, ..options(Reduce::Ample) };
    assert_eq!(states(&model(""), by_source.clone()), 7);
    assert_eq!(states(&model("--@ priority 1"), by_source), 5);

    let staged = model("--@ priority 1").replace("b: 0..1", "b: 0..2") + "rule \"late\" b = 1 ==> begin b := 2 end;";
    let with = |seeds| states(&staged, Options { seeds, ..options(Reduce::Ample) });
    assert_eq!([Seeds::Transactions, Seeds::Source].map(with), [6, 8]);
}

#[test]
fn twophase_wins_on_its_best_case() {
    let best = include_str!("../../../../models/twophase-best.m");
    assert_eq!(states(best, Options { search: Search::Dfs, ..sized(5, Reduce::Ample) }), 27);
    assert_eq!(states(best, sized(12, Reduce::Twophase)), 25);
    assert_eq!(states(best, sized(12, Reduce::TwophaseSelective)), 1);
}

#[test]
fn phase_one_checks_and_spells_out_the_states_that_it_passes() {
    let source = "var a: 0..9; startstate begin a := 0 end; rule begin a := (a + 1) % 10 end; invariant a != 6;";
    let report = check(source, options(Reduce::TwophaseSelective));
    assert_eq!((report.verdict, report.trace.unwrap().steps.len()), (Verdict::Violated, 6));
    assert_eq!(report.used.reduce, Reduce::TwophaseSelective);
    assert_eq!(states(&source.replace("a != 6", "a < 10"), options(Reduce::TwophaseSelective)), 1);
}

#[test]
fn a_send_commutes_with_a_receive() {
    let source = "chan a = [12] of { short }; chan b = [12] of { short };
        active proctype source() { byte n; do :: n < 12 -> a!n * 50; n++ :: else -> break od }
        active proctype relay() { short x; end: do :: a?x; b!x + 1 od }
        active proctype sink() { short x, last; end: do :: b?x; last = last + x - last od }";
    let with = |reduce| states(source, Options { language: unweave::Language::Promela, ..options(reduce) });
    assert!(with(Reduce::Stubborn) * 5 < with(Reduce::None));
}

#[test]
fn a_right_guess_removes_a_conflict() {
    // "set" is never enabled, but no fact about a few values of x and y says so.
    let with = |hint: &str| {
        let source = format!(
            "var x, y, z: 0..63; startstate begin x := 0; y := 0; z := 0 end;
             rule \"step\" x < 60 ==> begin x := x + 1; y := (y + 1) % 64 end;
             rule \"clash\" x = 60 & z < 20 ==> begin x := 61 end;
             {hint}
             rule \"set\" x < y ==> begin z := 63 end;
             rule \"count\" z < 20 ==> begin z := z + 1 end;"
        );
        let report = dependence(&source, Options::default(), false);
        report
            .pairs
            .iter()
            .find(|pair| (pair.first, pair.second) == (2, 3))
            .map(|pair| (pair.relation, pair.cases[0].uses_hint))
    };
    assert_eq!(with(""), Some((Relation::Dependent, false)));
    assert_eq!(with("--@ strengthen x >= y"), Some((Relation::Sat, true)));
}

#[test]
fn a_wrong_guess_is_reported_with_its_trace_and_dropped() {
    let source = "var n: 0..5; startstate begin n := 0 end;
        --@ strengthen n < 3
        rule \"up\" n < 5 ==> begin n := n + 1 end;";
    let report = check(source, options(Reduce::Stubborn));
    assert_eq!((report.verdict, report.states), (Verdict::Verified, 6));
    assert_eq!(report.wrong_hints[0].trace.as_ref().unwrap().steps.len(), 3);
    assert!(report.notes[0].contains("\"strengthen n < 3\" on line 2 is wrong"), "{:?}", report.notes);
    assert_eq!(check(&format!("{source} invariant n < 5;"), options(Reduce::Stubborn)).verdict, Verdict::Violated);
}

#[test]
fn a_cover_that_a_guard_or_an_invariant_calls_is_still_hit() {
    for caller in ["rule a = 1 & seen() ==> a := 0 end;", "invariant a != 1 | !seen();"] {
        let source = format!(
            "var a, b: 0..2; function seen(): boolean; begin cover b = 1; return false end;
             startstate a := 0; b := 0 end; rule a < 2 ==> a := a + 1 end; rule b < 2 ==> b := b + 1 end; {caller}"
        );
        for &reduce in Reduce::ALL {
            let report = check(&source, Options { reduce, deadlock: Deadlock::Off, ..Options::default() });
            assert_eq!(report.verdict, Verdict::Verified, "{reduce}: {caller}");
        }
    }
}
