//! A rewritten model does what the original does, unless it fails, and has the symmetry that is found in it.

use std::collections::BTreeSet;
use std::rc::Rc;

use unweave_model::{Engine, Interpreter, Model, Successors};
use unweave_symmetry::{Canonicaliser, Subranges, Unread, split_off, with_single_matches};
use unweave_testkit::symmetric::lock;

use crate::model;
use crate::subranges::orbits;

/// Nothing for a bad state.
fn successors(interpreter: &mut Interpreter, state: &[u64]) -> Option<Successors> {
    let mut out = Successors::new(state.len());
    (interpreter.inspect(state) == Ok(None) && interpreter.expand(state, &mut out).is_ok()).then_some(out)
}

/// Compares the two in the original's reachable states, and tells whether the rewritten one fails only where it does.
fn assert_agreement(source: &str, original: &Rc<Model>, rewritten: &Rc<Model>, unread: Option<&Unread>) -> bool {
    let forget = |state: &[u64]| {
        let mut state = state.to_vec();
        unread.inspect(|unread| unread.forget(&mut state));
        state
    };
    let mut expected = Interpreter::new(original.clone());
    let mut actual = Interpreter::new(rewritten.clone());
    let starts = expected.start_states().unwrap();
    assert!(starts.states().map(forget).eq(actual.start_states().unwrap().states()), "{source}");
    let mut pending: Vec<_> = starts.states().map(<[u64]>::to_vec).collect();
    let mut seen: BTreeSet<_> = pending.iter().cloned().collect();
    let mut is_exact = true;
    while let Some(state) = pending.pop().filter(|_| seen.len() < 300) {
        let Some(real) = successors(&mut expected, &state) else {
            assert!(successors(&mut actual, &forget(&state)).is_none(), "{source}");
            continue;
        };
        pending.extend(real.moved.states().map(<[u64]>::to_vec).filter(|next| seen.insert(next.clone())));
        let Some(searched) = successors(&mut actual, &forget(&state)) else {
            is_exact = false;
            continue;
        };
        let moves = real.moved.labels().iter().zip(real.moved.states().map(forget));
        let (moves, idle): (Vec<_>, Vec<_>) = moves.partition(|(_, next)| *next != forget(&state));
        let searched_moves = searched.moved.labels().iter().zip(searched.moved.states().map(<[u64]>::to_vec));
        assert_eq!(moves, Vec::from_iter(searched_moves), "{source}");
        assert_eq!(real.idle.len() + idle.len(), searched.idle.len(), "{source}");
    }
    is_exact
}

/// The ways in which a lock got its symmetry, after each has been tested.
fn routes(source: &str) -> Vec<&'static str> {
    let analyse = |model: &Rc<Model>| Subranges::of(model).expect("it has a subrange");
    let original = model(source);
    let mut routes = Vec::new();
    let mut searched = original.clone();
    let mut unread = None;
    if let Some((left_out, rest)) = Unread::in_loops(&searched, &analyse(&searched).order.ordered_loops()) {
        searched = Rc::new(rest);
        assert!(assert_agreement(source, &original, &searched, Some(&left_out)), "{source}");
        unread = Some(left_out);
        routes.push("unread");
    }
    if let Some((checking, _)) = with_single_matches(&searched, &analyse(&searched).order.ordered_loops()) {
        searched = Rc::new(checking);
        let is_exact = assert_agreement(source, &original, &searched, unread.as_ref());
        routes.push(if is_exact { "one match" } else { "several matches" });
    }
    let Subranges { retyped, rings, order, .. } = analyse(&searched);
    let node = *order.scalarsets().iter().find(|&&ty| original.types.name(ty) == Some("Node")).unwrap();
    let values = order.interchangeable(&original.types, node);
    let is_whole = order.symmetric_if_strict().contains(&node);
    let mut layout = Model::clone(&retyped);
    let canonicaliser = match rings.contains(&node) {
        true if is_whole => {
            routes.push("rotations");
            let ring = split_off(&mut layout.types, node, values);
            Canonicaliser::for_rotations(&layout, ring)
        }
        false if values.end - values.start > 1 => {
            routes.push(if is_whole { "all values" } else { "some values" });
            let subset = split_off(&mut layout.types, node, values);
            Canonicaliser::new(&layout, &[subset])
        }
        _ => return vec!["none"],
    };
    orbits(source, order.strict(&searched, &[node]).map_or(searched, Rc::new), canonicaliser);
    routes
}

#[test]
fn random_locks_behave_alike_in_symmetric_states() {
    let sources = unweave_testkit::coupled::seeds(80).flat_map(|seed| [lock::declared(seed), lock::undeclared(seed)]);
    let taken: Vec<_> = sources.flat_map(|source| routes(&source)).collect();
    for route in ["unread", "one match", "several matches", "rotations", "all values", "some values", "none"] {
        assert!(taken.iter().filter(|&&it| it == route).count() >= 3, "{route}");
    }
}

#[test]
fn no_value_moves_into_or_out_of_a_narrower_subrange() {
    for (low, high, moving) in [(2, 5, 2..6), (1, 4, 1..5), (1, 1, 2..6), (0, 2, 3..6), (3, 9, 3..6)] {
        let source = format!(
            "type Node: 1..5; Part: {low}..{high}; var on: array [Node] of boolean; marks: array [Part] of boolean;
             startstate clear on; clear marks end;
             ruleset i: Node do rule on[i] := !on[i]; for j: Part do if j = i then marks[j] := on[i] end end end end;"
        );
        let original = model(&source);
        let Subranges { retyped, types, order, .. } = Subranges::of(&original).unwrap();
        assert_eq!(order.interchangeable(&original.types, types[0]), moving, "{source}");
        let mut layout = Model::clone(&retyped);
        let subset = split_off(&mut layout.types, types[0], moving);
        orbits(&source, original, Canonicaliser::new(&layout, &[subset]));
    }
}

/// What is left out of a model whose loop writes `log.last`, and which then runs `rest`.
fn unread_after(declarations: &str, rest: &str) -> Vec<String> {
    let source = format!(
        "type Node: scalarset(2); Log: record last: Node; busy: boolean end; {declarations}
         var log: Log; logs: array [Node] of Log; flag: boolean;
         procedure set(var x: Node; y: Node); begin x := y end;
         startstate clear logs; clear log end;
         ruleset n: Node do rule begin for i: Node do log.last := i end; {rest} end end;"
    );
    let original = model(&source);
    let loops = Subranges::left_alone(&original).order.ordered_loops();
    let Some((unread, rewritten)) = Unread::in_loops(&original, &loops) else { return Vec::new() };
    assert!(assert_agreement(&source, &original, &Rc::new(rewritten), Some(&unread)), "{source}");
    unread.names
}

#[test]
fn a_field_is_unread_only_if_no_code_can_look_at_it() {
    for rest in ["", "logs[n] := log", "logs[n].last := n", "log.busy := !log.busy; clear logs", "clear log.last"] {
        assert_eq!(unread_after("", rest), ["last"], "{rest}");
    }
    for (declarations, rest) in [
        ("", "flag := isundefined(logs[n].last)"),
        ("", "flag := log = logs[n]"),
        ("", "logs[log.last].busy := true"),
        ("", "set(log.last, n)"),
        ("", "put log"),
        ("var twin: record last: Node; busy: boolean end;", "twin := log"),
        ("var bag: multiset [2] of Log;", ""),
        ("function f(l: Log): boolean; begin return isundefined(l.last) end;", ""),
    ] {
        assert!(unread_after(declarations, rest).is_empty(), "{declarations} {rest}");
    }
}
