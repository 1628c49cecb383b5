-- "join" and "seal" are independent up to four nodes and dependent from five on: nothing carries over.
-- expect verdict=violated kind=error
const N: 5;
type Node: scalarset(N); Count: 0..N;
var joined: array [Node] of boolean; sealed, quorum, tick: boolean;
function members(): Count;
var count: Count;
begin count := 0; for n: Node do if joined[n] then count := count + 1 end end; return count end;
startstate begin for n: Node do joined[n] := false end; sealed := false; quorum := false; tick := false end;
rule "seal" !sealed ==> begin sealed := true; quorum := members() >= 5 end;
ruleset n: Node do rule "join" !joined[n] ==> begin joined[n] := true end end;
rule "audit" quorum ==> begin error "sealed with a quorum" end;
rule "tick" begin tick := !tick end;
