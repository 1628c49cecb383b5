//! Symmetry changes the number of states, never the verdict.

use unweave::{Deadlock, Options, Reduce, Report, Symmetry, Verdict, ViolationKind};

fn check(source: &str, symmetry: Symmetry) -> Report {
    let report = unweave::check(
        source,
        Options { symmetry, reduce: Reduce::None, deadlock: Deadlock::Off, ..Options::default() },
    );
    assert!(matches!(report.verdict, Verdict::Verified | Verdict::Violated), "{source}\n{report:#?}");
    report
}

fn has_note(report: &Report, text: &str) -> bool {
    report.notes.iter().any(|note| note.contains(text))
}

#[test]
fn random_models_keep_their_verdicts() {
    let seeds = unweave_testkit::coupled::seeds(150);
    let mut shrunk = 0;
    let mut violated = 0;
    for source in seeds.map(unweave_testkit::symmetric::model) {
        let plain = check(&source, Symmetry::Off);
        let reduced = check(&source, Symmetry::Auto);
        assert_eq!(plain.verdict, reduced.verdict, "{source}");
        shrunk += usize::from(plain.verdict == Verdict::Verified && reduced.states < plain.states);
        violated += usize::from(plain.verdict == Verdict::Violated && !reduced.used.symmetry.is_empty());
    }
    assert!(shrunk > 5 && violated > 5, "{shrunk}, {violated}");
}

#[test]
fn random_models_keep_their_verdicts_with_a_reduction_as_well() {
    for seed in unweave_testkit::coupled::seeds(40) {
        let source = unweave_testkit::symmetric::model(seed);
        let mut rng = fastrand::Rng::with_seed(seed);
        let reduce = *rng.choice(Reduce::ALL).unwrap();
        let search = *rng.choice(unweave::Search::ALL).unwrap();
        let options = Options { reduce, search, deadlock: Deadlock::Off, ..Options::default() };
        let expected = check(&source, Symmetry::Off).verdict;
        assert_eq!(unweave::check(&source, options).verdict, expected, "{reduce}, {search}\n{source}");
    }
}

const SWITCHES: &str = "type Node: scalarset(12);
    var up: array [Node] of boolean; last: Node;
    startstate begin for n: Node do up[n] := false end end;
    ruleset n: Node do rule \"flip\" begin up[n] := !up[n] end end;
    ";

const LAST_MATCH: &str = "rule begin for n: Node do if up[n] then last := n end end end;";
const READ: &str = "rule !isundefined(last) ==> up[last] := false end;";

#[test]
fn twelve_switches_have_thirteen_states() {
    let report = check(SWITCHES, Symmetry::Auto);
    assert_eq!((report.states, &report.used.symmetry[..], &report.notes[..]), (13, &["Node".to_string()][..], &[][..]));
}

#[test]
fn a_trace_has_its_permutations_undone() {
    let report = check(&format!("{SWITCHES} invariant exists n: Node do !up[n] end;"), Symmetry::Auto);
    let mut flipped: Vec<_> = report.trace.unwrap().steps.iter().map(|step| step.instance).collect();
    flipped.sort();
    assert_eq!(flipped, Vec::from_iter(0..12));
}

#[test]
fn the_loop_that_prevents_symmetry_is_named_and_can_be_overruled() {
    let source = SWITCHES.replace("12", "3") + LAST_MATCH + READ;
    let careful = check(&source, Symmetry::Auto);
    let trusting = check(&source, Symmetry::On);
    assert!(careful.used.symmetry.is_empty() && has_note(&careful, "the loop on line 5 may write \"last\""));
    assert!(has_note(&careful, "--symmetry on") && has_note(&trusting, "taken on trust"));
    assert!(trusting.states < careful.states);
}

