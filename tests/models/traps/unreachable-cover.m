-- Undoing "raise" after "arm" gives a state that hits the cover, and no run reaches it.
-- expect verdict=violated kind=cover
var raised, armed, tick: boolean;
startstate begin raised := false; armed := false; tick := false end;
rule "raise" !raised ==> begin raised := true end;
rule "arm" raised & !armed ==> begin armed := true end;
rule "tick" begin tick := !tick end;
cover "armed but not raised" armed & !raised;
