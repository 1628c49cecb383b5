//! The checker refuses wrong lemmas, and what it confirms up to the cutoff is inductive beyond it.

use unweave_proof::Obstacle;
use unweave_testkit::parameterised;

use crate::{checker, refusal};

const LOCK: &str = "
    const N: 2; type Node: scalarset(N);
    var inside: array [Node] of boolean; free: boolean;
    startstate begin for n: Node do inside[n] := false end; free := true end;
    ruleset n: Node do
      rule free ==> begin inside[n] := true; free := false end;
      rule inside[n] ==> begin inside[n] := false; free := true end;
    end;
    invariant forall i: Node do forall j: Node do inside[i] & inside[j] -> i = j end end;";

#[test]
fn it_confirms_only_lemmas_that_are_true_strong_enough_and_never_fault() {
    let refusal = |lemmas: &[&str]| refusal(checker(LOCK, 1, lemmas).unwrap()).unwrap();
    let defined = "!isundefined(free)";
    let taken = "forall i: Node do inside[i] -> !free end";
    assert_eq!(refusal(&[defined, taken]), None);
    assert_eq!(refusal(&[defined]), Some(2), "too weak");
    assert_eq!(refusal(&[taken]), Some(1), "a guard may read an undefined value");
    assert_eq!(refusal(&[defined, taken, "false"]), Some(1), "inductive, but false at the start");
    assert_eq!(refusal(&[defined, taken, "N < 4"]), Some(4), "true of small sizes only");
}

#[test]
fn an_invariant_with_a_witness_for_each_node_is_proved_but_not_assumed() {
    let someone_else = "forall i: Node do exists j: Node do i = j | inside[j] end end";
    let lemmas = ["!isundefined(free)", "forall i: Node do inside[i] -> !free end", someone_else];
    assert_eq!(refusal(checker(LOCK, 1, &lemmas).unwrap()).unwrap(), None);
    // It is inductive, but only an assumption of itself would show that.
    let idle = "const N: 2; type Node: scalarset(N); var m: array [Node] of array [Node] of boolean;
        startstate begin for i: Node do for j: Node do m[i][j] := true end end end; rule begin end;
        invariant forall i: Node do exists j: Node do m[i][j] end end;";
    assert_eq!(refusal(checker(idle, 1, &[]).unwrap()).unwrap(), Some(1));
}

#[test]
fn a_flag_that_a_call_raises_and_its_assignment_lowers_is_outside() {
    // The flag finds a successor for each node, so the invariant first fails on a ring of eight.
    let ring = "const N: 2; type Node: scalarset(N); var label: array [Node] of 0..7; closed: boolean;
        function follows(i: Node; var x, found: boolean): boolean; begin
          for j: Node do if label[j] = (label[i] + 1) % 8 then x := true end end; found := x; return false
        end;
        startstate begin for i: Node do label[i] := 0 end; closed := false end;
        ruleset i: Node; v: 0..7 do rule begin label[i] := v end end;
        rule var x: boolean; found: array [Node] of boolean; begin
          x := false; for i: Node do x := x | follows(i, x, found[i]) end; closed := forall i: Node do found[i] end
        end;
        invariant !closed;";
    assert!(matches!(checker(ring, 1, &[]), Err(Obstacle::Outside(_))));
}

#[test]
fn an_invariant_sees_the_slots_of_a_multiset_as_a_search_orders_them() {
    // In the order of insertion, the two slots would always differ.
    let pairs = "const N: 2; var a, b: multiset [2] of boolean; startstate begin undefine a; undefine b end;
        ruleset v: boolean do
          rule N > 3 & multisetcount(i: a, true) < 2 ==> begin multisetadd(v, a); multisetadd(!v, b) end
        end;
        invariant multisetcount(i: a, true) = multisetcount(i: b, true) & multisetcount(i: a, a[i] = b[i]) = 0;";
    assert_eq!(refusal(checker(pairs, 1, &[]).unwrap()).unwrap(), Some(4));
}

#[test]
fn code_that_cannot_be_encoded_is_no_proof() {
    let source = "const N: 2; var x: 0..999;
        startstate x := 0 end; rule begin while x > 0 do x := x - 1 end end; invariant !isundefined(x);";
    assert_eq!(refusal(checker(source, 1, &[]).unwrap()).unwrap(), Some(1));
    let checker = checker(source, 1, &["forall i: 0..99999 do x * i != 7 end"]).unwrap();
    assert!(matches!(refusal(checker), Err(Obstacle::TooHard { .. })));
}

/// `UNWEAVE_SEEDS` asks for more steps than the usual few.
#[test]
fn random_steps_that_are_inductive_up_to_the_cutoff_are_so_beyond_it() {
    let seeds = std::env::var("UNWEAVE_SEEDS").map_or(400, |count| count.parse().unwrap());
    let mut confirmed = 0;
    let mut tight = 0;
    for seed in 0..seeds {
        let source = parameterised::step(seed);
        let Some(all_sizes) = checker(&source, 1, &[]).ok().filter(|checker| checker.cutoff() <= 7) else { continue };
        let cutoff = all_sizes.cutoff();
        let Ok(refused) = refusal(all_sizes) else { continue };
        if let Some(size) = refused {
            tight += u32::from(size == cutoff);
            continue;
        }
        confirmed += 1;
        // At its first size the checker asks every question, whatever the cutoff.
        for size in [cutoff, cutoff + 2] {
            let refused = refusal(checker(&source, size, &[]).unwrap());
            assert!(!matches!(refused, Ok(Some(_))), "seed {seed}, cutoff {cutoff}:\n{source}");
        }
    }
    println!("{confirmed} confirmed, {tight} refused only at the cutoff");
    assert!(confirmed > seeds / 20, "{confirmed}");
}