#[test]
fn a_last_match_that_nothing_reads_is_left_out_of_the_states_but_not_of_the_trace() {
    let source = format!("{SWITCHES}{LAST_MATCH}");
    let report = check(&source, Symmetry::Auto);
    assert_eq!(report.states, 13);
    assert!(has_note(&report, "leave out \"last\"") && !has_note(&report, "is off"));

    let source = "type Node: scalarset(3); var last: Node; count: 0..3; startstate count := 0 end;
        rule count < 3 ==> for n: Node do last := n end; count := count + 1 end; invariant count < 3;";
    let report = check(source, Symmetry::Auto);
    assert_eq!(report.used.symmetry, ["Node"]);
    assert_eq!(format!("{:?}", report.trace), format!("{:?}", check(source, Symmetry::Off).trace));
}

#[test]
fn a_step_that_changes_only_what_nothing_reads_is_no_deadlock() {
    let verdict = |rules: &str| {
        let source = format!(
            "type Node: scalarset(3); var last: Node; startstate begin end; rule for n: Node do last := n end end; {rules}"
        );
        unweave::check(&source, Options::default()).verdict
    };
    assert_eq!(verdict("rule undefine last end;"), Verdict::Verified);
    assert_eq!(verdict(""), Verdict::Violated);
}

#[test]
fn a_loop_that_never_matches_twice_keeps_the_symmetry() {
    let exclusive = SWITCHES.replace("\"flip\"", "forall m: Node do m = n | !up[m] end ==>");
    let report = check(&format!("{exclusive}{LAST_MATCH}{READ}"), Symmetry::Auto);
    assert_eq!(report.states, 5);
    assert_eq!(report.notes, ["For symmetry, the search checked that the loop on line 5 matches at most once."]);
}

#[test]
fn a_second_match_costs_only_the_symmetry_of_its_own_scalarset() {
    let data = "type Data: scalarset(2); var data: Data; ruleset d: Data do rule data := d end end;";
    let report = check(&(SWITCHES.replace("12", "3") + LAST_MATCH + READ + data), Symmetry::Auto);
    assert_eq!(report.used.symmetry, ["Data"]);
    assert!(has_note(&report, "Symmetry in Node is off") && report.notes.len() == 1, "{:?}", report.notes);
}

#[test]
fn clear_sets_only_the_first_value_apart() {
    let report = check(&format!("{SWITCHES} rule clear last; up[last] := false; undefine last end;"), Symmetry::Auto);
    assert_eq!(report.states, 2 * 12);
    assert_eq!(report.used.symmetry, ["Node (11 of 12 values)"]);
    assert!(has_note(
        &report,
        "leaves out 1 value: \"clear\" on line 5 picks its first value. That can mean up to 12 t"
    ));
}

#[test]
fn random_locks_keep_their_verdicts_with_each_reduction_and_kind_of_deadlock() {
    for seed in unweave_testkit::coupled::seeds(60) {
        let source = unweave_testkit::symmetric::lock::declared(seed);
        let mut rng = fastrand::Rng::with_seed(seed);
        let reduce = if rng.bool() { Reduce::None } else { *rng.choice(Reduce::ALL).unwrap() };
        let options = Options { deadlock: *rng.choice(Deadlock::ALL).unwrap(), ..Options::default() };
        let plain =
            unweave::check(&source, Options { reduce: Reduce::None, symmetry: Symmetry::Off, ..options.clone() });
        assert_eq!(unweave::check(&source, Options { reduce, ..options }).verdict, plain.verdict, "{seed}\n{source}");
    }
}

/// Only the first cell is ever looked at, and it is defined exactly if the first node was chosen.
fn short_circuit(start: &str) -> String {
    format!(
        "type Node: scalarset(2); var cell: array [Node] of boolean; done: boolean;
         ruleset n: Node do startstate begin {start} end end;
         invariant exists n: Node do cell[n] end;"
    )
}

#[test]
fn a_failure_that_only_one_order_reaches_is_found() {
    let report = check(&short_circuit("cell[n] := true"), Symmetry::Auto);
    assert_eq!(report.violation.unwrap().kind, ViolationKind::Error);
}

