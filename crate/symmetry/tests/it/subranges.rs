//! Whatever symmetry is found in subranges, a state and its representative behave alike.

use std::collections::BTreeSet;
use std::rc::Rc;

use unweave_model::{Engine, Interpreter, Model, Successors};
use unweave_symmetry::{Canonicaliser, Subranges, split_off};

use crate::model;

#[derive(Debug, PartialEq)]
enum Found {
    Nothing,
    Rotations { orbits: usize },
    Permutations { orbits: usize },
}

/// The symmetry in the type `Node`, after it has been tested on the reachable states.
fn symmetry(source: &str) -> Found {
    let model = model(source);
    let subranges = Subranges::of(&model).expect("it has a subrange");
    let is_node = |&ty: &_| model.types.name(ty) == Some("Node");
    let Some(node) = subranges.order.symmetric_if_strict().into_iter().find(is_node) else { return Found::Nothing };
    let searched = subranges.order.strict(&model, &[node]).map_or(model.clone(), Rc::new);
    let mut layout = Model::clone(&subranges.retyped);
    split_off(&mut layout.types, node, subranges.order.interchangeable(&model.types, node));
    if subranges.rings.contains(&node) {
        Found::Rotations { orbits: orbits(source, searched, Canonicaliser::for_rotations(&layout, node)) }
    } else {
        Found::Permutations { orbits: orbits(source, searched, Canonicaliser::new(&layout, &[node])) }
    }
}

/// Tests that the reachable states behave as their representatives do, and counts those.
pub fn orbits(source: &str, model: Rc<Model>, mut canonicaliser: Canonicaliser) -> usize {
    let mut interpreter = Interpreter::new(model.clone());
    let mut representative = |state: &[u64]| {
        let mut state = state.to_vec();
        canonicaliser.canonicalise(&mut state);
        state
    };
    let Ok(starts) = interpreter.start_states() else { return 0 };
    // Nothing for a bad state.
    let mut successors = |state: &[u64]| {
        let mut out = Successors::new(model.words());
        let is_good = interpreter.inspect(state) == Ok(None) && interpreter.expand(state, &mut out).is_ok();
        is_good.then(|| out.moved.states().map(<[u64]>::to_vec).collect::<Vec<_>>())
    };
    let mut pending: Vec<_> = starts.states().map(<[u64]>::to_vec).collect();
    let mut seen: BTreeSet<_> = pending.iter().cloned().collect();
    while let Some(state) = pending.pop().filter(|_| seen.len() < 400) {
        let [own, mirrored] = [state.clone(), representative(&state)].map(|state| successors(&state));
        let [expected, actual] = [&own, &mirrored]
            .map(|states| Some(states.as_ref()?.iter().map(|it| representative(it)).collect::<BTreeSet<_>>()));
        assert_eq!(expected, actual, "{source}");
        pending.extend(own.into_iter().flatten().filter(|next| seen.insert(next.clone())));
    }
    seen.iter().map(|state| representative(state)).collect::<BTreeSet<_>>().len()
}

/// Four lamps, of which a rule for each node `i` may switch some.
fn lamps(declarations: &str, body: &str) -> Found {
    symmetry(&format!(
        "const N: 4; type Node: 1..N; var on: array [1..N] of boolean; last: Node; {declarations}
        startstate for i: Node do on[i] := false end end;
        ruleset i: Node do rule begin {body} end end"
    ))
}

const FLIP: &str = "on[i] := !on[i]";

#[test]
fn a_subrange_that_is_used_as_a_scalarset_is_one() {
    assert_eq!(lamps("", FLIP), Found::Permutations { orbits: 5 });
    assert_eq!(lamps("", &format!("{FLIP}; last := i")), Found::Permutations { orbits: 9 });
    assert_eq!(lamps("", "for j := 1 to N do on[j] := i = j end"), Found::Permutations { orbits: 2 });
}

