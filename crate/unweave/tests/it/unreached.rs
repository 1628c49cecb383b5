//! A finished check names the code that never ran.

use unweave::{Language, Options, Report, Verdict, check};

/// Each piece as its routine, its first statement and the number of its statements.
fn pieces(report: &Report) -> Vec<(&str, Option<&str>, u32)> {
    assert_eq!(report.verdict, Verdict::Verified, "{}", report.summary);
    report.unreached.iter().map(|it| (&*it.routine, it.statement.as_deref(), it.statements)).collect()
}

const COUNTER: &str = "var x: 0..9; y: 0..9; startstate x := 0; y := 0 end; rule \"count\" x := (x + 1) % 3 end;";

#[test]
fn murphi_names_rules_procedures_and_branches() {
    let source = format!(
        "{COUNTER}
        procedure Reset(); begin y := 0 end;
        function Capped(): 0..9; begin if x < 5 then return x end; y := 1; return 5 end;
        rule \"high\" x > 5 ==> Reset() end;
        rule \"empty\" x > 5 ==> begin end;
        rule \"branch\" if x = 7 then y := 7; y := 8 else y := Capped() end end;"
    );
    let expected = [
        ("procedure Reset", None, 1),
        ("function Capped", Some("y := 1"), 2),
        ("rule \"high\"", None, 1),
        ("rule \"empty\"", None, 0),
        ("rule \"branch\"", Some("y := 7"), 2),
    ];
    assert_eq!(pieces(&check(&source, Options::default())), expected);
}

#[test]
fn code_that_can_only_fail_is_not_named() {
    let source = format!(
        "{COUNTER}
        procedure Unhandled(); begin put \"oops\"; error \"unhandled\" end;
        rule \"switch\" switch x case 0, 1, 2: y := x; case 3: assert false; else put x; Unhandled() end end;
        rule \"trap\" x = 9 ==> error \"too high\" end;"
    );
    assert_eq!(pieces(&check(&source, Options::default())), []);
}

#[test]
fn an_alias_around_rules_does_not_hide_one_that_never_fires() {
    let source = format!("{COUNTER} alias z: y do rule \"low\" z := 1 end; rule \"high\" x > 5 ==> z := 2 end end;");
    assert_eq!(pieces(&check(&source, Options::default())), [("rule \"high\"", None, 1)]);
}

#[test]
fn an_unfinished_check_names_nothing() {
    let report = check(&format!("{COUNTER} rule x > 5 ==> y := 1 end; invariant x < 2"), Options::default());
    assert_eq!(report.verdict, Verdict::Violated);
    assert!(report.unreached.is_empty());
}

#[test]
fn promela_names_processes_and_merged_statements() {
    let source = "byte x; chan c = [0] of { bit };
        active proctype stuck() { end: x == 9; x = 0 }
        proctype unstarted() { x = 1 }
        active proctype receiver() { c?1 }
        active proctype sender() {
          c!1;
          atomic { x = 1; if :: x == 1 -> skip :: x == 2 -> x = 3; goto done :: else fi };
          if :: x == 1 :: x == 4 -> assert(false) fi;
        done: atomic { printf(\"done\"); end: x == 5 } }";
    let expected = [
        ("proctype stuck", None, 2),
        ("proctype unstarted", None, 1),
        ("proctype sender", Some("x == 2"), 3),
        ("proctype sender", Some("x == 4"), 1),
        ("proctype sender", Some("x == 5"), 1),
    ];
    assert_eq!(pieces(&check(source, Options { language: Language::Promela, ..Options::default() })), expected);
}

#[test]
fn a_loop_that_symmetry_makes_strict_still_shows_which_branches_ran() {
    let unreached = |value: u8| {
        let source = format!(
            "type Node: scalarset(2); var at: array [Node] of 0..2; found: boolean;
             function none(): boolean; begin return false end;
             startstate clear at; found := false end;
             ruleset i: Node do rule at[i] := 1 - at[i] end end;
             rule found := none(); for j: Node do if !found & 2 / (at[j] + 1) = {value} then found := true end end end;"
        );
        let report = check(&source, Options::default());
        assert_eq!((report.verdict, &report.used.symmetry[..]), (Verdict::Verified, &["Node".to_owned()][..]));
        report.unreached.len()
    };
    assert_eq!([unreached(1), unreached(0)], [0, 1]);
}
