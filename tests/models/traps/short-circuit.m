-- "exists" stops at its first witness, so only one of two symmetric states reads an undefined cell.
-- expect verdict=violated kind=error
-- expect verdict=violated kind=error with {"symmetry": "auto"}
type Node: scalarset(2);
var cell: array [Node] of boolean; chosen, tick: boolean;
startstate begin undefine cell; chosen := false; tick := false end;
ruleset n: Node do rule "choose" !chosen ==> begin cell[n] := true; chosen := true end end;
rule "tick" begin tick := !tick end;
invariant "one is chosen" chosen -> exists n: Node do cell[n] end;
