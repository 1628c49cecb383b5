//! What the order analysis accepts is symmetric, and the usual loops are accepted.

use std::collections::{BTreeSet, HashSet};
use std::rc::Rc;

use unweave_model::{Engine, Interpreter, Model, Successors, TypeId};
use unweave_symmetry::{OrderDependence, Reason};

use crate::model;
use crate::oracle::{all_permutations, permute};

/// Whether the invariants hold, and the successors. Nothing stands for a fault.
fn behaviour(interpreter: &mut Interpreter, state: &[u64]) -> (Option<bool>, Option<BTreeSet<Vec<u64>>>) {
    let mut out = Successors::new(state.len());
    let successors = interpreter.expand(state, &mut out).ok().map(|()| out.moved.states().map(Vec::from).collect());
    (interpreter.inspect(state).ok().map(|broken| broken.is_none()), successors)
}

/// Some of the reachable states, from all depths.
fn sample(model: &Rc<Model>) -> HashSet<Vec<u64>> {
    let mut interpreter = Interpreter::new(model.clone());
    let start = interpreter.start_states().unwrap().state(0).to_vec();
    let mut rng = fastrand::Rng::with_seed(0);
    let mut state = start.clone();
    let mut next = start.clone();
    let mut states = HashSet::from([start]);
    for _ in 0..150 {
        let instance = unweave_model::InstanceId::new(rng.usize(..interpreter.instances().count()));
        if interpreter.fire(instance, &state, &mut next) == Ok(unweave_model::Firing::Moved) {
            state.clone_from(&next);
            states.insert(next.clone());
        }
    }
    states
}

fn is_symmetric(model: &Rc<Model>, scalarsets: &[TypeId]) -> bool {
    let mut interpreter = Interpreter::new(model.clone());
    let permutations = all_permutations(&model.types, scalarsets);
    sample(model).iter().all(|state| {
        let (holds, successors) = behaviour(&mut interpreter, state);
        permutations.iter().all(|each| {
            let images = successors.as_ref().map(|all| all.iter().map(|next| permute(model, each, next)).collect());
            behaviour(&mut interpreter, &permute(model, each, state)) == (holds, images)
        })
    })
}

#[test]
fn random_models_that_pass_are_symmetric() {
    let seeds = unweave_testkit::coupled::seeds(600);
    let mut plain = 0;
    let mut rewritten = 0;
    let mut lopsided = 0;
    for source in seeds.map(unweave_testkit::symmetric::model) {
        let original = model(&source);
        let order = OrderDependence::of(&original);
        if !order.asymmetries().is_empty() {
            lopsided += usize::from(!is_symmetric(&original, order.scalarsets()));
            continue;
        }
        let Some(strict) = order.strict(&original, order.scalarsets()).map(Rc::new) else {
            assert!(is_symmetric(&original, order.scalarsets()), "{source}");
            plain += 1;
            continue;
        };
        assert!(is_symmetric(&strict, order.scalarsets()), "{source}");
        let mut lazy = Interpreter::new(original.clone());
        let mut eager = Interpreter::new(strict);
        for state in sample(&original) {
            let before = behaviour(&mut lazy, &state);
            let after = behaviour(&mut eager, &state);
            assert!(after.0.is_none() || after.0 == before.0, "{source}");
            assert!(after.1.is_none() || after.1 == before.1, "{source}");
        }
        rewritten += 1;
    }
    assert!(plain > 20 && rewritten > 20 && lopsided > 20, "{plain}, {rewritten}, {lopsided}");
}

fn with_body(body: &str) -> String {
    format!(
        "type N: scalarset(3); D: scalarset(2); H: enum {{ Home }}; U: union {{ H, N }};
           Message: record source: N; urgent: boolean end; Net: multiset [4] of Message;
         var a, b, loose: array [N] of boolean; level: array [N] of 0..3; edge: array [N] of array [N] of boolean;
           p: N; u: U; d: D; flag: boolean; count: 0..9; net, spare: Net; inbox: array [U] of Net;
         procedure copy(var x, y: boolean); begin x := y end;
         procedure send(target: U; source: N); var m: Message; begin
           assert multisetcount(k: inbox[target], true) < 4; m.source := source; multisetadd(m, inbox[target]) end;
         function make(source: N): Message; var m: Message; begin m.source := source; return m end;
         function some(): boolean; begin for i: N do if a[i] then return true end end; return false end;
         function first(): N; begin for i: N do if a[i] then return i end end; return p end;
         function depth(k: 0..3): 0..3; begin if k = 0 then return 0 end; return depth(k - 1) end;
         procedure again(var x: boolean; k: 0..3); begin x := !x; if k > 0 then again(flag, k - 1) end end;
         startstate begin clear a; clear b; clear level; clear edge; clear p; flag := false; count := 0 end;
         ruleset n: N do choose c: net do rule var t: boolean; m: Message; begin {body} end end end;"
    )
}

