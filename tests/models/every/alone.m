-- Correct from two nodes on, and wrong for one: small sizes need a look of their own.
-- expect verdict=violated with {"every": "N"}
const N: 3;
type Node: scalarset(N);
var asked: array [Node] of boolean; busy, crowned: boolean;
startstate begin for n: Node do asked[n] := false end; busy := false; crowned := false end;
ruleset n: Node do
  rule "ask" !busy ==> begin asked[n] := true; busy := true end;
  rule "withdraw" asked[n] ==> begin asked[n] := false; busy := false end;
end;
rule "all have asked" forall n: Node do asked[n] end ==> begin crowned := true end;
invariant "never all" !crowned;
