-- "ask" is reversible. The invariant fails only three reversible steps away from the progenitor.
-- expect verdict=violated kind=invariant steps=3
type Node: scalarset(3);
var asked: array [Node] of boolean; tick: boolean;
startstate begin for n: Node do asked[n] := false end; tick := false end;
ruleset n: Node do rule "ask" !asked[n] ==> begin asked[n] := true end end;
rule "tick" begin tick := !tick end;
invariant "someone is quiet" exists n: Node do !asked[n] end;