#[test]
fn a_wider_subrange_keeps_its_further_values_fixed() {
    for bounds in ["0..N", "-1..N + 1"] {
        let body = "if isundefined(owner) | owner = i then owner := 0 else owner := i end";
        assert_eq!(lamps(&format!("var owner: {bounds};"), body), Found::Permutations { orbits: 3 }, "{bounds}");
    }
    let marks = "var marks: array [0..N + 1] of boolean;";
    assert_eq!(lamps(marks, "marks[i] := true; marks[0] := true"), Found::Permutations { orbits: 5 });
    assert_eq!(lamps(marks, "marks[i] := true; marks[1] := true"), Found::Nothing);
}

#[test]
fn subranges_with_equal_bounds_are_one_only_if_their_values_mix() {
    let count = "var count: 1..N; copy: array [1..N] of boolean;";
    assert_eq!(lamps(count, &format!("{FLIP}; count := 1")), Found::Permutations { orbits: 6 });
    assert_eq!(lamps(count, "count := 1; on[count] := true; on[i] := true"), Found::Nothing);
    assert_eq!(lamps(count, &format!("{FLIP}; copy := on; if copy[1] then last := i end")), Found::Nothing);
}

#[test]
fn steps_around_a_ring_leave_the_rotations() {
    let left = "function Left(n: Node): Node; begin if n = 1 then return N end; return n - 1 end;";
    for neighbour in ["i % N + 1", "i = N ? 1 : i + 1", "Left(i)", "Left(Left(Left(i)))"] {
        let found = lamps(left, &format!("if !on[{neighbour}] then {FLIP} end"));
        // The necklaces of four beads in two colours, except the one with all lamps on.
        assert_eq!(found, Found::Rotations { orbits: 5 }, "{neighbour}");
    }
}

#[test]
fn a_loop_accumulates_only_where_it_reads_and_writes_the_same_neighbour() {
    let sweep = |read: &str| lamps("", &format!("{FLIP}; for j: Node do on[j % N + 1] := !on[{read}] end"));
    assert_eq!(sweep("j % N + 1"), Found::Rotations { orbits: 6 });
    assert_eq!(sweep("(j + 1) % N + 1"), Found::Nothing);
}

#[test]
fn a_use_as_a_number_rules_symmetry_out() {
    let bodies = [
        "on[1] := true",
        "last := 2",
        "if i < 3 then on[i] := true end",
        "if i != N then on[i + 1] := true end",
        "on[N + 1 - i] := !on[i % N + 1]",
        "for j := 2 to N do on[j] := true end",
        "for j := N to 1 by -1 do last := j end",
        "for j := 1 to N do if !on[j] then last := j end end; on[i] := true",
        "switch i case 2: on[i] := true end",
        "clear last",
        "last := on[i] ? i : 1",
        "last := i; on[Next(last)] := true; undefine last; on[Next(last)] := true",
    ];
    let next = "function Next(n: Node): Node; begin if isundefined(n) then return 1 end; return n % N + 1 end;";
    for body in bodies {
        assert_eq!(lamps(next, &format!("{FLIP}; {body}")), Found::Nothing, "{body}");
    }
}

#[test]
fn random_models_behave_alike_in_symmetric_states() {
    let mut accepted = [0, 0];
    for seed in unweave_testkit::coupled::seeds(120) {
        match symmetry(&unweave_testkit::symmetric::model_with_subrange(seed)) {
            Found::Nothing => {}
            Found::Rotations { .. } => accepted[0] += 1,
            Found::Permutations { .. } => accepted[1] += 1,
        }
    }
    assert!(accepted.iter().all(|&count| count >= 5), "{accepted:?}");
}

#[test]
fn an_array_is_permuted_whole_although_its_index_mixes_with_other_bounds() {
    for types in ["Short: 0..1; Long: 0..2;", "Long: 0..2; Short: 0..1;"] {
        let source = format!(
            "type Node: 1..3; {types} var short: array [Short] of Node; long: array [Long] of Node;
               on: array [Node] of boolean; at: Short;
             startstate clear on; at := 0 end;
             rule undefine long[at]; undefine short[at]; at := at < 1 ? 1 : 0 end;
             ruleset i: Node do rule !on[i] ==> on[i] := true; long[2] := i end end;
             invariant isundefined(long[2]) | on[long[2]];"
        );
        assert_eq!(symmetry(&source), Found::Permutations { orbits: 8 }, "{types}");
    }
}
