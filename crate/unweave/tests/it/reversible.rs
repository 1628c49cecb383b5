//! Reversible rules, on models small enough to count by hand.

use unweave::{Deadlock, Options, Reduce, Report, Symmetry, Verdict, check};

/// Four clients ask and are served one at a time. `ASK` and `SERVE` say how a request travels.
fn clients(declaration: &str, ask: &str, serve: &str, more: &str) -> String {
    format!(
        "type Client: scalarset(4);
         var at: array [Client] of enum {{ Idle, Waiting, Served }}; busy: boolean; {declaration}
         startstate begin clear at; busy := false end;
         ruleset c: Client do rule \"ask\" at[c] = Idle ==> begin at[c] := Waiting; {ask} end end;
         {serve}
         ruleset c: Client do rule \"leave\" at[c] = Served ==> begin at[c] := Idle; busy := false end end;
         {more}"
    )
}

const SERVE: &str =
    "ruleset c: Client do rule \"serve\" at[c] = Waiting & !busy ==> begin at[c] := Served; busy := true end end;";

/// It can only fail once all four have asked, and only in states that no run reaches.
const NOT_SINGULAR: &str = "invariant !busy | exists c: Client do at[c] != Waiting end;";

fn run(source: &str, symmetry: Symmetry, deadlock: Deadlock) -> Report {
    check(source, Options { reduce: Reduce::Reversible, symmetry, deadlock, ..Options::default() })
}

fn notes(report: &Report) -> String {
    report.notes.join("\n")
}

#[test]
fn each_state_is_examined_once_and_only_progenitors_are_stored() {
    let source = clients("", "", SERVE, NOT_SINGULAR);
    let report = run(&source, Symmetry::Off, Deadlock::Stuttering);
    assert_eq!((report.verdict, report.states, report.examined), (Verdict::Verified, 1, 16 + 4 * 8));
    assert_eq!(report.used.reversible_rules, [0, 1]);
    let report = run(&source, Symmetry::On, Deadlock::Stuttering);
    assert_eq!((report.states, report.examined), (1, 5 + 4));
}

#[test]
fn a_request_into_a_multiset_is_undone() {
    let serve = "choose i: net do rule \"serve\" !busy ==> begin
                   at[net[i]] := Served; busy := true; multisetremove(i, net) end end;";
    let source = clients("net: multiset [4] of Client;", "multisetadd(c, net)", serve, NOT_SINGULAR);
    let report = run(&source, Symmetry::Off, Deadlock::Stuttering);
    assert_eq!((report.states, report.examined, &report.used.reversible_rules[..]), (1 + 4, 16 + 4 * 8, &[0][..]));
}

#[test]
fn singular_rules_spare_most_of_the_local_search() {
    for &deadlock in Deadlock::ALL {
        let report = run(&clients("", "", SERVE, ""), Symmetry::Off, deadlock);
        assert!(notes(&report).contains("Algorithm 2"), "{}", notes(&report));
        assert_eq!((report.verdict, report.states, report.examined), (Verdict::Verified, 1 + 4, 5 + 4 * 4));
    }
}

#[test]
fn algorithm_2_finds_a_deadlock_that_takes_every_request() {
    let serve = SERVE.replace("!busy", "!busy & exists d: Client do !isundefined(at[d]) & at[d] = Idle end");
    for symmetry in [Symmetry::Off, Symmetry::On] {
        let report = run(&clients("", "", &serve, ""), symmetry, Deadlock::Stuttering);
        assert!(notes(&report).contains("Algorithm 2"), "{}", notes(&report));
        assert_eq!((report.verdict, report.used.reduce), (Verdict::Violated, Reduce::Reversible));
        assert!(report.trace.unwrap().steps.iter().map(|step| &step.rule).eq(["ask"; 4]));
    }
}

#[test]
fn an_invariant_over_several_requests_rules_out_algorithm_2() {
    let source = clients("", "", SERVE, "invariant exists c: Client do at[c] != Waiting end;");
    let report = run(&source, Symmetry::Off, Deadlock::Off);
    assert_eq!((report.verdict, report.used.reduce), (Verdict::Violated, Reduce::Reversible));
    assert!(report.trace.unwrap().steps.iter().map(|step| &step.rule).eq(["ask"; 4]));
}

#[test]
fn a_nominated_rule_that_is_refused_gets_a_reason() {
    let source = clients("", "", SERVE, "\n--@ reversible\nrule \"never\" false ==> begin busy := true end;");
    let notes = notes(&run(&source, Symmetry::Off, Deadlock::Stuttering));
    assert!(notes.contains("\"never\" was not undone: it changed nothing"), "{notes}");
}

#[test]
fn a_cover_turns_it_off() {
    let report = run(&clients("", "", SERVE, "cover busy;"), Symmetry::Off, Deadlock::Stuttering);
    assert_eq!((report.verdict, report.used.reduce, report.states), (Verdict::Verified, Reduce::None, 48));
}

/// The sample is spent on the counters, long before "arm" shows that "raise" is not essential.
#[test]
fn a_violation_in_an_unreachable_progenitor_is_not_reported() {
    let source = "var raised, armed: boolean; a, b: 0..129;
        startstate begin raised := false; armed := false; a := 0; b := 0 end;
        rule \"raise\" !raised ==> begin raised := true end;
        rule \"arm\" raised & a = 129 & b = 129 ==> begin armed := true end;
        rule a < 129 ==> begin a := a + 1 end;
        rule b < 129 ==> begin b := b + 1 end;
        invariant armed -> raised;";
    let report = run(source, Symmetry::Off, Deadlock::Off);
    assert_eq!(report.verdict, Verdict::Verified);
    assert!(notes(&report).contains("to confirm a violation"), "{}", notes(&report));
}
