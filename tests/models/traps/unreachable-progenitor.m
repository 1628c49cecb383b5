-- "raise" is reversible but not essential: undoing it after "arm" gives a bad state that no run reaches.
-- expect verdict=verified states=6
var raised, armed, tick: boolean;
startstate begin raised := false; armed := false; tick := false end;
rule "raise" !raised ==> begin raised := true end;
rule "arm" raised & !armed ==> begin armed := true end;
rule "tick" begin tick := !tick end;
invariant "armed only when raised" armed -> raised;
