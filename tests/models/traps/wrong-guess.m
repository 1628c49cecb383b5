-- The strengthening is false in a reachable state. Trusting it would hide the violation.
-- expect verdict=violated kind=invariant steps=1
var gate, through, tick: boolean;
startstate begin gate := false; through := false; tick := false end;
rule "lift" !gate ==> begin gate := true end;
--@ strengthen gate
rule "pass" !through ==> begin through := true end;
rule "tick" begin tick := !tick end;
invariant "nobody passes a closed gate" through -> gate;
