//! The dependence report: reasons, witnesses, facts, suggestions and carry-over.

use unweave::dependence::{Dependence, DependenceAnalysis, PairCase, Relation, StepOutcome, Visibility, dependence};
use unweave::{Definition, Host, Options, Reduce, Verdict, check};

const GERMAN: &str = include_str!("../../../../models/german.m");

fn at_size(source: &str, size: u32, audit: bool) -> Dependence {
    let constants = [("N".into(), Definition(size.to_string()))].into();
    dependence(source, Options { constants, ..Options::default() }, audit)
}

fn cases<'a>(report: &'a Dependence, first: &str, second: &str) -> &'a [PairCase] {
    let named = |index: u32, name: &str| report.rules[index as usize].name == name;
    report
        .pairs
        .iter()
        .find(|pair| named(pair.first, first) && named(pair.second, second))
        .map_or(&[], |pair| &pair.cases)
}

#[test]
fn each_kind_of_pair_is_told_apart() {
    let source = "var x, y: 0..3; startstate begin x := 0; y := 0 end;
        rule \"add\" begin x := (x + 1) % 4 end; rule \"add two\" begin x := (x + 2) % 4 end;
        rule \"double\" x = 1 ==> begin x := 2 end; rule \"apart\" y = 0 ==> begin y := 1 end;
        rule \"copy\" begin y := x % 2 + 2 end; invariant y != 1 | x < 4;";
    let report = dependence(source, Options::default(), true);
    assert!(cases(&report, "add", "apart").is_empty());
    assert_eq!(cases(&report, "add", "add two")[0].relation, Relation::Sat);
    let disabling = &cases(&report, "add", "double")[0];
    let witness = disabling.witness.as_ref().unwrap();
    assert_eq!(disabling.reason, "\"add\" can disable \"double\".");
    assert!(witness.met && disabling.first_may_enable_second);
    assert_eq!(witness.orders.each_ref().map(|order| order.outcome), [StepOutcome::Disabled, StepOutcome::Fires]);
    assert_eq!(report.rules[3].visibility, Visibility::Sat);
    let audit = report.audit.unwrap();
    assert!(audit.exhaustive && audit.claims > 0 && audit.failure.is_none());
}

#[test]
fn facts_separate_invalidating_from_granting() {
    let report = at_size(GERMAN, 3, false);
    let case = &cases(&report, "home sends invalidate", "home grants exclusive")[0];
    assert_eq!(case.relation, Relation::Sat);
    let facts: Vec<_> = case.facts.iter().map(|&fact| &report.facts[fact as usize]).collect();
    assert!(facts.iter().any(|fact| fact.contains("-> sharer[i]")), "{facts:?}");
    // The facts are valid Murphi, and the unreduced search agrees with them.
    let with_facts =
        report.facts.iter().fold(GERMAN.to_string(), |source, fact| format!("{source}\ninvariant {fact};"));
    let checked = check(&with_facts, Options { reduce: Reduce::None, ..Options::default() });
    assert_eq!(checked.verdict, Verdict::Verified, "{:?}", checked.diagnostics);
}

#[test]
fn a_suggested_strengthening_removes_its_witness() {
    // The flags are never set together, but it would take a fact for each value of x to show that.
    let model = |hint: &str| {
        format!(
            "var x, y: 0..5000; a, b: boolean; z: 0..2;
             startstate begin x := 0; y := 0; z := 0; a := false; b := false end;
             rule x < 5000 & y < 5000 ==> begin x := x + 1; y := y + 1; a := x % 2 = 0; b := y % 2 = 1 end;
             {hint}
             rule \"one\" a ==> begin z := 1 end; rule \"two\" b & z != 2 ==> begin z := 2 end;"
        )
    };
    let report = dependence(&model(""), Options::default(), false);
    let case = &cases(&report, "one", "two")[0];
    assert!(!case.witness.as_ref().unwrap().met);
    let hinted = dependence(&model(&case.suggestion.as_ref().unwrap().line), Options::default(), false);
    assert_eq!(cases(&hinted, "one", "two")[0].relation, Relation::Sat);
}

const LOCK: &str = "const N: 2; type Node: scalarset(N);
    var phase: array [Node] of 0..2; told: array [Node] of boolean; owner: Node; busy: boolean;
    startstate begin for n: Node do phase[n] := 0; told[n] := false end; busy := false end;
    ruleset n: Node do
      rule \"ask\" phase[n] = 0 ==> begin phase[n] := 1 end;
      rule \"take\" phase[n] = 1 & !busy ==> begin phase[n] := 2; owner := n; busy := true end;
      rule \"hear\" told[n] ==> begin told[n] := false end;
    end;
    rule \"free\" busy ==> begin phase[owner] := 0; busy := false; for n: Node do told[n] := true end end;
    rule \"rest\" forall n: Node do phase[n] = 0 end ==> begin undefine owner end;";

#[test]
fn carried_over_answers_equal_direct_ones() {
    let table = |report: &Dependence| {
        let cases = report.pairs.iter().flat_map(|pair| pair.cases.iter().map(move |case| (pair, case)));
        let answers = cases.map(|(pair, case)| {
            (pair.first, pair.second, case.pattern.clone(), case.relation, case.first_may_enable_second)
        });
        answers.collect::<Vec<_>>()
    };
    let far = at_size(LOCK, 5000, false);
    let bound = far.carried_over.as_ref().unwrap().analysed;
    // An audit needs the real size, so it also turns carry-over off.
    let mut direct = DependenceAnalysis::new(
        &LOCK.replace("N: 2", &format!("N: {}", bound + 2)),
        Options::default(),
        Host::default(),
        true,
    );
    for _ in 0..2000 {
        direct.advance(400);
    }
    direct.stop();
    assert!(
        direct.report().carried_over.is_none() && direct.report().audit.as_ref().is_some_and(|it| it.failure.is_none())
    );
    assert_eq!(table(&far), table(direct.report()));
}

