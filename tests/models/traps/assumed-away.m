-- Firing "a" first leads only to a state that the assumption discards; the error lies behind "b".
-- expect verdict=violated kind=error
var a, b, tick: boolean;
startstate begin a := false; b := false; tick := false end;
rule "a" !a ==> begin a := true end;
rule "b" !b ==> begin b := true end;
rule "both" a & b ==> begin error "both are set" end;
rule "tick" begin tick := !tick end;
assume a -> b;
