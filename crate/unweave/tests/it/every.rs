//! Checks of every size agree with plain searches of each.

use unweave::{Check, Deadlock, Definition, Host, Language, Options, Reduce, Report, StopReason, Verdict, check};
use unweave_testkit::parameterised;

const GERMAN: &str = include_str!("../../../../tests/models/small/german-without-data.m");

fn every() -> Options {
    Options { every: Some("N".into()), ..Options::default() }
}

/// The report after at most this much work. Without a proof, the search of every size ends early.
fn within(source: &str, options: Options, work: u64) -> Report {
    let mut check = Check::new(source, options, Host::default());
    _ = (0..work / 500)
        .all(|_| check.advance(500) && check.progress().proof.is_none_or(|it| it.lemmas.is_some() || it.searching < 6));
    check.stop(StopReason::Time);
    check.report().clone()
}

fn search(source: &str, size: u32, work: u64) -> Verdict {
    let constants = [("N".into(), Definition(size.to_string()))].into();
    within(source, Options { constants, deadlock: Deadlock::Off, reduce: Reduce::None, ..Options::default() }, work)
        .verdict
}

/// Searches each size that the report speaks of, as far as `work` goes. Lemmas are pasted into the model.
fn assert_agrees(source: &str, report: &Report, work: u64) {
    let (pasted, sizes) = match (&report.proof, &report.violation, &report.unproved) {
        (Some(proof), None, None) => (format!("{source}\n{}", proof.lemmas.join("\n")), proof.cutoff + 3),
        (None, Some(violation), None) => {
            let size = violation.constants.as_ref().unwrap()["N"];
            assert_eq!(search(source, size, u64::MAX), Verdict::Violated, "{source}");
            (source.into(), size - 1)
        }
        (None, None, Some(unproved)) => (source.into(), unproved.searched.len().min(4) as u32),
        _ => panic!("{}\n{source}", report.summary),
    };
    let mut verdicts = (1..=sizes).map(|size| search(&pasted, size, work));
    let other = verdicts.find(|&verdict| verdict != Verdict::Verified);
    assert!(matches!(other, None | Some(Verdict::Incomplete)), "{}\n{pasted}", report.summary);
}

#[test]
fn german_is_proved_with_lemmas_that_need_no_others() {
    let report = check(GERMAN, every());
    assert!(report.summary.contains("Deadlock, covers and temporal properties are not part"), "{}", report.summary);
    let proof = report.proof.as_ref().unwrap();
    assert_eq!((report.verdict, &*proof.constant, proof.cutoff), (Verdict::Verified, "N", 3));
    assert!(proof.lemmas.len() <= 20, "{:?}", proof.lemmas);
    assert_agrees(GERMAN, &report, 10_000);
    let again = check(&format!("{GERMAN}\n{}", proof.lemmas.join("\n")), every());
    assert_eq!(again.proof.unwrap().lemmas, [""; 0]);
}

#[test]
fn mutants_of_german_are_refuted_or_proved_as_the_search_says() {
    for (old, new, verdict) in [
        ("& !exclusive_granted & down", "& down", Verdict::Violated),
        ("& forall d: Client do !sharer[d] end", "", Verdict::Violated),
        ("forall d: Client do !sharer[d] end", "exists d: Client do !sharer[d] end", Verdict::Violated),
        ("; cache[c] := Invalid end", " end", Verdict::Violated),
        ("to_invalidate[d] := sharer[d]", "sharer[d] := false", Verdict::Violated),
        ("exclusive_granted := true; ", "", Verdict::Violated),
        ("requester := c;", "", Verdict::Violated),
        ("sharer[c] := false; exclusive_granted := false", "sharer[c] := false", Verdict::Verified),
        ("(cache[c] = Invalid | cache[c] = Shared) & ", "", Verdict::Verified),
        (
            "command = ReqShared & !exclusive_granted",
            "command = ReqShared & (!exclusive_granted | N > 3)",
            Verdict::Violated,
        ),
    ] {
        assert!(GERMAN.contains(old), "{old}");
        let mutant = GERMAN.replacen(old, new, 1);
        let report = check(&mutant, every());
        assert_eq!(report.verdict, verdict, "{old}: {}", report.summary);
        assert_agrees(&mutant, &report, 3000);
    }
}

#[test]
fn a_violation_is_at_the_smallest_size() {
    for (source, size, steps) in [
        (include_str!("../../../../tests/models/every/alone.m"), 1, 2),
        (include_str!("../../../../tests/models/every/five-offices.m"), 5, 4),
        (include_str!("../../../../tests/models/every/fixed-network.m"), 7, 7),
        (include_str!("../../../../tests/models/every/relay.m"), 7, 7),
    ] {
        let report = check(source, every());
        assert_eq!(report.violation.unwrap().constants.unwrap()["N"], size);
        assert_eq!(report.trace.unwrap().steps.len(), steps);
    }
}

