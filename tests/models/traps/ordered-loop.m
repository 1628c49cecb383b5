-- The loops depend on iteration order, so the model is not symmetric although it uses a scalarset.
-- Merging symmetric states would hide one of the two outcomes.
-- expect verdict=violated kind=invariant steps=1
-- expect verdict=violated kind=invariant with {"symmetry": "auto"}
type Node: scalarset(2);
var marked: Node; done, hit: boolean;
ruleset n: Node do startstate begin marked := n; done := false; hit := false end end;
rule "last one wins" !done ==> begin for n: Node do hit := marked = n end; done := true end;
rule "again" done ==> begin done := false; hit := false end;
invariant "the last is never marked" !hit;
