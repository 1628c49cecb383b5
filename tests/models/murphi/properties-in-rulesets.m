-- A cover needs one instance to hold, and liveness needs each.
-- expect verdict=verified with {"properties": ["some"]}
-- expect verdict=verified with {"properties": ["each (i = 1)", "again"]}
-- expect verdict=violated kind=liveness
var n: 0..2;
startstate n := 0 end;
rule n := 1 - n end;
ruleset i: 0..2 do cover "some" n = i; liveness "each" n = i end;
--@ ltl "again" forall i: 0..1 do always eventually n = i end