/// `UNWEAVE_SEEDS` asks for more models than the usual few.
#[test]
fn random_models_agree_with_the_search() {
    let seeds = std::env::var("UNWEAVE_SEEDS").map_or(30, |count| count.parse().unwrap());
    let mut verdicts = Vec::new();
    for seed in 0..seeds {
        let source = parameterised::model(seed);
        let report = within(&source, Options { reduce: Reduce::None, ..every() }, 40_000);
        assert_agrees(&source, &report, 1000);
        verdicts.push(report.verdict);
    }
    let count = |wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count();
    let counts = [Verdict::Verified, Verdict::Violated, Verdict::Incomplete].map(count);
    println!("proved, violated and neither: {counts:?}");
    assert!(counts[0] >= 3 && counts[1] >= 3, "{counts:?}");
}

const ROOM: &str = "const N: 2; type Person: scalarset(N);
    var inside: array [Person] of boolean; lit, locked: boolean;
    startstate begin for p: Person do inside[p] := false end; lit := false; locked := false end;
    ruleset p: Person do
      rule !locked ==> begin inside[p] := true; lit := true end;
      rule begin inside[p] := false; if forall q: Person do !inside[q] end then lit := false end end;
    end;
    rule \"lock\" forall p: Person do !inside[p] end ==> begin locked := true end;
    invariant \"dark\" locked -> !lit;
    cover \"never\" false;";

#[test]
fn an_invariant_of_the_user_rules_out_the_counterexample_to_induction() {
    let report = check(ROOM, Options { reduce: Reduce::None, ..every() });
    assert_eq!((report.verdict, report.stopped), (Verdict::Incomplete, Some(StopReason::Unproved)));
    let unproved = report.unproved.unwrap();
    assert_eq!(unproved.searched[..3], [1, 2, 3]);
    assert_eq!(unproved.location.unwrap().line, 8);
    let counterexample = unproved.counterexample.unwrap();
    assert!(counterexample.trace.start.contains(&("lit".into(), "true".into())));
    assert_eq!(counterexample.trace.steps[0].rule, "lock");
    assert_eq!(counterexample.violation.property.unwrap(), "dark");

    let helped = format!("{ROOM} invariant lit -> exists p: Person do inside[p] end;");
    assert_eq!(check(&helped, every()).verdict, Verdict::Verified);
    let only_dark = Options { properties: vec!["dark".into()], reduce: Reduce::None, ..every() };
    assert_eq!(
        check(&helped, only_dark).verdict,
        Verdict::Incomplete,
        "an invariant that is not proved is not assumed"
    );
}

#[test]
fn code_outside_the_fragment_is_unproved_with_its_line() {
    let report = check("const N: 2; var x: 0..N;\nstartstate x := 0 end;\nrule x < N ==> x := x + 1 end;", every());
    assert_eq!(report.stopped, Some(StopReason::Unproved));
    assert!(report.summary.contains("at line 3: a value that grows with N is used as a number"), "{}", report.summary);
}

#[test]
fn a_fault_beyond_the_sizes_that_are_searched_is_not_missed() {
    for guard in ["N > 1000", "N = 77", "N % 50 = 0", "Big"] {
        let source = format!(
            "const N: 2; Big: N > 99; var x: boolean; startstate x := true end; rule {guard} ==> error \"big\" end;"
        );
        assert_eq!(check(&source, every()).stopped, Some(StopReason::Unproved), "{guard}");
    }
}

#[test]
fn sizes_at_which_there_is_no_model_are_left_out_and_named() {
    let report = check("const N: 3; var x: 2..N; startstate x := 2 end; rule x := N end;", every());
    assert!(report.summary.starts_with("Verified for every N from 2 up"), "{}", report.summary);
}

#[test]
fn a_wrong_constant_or_language_is_rejected() {
    let error = |source: &str, options: Options| {
        let report = check(source, options);
        assert_eq!(report.verdict, Verdict::Rejected);
        format!("{} {}", report.diagnostics[0].message, report.diagnostics[0].help.clone().unwrap_or_default())
    };
    assert_eq!(
        error(ROOM, Options { every: Some("Size".into()), ..every() }),
        "the model has no constant `Size` it has `N`"
    );
    assert!(error("const N: true; startstate end;", every()).contains("not a number"));
    assert!(error("#define N 2\ninit { skip }", Options { language: Language::Promela, ..every() }).contains("Murphi"));
    assert!(error("const N: 2; var x: Missing; startstate end;", every()).contains("not declared"));
}

#[test]
fn asking_only_for_properties_that_no_proof_covers_is_rejected() {
    let source = "const N: 2; var x: boolean; startstate x := false end; rule x := false end;
        invariant \"low\" !x; liveness \"rises\" x; cover \"high\" x;";
    let verdict = |names: &[&str]| {
        check(source, Options { properties: names.iter().map(|&name| name.into()).collect(), ..every() }).verdict
    };
    assert_eq!([verdict(&[]), verdict(&["low", "high"]), verdict(&["none"])], [Verdict::Verified; 3]);
    assert_eq!([verdict(&["rises"]), verdict(&["high"])], [Verdict::Rejected; 2]);
}

#[test]
fn stopping_proves_nothing() {
    let mut check = Check::new(GERMAN, every(), Host::default());
    assert!(check.advance(5000));
    assert!(check.progress().proof.is_some());
    check.stop(StopReason::User);
    let report = check.report();
    assert_eq!((report.verdict, report.stopped), (Verdict::Incomplete, Some(StopReason::User)));
    assert!(report.proof.is_none());
}
