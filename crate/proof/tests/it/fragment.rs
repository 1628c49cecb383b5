//! What each construct adds to the cutoff, and which are outside the fragment.

use unweave_proof::{Cutoffs, Family};

use crate::Text;

const DECLARATIONS: &str = "
    const N: 3; Last: N; Half: N / 2;
    type Node: 1..N; Other: scalarset(N); Any: union { Other, enum { Nobody } };
      Message: record source, target: Node end;
    var a, b: array [Node] of boolean; m: array [Node] of array [Node] of boolean;
      link: array [Node] of Node; box: array [Node] of Message; message: Message;
      g, h: Node; owner: array [0..2] of Node; any: Any; c: array [Other] of boolean;
      x, y: boolean; small: 0..3;
    function some(): boolean; begin for i: Node do if a[i] then return true end end; return false end;
    function reaches(i: Node): boolean; begin return exists j: Node do m[i][j] end end;
    procedure set(var target: boolean); begin target := true end;
    function raises(i: Node): boolean; begin for j: Node do x := x | m[i][j] end; b[i] := x; return false end;
    function holds(i: Node): boolean; var old: boolean; begin old := a[i]; return old end;
    procedure mark(i: Node); var old: boolean; begin old := a[i]; b[i] := old end;
    startstate begin end;";

/// The cutoff, or the text that is outside the fragment. It is that of the last rule, and of the first
/// invariant if there is one.
fn cutoff(code: &str) -> Result<u32, String> {
    let text = Text { source: format!("{DECLARATIONS}\n{code};"), first_size: 1 };
    assert!(text.at(6, &[]).is_some(), "this is no model: {code}");
    let counted = text.sized(&[]).and_then(|sized| {
        let cutoffs = Cutoffs::new(&sized.model, &sized.sizing)?;
        Ok(cutoffs.of(sized.model.rules.last().unwrap().span, sized.model.properties.first().map(|_| 0)))
    });
    counted.map_err(|outside| outside.span.expect("it has a place").text(&text.source).into())
}

/// A rule with one parameter, and an invariant with one witness.
fn rule(body: &str) -> Result<u32, String> {
    cutoff(&format!("ruleset p: Node do rule begin {body} end end; invariant forall i: Node do a[i] end"))
}

#[test]
fn each_named_node_raises_the_cutoff() {
    let mut wrong = Vec::new();
    for (body, more) in [
        ("a[p] := true", 0),
        ("g := p", 0),
        ("x := isundefined(g)", 0),
        ("a[g] := a[g] | b[g]", 1),
        ("x := g = h", 2),
        ("x := a[owner[small]]", 3),
        ("x := any = Nobody", 1),
        ("a[link[link[p]]] := true", 2),
        ("link[p] := link[p]", 0),
        ("message := box[p]", 2),
        ("x := a[2]", 2),
        ("x := a[N] & a[Last - 1]", 2),
        ("x := p > small", 3),
        ("clear g", 1),
        ("if N > 3 then x := true end", 4),
        ("x := forall i: Node do a[i] end", 1),
        ("x := exists i: Node do exists j: Other do a[i] & c[j] end end", 2),
        ("assume forall i: Node do a[i] end", 0),
        ("assume forall i: Node do link[i] != p end", 1),
        ("for d: 0..2 do x := x & some() end", 3),
        ("for i := 1 to N do a[i] := b[p]; mark(i); set(b[i]) end", 0),
        ("for i: Node do for j: Node do m[i][j] := m[j][i] end end", 0),
        ("for i: Node do if a[i] then g := i else h := i end end", 2),
        ("for i: Node do x := x | a[i] end", 1),
        ("for i: Node do x := x | holds(i) end", 1),
        ("for i: Node do if !x & a[i] then x := true; g := i end end", 2),
        ("for i: Node do b[i] := exists j: Node do a[j] end end", 1),
        ("for i: Node do if a[i] then return end; b[i] := true end", 1),
    ] {
        wrong.extend((rule(body) != Ok(2 + more)).then(|| format!("{body}: {:?}", rule(body))));
    }
    assert_eq!(wrong, [""; 0]);
}

#[test]
fn types_and_properties_raise_the_cutoff() {
    let step = "ruleset p: Node do rule begin a[p] := true end end";
    for (code, expected) in [
        ("invariant exists i: Node do a[i] end", 3),
        ("assume exists i: Node do a[i] end", 3),
        ("ruleset i := 1 to N; j: Node do invariant m[i][j] end", 3),
        ("invariant forall i: Node do a[link[i]] end", 3),
        ("rule for i: Node do for j: Node do m[i][j] := !m[j][i] end end end", 2),
        ("rule assert !exists i: Node do a[i] & b[g] end end", 2),
        ("var net: multiset [3] of Node", 4),
        ("var wider: 0..N + 1", 1),
        ("var narrower: 3..N - 1", 4),
    ] {
        assert_eq!(cutoff(&format!("{step}; {code}")), Ok(expected), "{code}");
    }
}

#[test]
fn code_outside_the_fragment_is_named() {
    for (body, culprit) in [
        ("g := p + 1", "p"),
        ("g := small + 1", "small + 1"),
        ("small := p", "p"),
        ("x := N % 2 = 0", "N"),
        ("x := Half = 7", "N"),
        ("x := a[N - small]", "N"),
        ("for i := 1 to p do a[i] := true end", "p"),
        ("for i := 1 to N by 2 do a[i] := true end", "N"),
        ("for i: Node do small := small + 1 end", "small := small + 1"),
        ("for i: Node do x := !x end", "x := !x"),
        ("for i: Node do b[i] := x; x := a[i] end", "x := a[i]"),
        ("for i: Node do if x then x := false else x := true end end", "x := true"),
        ("for i: Node do x := x | raises(i) end", "x := x | m[i][j]"),
        ("for i: Node do a[p] := !a[i] end", "a[p] := !a[i]"),
        ("alias z: x do for i: Node do if !z then set(x) else z := false end end end", "z := false"),
        ("for i: Node do a[link[i]] := true end", "a[link[i]] := true"),
        ("for i: Node do b[i] := a[link[i]] end", "link[i]"),
        ("for i: Node do for j: Node do if m[i][j] then a[i] := true end end end", "a[i] := true"),
        ("for i: Node do for j: Node do if m[i][j] then a[j] := true end end end", "a[j] := true"),
        ("for i: Node do a[i] := exists j: Node do a[j] end end", "exists j: Node do a[j] end"),
        ("assume forall i: Node do reaches(i) end", "exists j: Node do m[i][j] end"),
        ("assume forall i: Node do link[i] != i end", "link[i]"),
        ("x := a = b", "a = b"),
    ] {
        assert_eq!(rule(body), Err(culprit.into()), "{body}");
    }
}

#[test]
fn declarations_outside_the_fragment_are_named() {
    for (code, culprit) in [
        ("var net: multiset [N] of boolean", "N"),
        ("var twice: 0..2 * N", "2 * N"),
        ("var late: N..99", "N"),
        ("var half: array [0..Half] of boolean", "Half"),
        ("var inbox: array [Node] of multiset [2] of Node", "inbox"),
        ("function f(): boolean; begin return f() end; invariant f()", "f()"),
    ] {
        assert_eq!(cutoff(code), Err(culprit.into()), "{code}");
    }
}