#[test]
fn a_failure_that_no_real_run_reaches_drops_symmetry() {
    let first_only = "for i: Node do if isundefined(done) then cell[i] := true; done := true end end";
    let report = check(&short_circuit(first_only), Symmetry::Auto);
    assert_eq!(report.verdict, Verdict::Verified);
    assert!(report.used.symmetry.is_empty() && has_note(&report, "Symmetry was dropped"));
}

/// Fifteen lamps in a ring. A rule for each `i` switches its own if `guard` holds.
fn lamps(guard: &str, invariant: &str) -> String {
    format!(
        "const N: 15; type Lamp: 1..N; var on: array [Lamp] of boolean; startstate clear on end;
        ruleset i: Lamp do rule {guard} ==> on[i] := !on[i] end end; invariant {invariant}"
    )
}

#[test]
fn a_large_search_finds_symmetry_in_a_subrange() {
    let report = check(&lamps("true", "true"), Symmetry::Auto);
    assert_eq!(report.states, 16);
    assert_eq!(report.used.symmetry, ["Lamp"]);
    assert_eq!(check(&lamps("true", "true"), Symmetry::Declared).states, 1 << 15);
}

#[test]
fn a_ring_is_rotated_and_its_trace_is_a_real_run() {
    let guard = "on[i] | !on[i % N + 1] | on[i % N + 1]";
    let report = check(&lamps(guard, "true"), Symmetry::Auto);
    // The necklaces of fifteen beads in two colours.
    assert_eq!(report.states, 2192);
    assert_eq!(report.used.symmetry, ["Lamp (rotations)"]);
    let report = check(&lamps(guard, "exists i: Lamp do !on[i] end"), Symmetry::Auto);
    assert_eq!(report.trace.unwrap().steps.len(), 15);
    assert_eq!(report.used.symmetry, ["Lamp (rotations)"]);
}

#[test]
fn a_literal_sets_only_its_own_value_apart() {
    let report = check(&lamps("i = 1 | on[1] | i = N", "true"), Symmetry::Auto);
    assert_eq!(report.states, 4 * 14);
    assert_eq!(report.used.symmetry, ["Lamp (13 of 15 values)"]);
    assert!(has_note(&report, "leaves out 2 values: line 2 names the value 1. That can mean up to 210 times"));
}

#[test]
fn a_narrower_subrange_sets_the_other_values_apart() {
    let report = check(&lamps("exists j := 2 to N do j = i end | !on[i]", "true"), Symmetry::Auto);
    assert_eq!(report.states, 2 * 15);
    assert!(has_note(&report, "leaves out 1 value: line 2 mixes its values with those of a narrower subrange"));
}

#[test]
fn the_line_that_uses_a_subrange_as_a_number_is_named() {
    let report = check(&lamps("i > 1", "true"), Symmetry::Auto);
    assert_eq!(report.states, 1 << 14);
    assert!(has_note(
        &report,
        "Symmetry in Lamp is off: line 2 uses one of its values as a number. That can mean up to 15!"
    ));
}

#[test]
fn a_branch_that_only_a_deep_recursive_call_takes_counts() {
    for claim in ["chosen[owner]", "!chosen[owner]"] {
        let source = format!(
            "type Node: scalarset(2); var next, later, owner: Node; chosen: array [Node] of boolean;
             procedure pass(depth: 0..2; n: Node); begin
               if !isundefined(next) then for i: Node do owner := i end end;
               next := later; later := n;
               if depth > 0 then pass(depth - 1, n) end
             end;
             ruleset n: Node do
               startstate for i: Node do chosen[i] := i = n end end;
               rule for once := 0 to 0 do undefine next; undefine later; pass(2, n) end end
             end;
             invariant isundefined(owner) | {claim};"
        );
        assert_eq!(check(&source, Symmetry::Auto).verdict, Verdict::Violated, "{claim}");
    }
}