#[test]
fn the_usual_loops_are_recognised() {
    for body in [
        "for i: N do a[i] := b[i] end",
        "for i: N do for j: N do edge[i][j] := !edge[i][j] end end",
        "for i: N do if a[i] then count := count + 1 end end",
        "for i: N do count := count + level[i] end",
        "for i: N do if level[i] > count then count := level[i] end end",
        "for i: N do flag := flag | a[i] end",
        "for i: N do if !flag & a[i] then flag := true end end",
        "for i: N do if a[i] then flag := true end end",
        "for i: N do if a[i] then multisetadd(make(i), net) end end",
        "for i: N do m := make(i); multisetadd(m, net) end",
        "for i: N do send(i, n) end",
        "for i: N do send(Home, i) end",
        "for i: N do m.source := i; a[m.source] := b[i] end",
        "for i: N do if net[c].source != i then multisetadd(make(i), net) end end",
        "for i: N do t := !a[i]; b[i] := t end",
        "for i: N do m := make(i); if isundefined(m.source) then p := i else a[m.source] := !a[i] end end",
        "for i: N do undefine m; if !isundefined(m.source) then p := i end end",
        "for i: N do if a[i] then if isundefined(p) then p := i elsif p != i then error \"two\" end end end",
        "for i: N do if i != n then a[i] := a[n] end end",
        "for i: N do alias x: a[i] do copy(x, b[i]) end end",
        "for i: N do level[i] := depth(level[i]) end",
        "multisetremovepred(k: net, net[k].source = n)",
        "send(n, net[c].source); multisetadd(make(n), net); multisetremove(c, net)",
        "flag := forall i: N do a[i] -> level[i] > 0 end",
        "flag := some(); clear u; clear a",
    ] {
        let order = OrderDependence::of(&model(&with_body(body)));
        assert_eq!(order.symmetric(), order.scalarsets(), "{body}: {:?}", order.asymmetries());
    }
}

#[test]
fn a_failure_that_may_be_skipped_needs_the_strict_model() {
    for body in [
        "flag := exists i: N do loose[i] end",
        "for i: N do flag := flag | loose[i] end",
        "a[n] := loose[n]; flag := some()",
        "flag := exists i: N do 1 / level[i] = 1 end",
    ] {
        let order = OrderDependence::of(&model(&with_body(body)));
        assert_eq!((order.symmetric().len(), order.symmetric_if_strict().len()), (1, 2), "{body}");
    }
}

#[test]
fn an_obstacle_is_named() {
    let last_wins = |name: &str| Reason::LastWins(name.into());
    let carried = |name: &str| Reason::CarriedOver(name.into());
    for (body, start, reason) in [
        ("for i: N do if a[i] then p := i end end", "for i: N do if a[i] then p", last_wins("p")),
        ("for i: U do u := i end", "for i: U", last_wins("u")),
        ("for i: N do a[i] := a[n] | b[i] end", "for i", carried("a")),
        ("for i: N do count := count + 1; level[i] := count end", "for i", carried("count")),
        ("for i: N do if a[i] then count := count + 1 else count := count - 1 end end", "for i", carried("count")),
        ("for i: N do t := a[i] end; flag := t", "for i", last_wins("t")),
        ("for i: N do copy(flag, a[i]) end", "for i", last_wins("x")),
        ("for i: N do again(a[i], 2) end", "for i", carried("x")),
        ("for i: N do for j: N do edge[i][j] := edge[j][i] end end", "for i", carried("edge")),
        ("for i: N do a[i] := true; if b[i] then return end end", "for i", Reason::EarlyExit),
        ("p := first()", "for i: N do if a[i] then return i", Reason::EarlyExit),
        ("m.source := n; for i: N do if b[i] then m.source := i end; a[m.source] := true end", "for i", last_wins("m")),
        (
            "for i: N do m := make(i); if a[i] then undefine m end; if isundefined(m.source) then p := i end end",
            "for i: N do m",
            last_wins("p"),
        ),
        ("for i: N do m := make(n); a[m.source] := b[i] end", "for i: N do m", last_wins("a")),
        ("clear m", "clear m", Reason::Clear),
        ("net := spare; p := net[c].source", "net[c]", Reason::Slot),
    ] {
        let source = with_body(body);
        let order = OrderDependence::of(&model(&source));
        let asymmetry = order.asymmetries().first().unwrap_or_else(|| panic!("{body}"));
        assert_eq!(asymmetry.reason, reason, "{body}");
        assert!(source[asymmetry.span.start as usize..].starts_with(start), "{body}");
        assert_eq!(order.symmetric().len(), usize::from(reason != Reason::Slot), "{body}");
    }
}