#[test]
fn counting_does_not_carry_over() {
    let source = "const N: 2; type Node: scalarset(N); var joined: array [Node] of boolean; sealed, quorum: boolean;
        startstate begin for n: Node do joined[n] := false end; sealed := false; quorum := false end;
        ruleset n: Node do rule \"join\" !joined[n] ==> begin joined[n] := true end end;
        rule \"seal\" !sealed ==> var count: 0..N; begin
          count := 0; for n: Node do if joined[n] then count := count + 1 end end; sealed := true; quorum := count >= 12
        end;";
    for (size, relation) in [(11, Relation::Sat), (12, Relation::Dependent)] {
        let report = at_size(source, size, false);
        assert!(report.carried_over.is_none());
        assert_eq!(cases(&report, "join", "seal")[0].relation, relation, "{size}");
    }
}

#[test]
fn a_stopped_analysis_claims_nothing_unproved() {
    let mut analysis = DependenceAnalysis::new(GERMAN, Options::default(), Host::default(), false);
    while analysis.fraction_done() < 0.1 {
        assert!(analysis.advance(50));
    }
    analysis.stop();
    assert!(!analysis.report().complete);
    assert_eq!(
        cases(analysis.report(), "home sends invalidate", "home grants exclusive")[0].relation,
        Relation::Unknown
    );
}

#[test]
fn a_model_with_too_many_instances_is_refused_and_searched_in_full() {
    let source = "var x: 0..1; startstate begin x := 0 end; ruleset i: 1..5000 do rule begin x := 1 - x end end;";
    assert!(dependence(source, Options::default(), false).rejected);
    let report = check(source, Options { reduce: Reduce::Stubborn, ..Options::default() });
    assert_eq!((report.verdict, report.used.reduce), (Verdict::Verified, Reduce::None));
}

#[test]
fn rules_that_meet_only_idly_are_not_said_never_to_meet() {
    let reason = |rules: &str| {
        let source = format!("var b: boolean; startstate b := false end; {rules}");
        unweave::dependence::dependence(&source, Options::default(), false).pairs[0].cases[0].reason.clone()
    };
    assert_eq!(reason("rule b ==> b := false end; rule !b ==> b := true end"), "They are never enabled together.");
    assert!(reason("rule b := false end; rule b := true end").ends_with("unless one of them would change nothing."));
}

#[test]
fn a_ring_tells_neighbours_from_the_others_and_folds_its_facts() {
    let source = include_str!("../../../../models/philosophers.m");
    let report = at_size(source, 6, false);
    for pair in &report.pairs {
        let patterns: std::collections::BTreeSet<_> = pair.cases.iter().map(|case| &case.pattern).collect();
        assert_eq!(patterns.len(), pair.cases.len(), "{:?}", pair.cases);
    }
    let ring = "const N: 2; var fork: array [0..N - 1] of boolean; startstate clear fork end;
        ruleset p: 0..N - 1 do rule \"pass\" fork[p] := !fork[(p + 1) % N] end end";
    let ring = at_size(ring, 6, false);
    let named: Vec<_> = cases(&ring, "pass", "pass").iter().map(|case| (&*case.pattern, case.relation)).collect();
    assert!(named.contains(&("different p, p' = p ± 1 (mod 6)", Relation::Dependent)), "{named:?}");
    assert!(report.facts.contains(&"forall i: 0..5 do !isundefined(doing[i]) end".into()), "{:?}", report.facts);
    let with_facts =
        report.facts.iter().fold(source.to_string(), |source, fact| format!("{source}\ninvariant {fact};"));
    let constants = [("N".into(), Definition("6".into()))].into();
    assert_eq!(check(&with_facts, Options { constants, ..Options::default() }).verdict, Verdict::Verified);
}

#[test]
fn accesses_are_named_by_their_fields() {
    let source = "type Line: record state, data: boolean end;
        var all: record dirty: boolean; cache: array [0..1] of Line; home: Line; seen: array [0..1] of boolean end;
        startstate clear all end;
        ruleset i: 0..1 do rule \"fill\" !all.cache[i].state ==> all.cache[i] := all.home; all.seen[i] := true end end;
        rule \"write\" all.home.data := !all.home.data; all.dirty := true end;";
    let report = dependence(source, Options::default(), false);
    assert_eq!(report.rules[0].reads, ["all"]);
    assert_eq!(report.rules[0].read_fields, ["all.cache[].state", "all.home"]);
    assert_eq!(report.rules[0].written_fields, ["all.cache", "all.seen"]);
    assert_eq!(report.rules[1].written_fields, ["all.dirty", "all.home.data"]);
    let pair = report.pairs.iter().find(|pair| pair.first != pair.second).unwrap();
    assert_eq!(pair.cases[0].shared_fields, ["all.home.data"]);
}

#[test]
fn fields_that_are_only_copied_back_are_not_named() {
    let source = "type State: record a, b, c: boolean end; var state: State; startstate clear state end;
        rule state.a ==> var next: State; begin next := state; next.b := !next.b; state := next end;
        rule var next: State; begin next := state; next.a := !next.a; state := next end;";
    let report = dependence(source, Options::default(), false);
    assert_eq!(report.rules[0].read_fields, ["state.a", "state.b"]);
    assert_eq!(report.rules[0].written_fields, ["state.b"]);
    let case = &report.pairs.iter().find(|pair| pair.first != pair.second).unwrap().cases[0];
    assert_eq!(case.shared_fields, ["state.a"]);
    assert!(case.witness.as_ref().unwrap().state.iter().all(|cell| cell.name != "state.c"));
}