/// One node is the boss from the start, and fails if it looks after a node that it `watches`, and before it has set.
fn boss(boss: u32, watches: &str) -> String {
    format!(
        "type Node: 1..3; var boss, done, seen: array [Node] of boolean; isSet: boolean; wait: 0..10500;
         startstate clear done; clear seen; clear isSet; clear wait; for i: Node do boss[i] := i = {boss} end end;
         rule wait < 10500 ==> wait := wait + 1 end;
         ruleset i: Node do
           rule wait = 10500 & !done[i] ==> done[i] := true; if boss[i] then isSet := true end end;
           rule wait = 10500 & !seen[i] ==> seen[i] := true; if boss[i] then assert isSet | !({watches}) end end;
         end;"
    )
}

#[test]
fn a_reduction_uses_only_facts_that_survive_permuting_a_subrange() {
    for (watches, symmetry) in
        [("exists j: Node do j != i & seen[j] end", "Node"), ("seen[i % 3 + 1]", "Node (rotations)")]
    {
        for (position, reduce) in (1..=3).flat_map(|at| [(at, Reduce::Stubborn), (at, Reduce::Twophase)]) {
            let options = Options { reduce, deadlock: Deadlock::Off, ..Options::default() };
            let report = unweave::check(&boss(position, watches), options);
            assert_eq!(report.verdict, Verdict::Violated, "{position}, {reduce}, {symmetry}");
            assert_eq!(report.used.symmetry, [symmetry]);
        }
    }
}

#[test]
fn undoing_ends_although_symmetry_renames_a_subrange() {
    for first in [1, 2] {
        let source = format!(
            "type Node: 1..2; var owner: Node; clock: 0..10500; startstate owner := {first}; clock := 0 end;
             rule clock := (clock + 1) % 10501 end; ruleset i: Node do rule owner != i ==> owner := i end end;"
        );
        let report = unweave::check(&source, Options { reduce: Reduce::Reversible, ..Options::default() });
        assert_eq!(report.verdict, Verdict::Verified);
        assert_eq!(report.used.symmetry, ["Node"]);
    }
}

#[test]
fn the_strict_model_returns_what_each_caller_would_get() {
    for answer in ["true", "false"] {
        let source = format!(
            "type Node: scalarset(2); var cell: array [Node] of boolean; never: boolean;
             function find(answer: boolean): boolean; begin
               for i: Node do if cell[i] then if answer then return true else return false end end end;
               return !answer
             end;
             startstate clear cell end;
             ruleset n: Node do rule cell[n] := true end; rule !isundefined(never) ==> undefine cell[n] end end;
             invariant find({answer}) != {answer};"
        );
        assert_eq!(check(&source, Symmetry::Auto).verdict, Verdict::Violated, "{answer}");
    }
}

#[test]
fn facts_hold_in_the_real_start_states_and_not_only_in_those_of_the_strict_model() {
    // Strictly, the loop goes on after its first match, and leaves `last` false.
    let source = "type Node: scalarset(2); var cell: array [Node] of boolean; last, a, b, x, y, never: boolean;
        function find(var seen: boolean): boolean;
        begin for i: Node do seen := cell[i]; if seen then return true end end; return false end;
        startstate
          for i: Node do cell[i] := isundefined(a); a := false end; x := find(last); clear x; clear b; clear cell
        end;
        rule !a ==> a := true; if last then x := true end end;
        rule !b ==> b := true; if last & !x then y := true end end;
        ruleset n: Node do
          rule !isundefined(never) ==> var seen: boolean; begin undefine cell[n]; never := find(seen) end
        end;";
    let safety = "rule a & b ==> assert isundefined(y) end;";
    let temporal = "--@ ltl eventually always isundefined(y)";
    for property in [safety, temporal] {
        for reduce in [Reduce::Stubborn, Reduce::Ample] {
            let options = Options { reduce, deadlock: Deadlock::Off, ..Options::default() };
            let report = unweave::check(&format!("{source}\n{property}\n"), options);
            assert_eq!(report.verdict, Verdict::Violated, "{property} {reduce}");
            assert_eq!(report.used.symmetry, ["Node"]);
        }
    }
}
