-- The writers share a cell only after "move", and only one order of them is bad.
-- expect verdict=violated kind=error
var cell: array [0..1] of 0..2; at: 0..1; first, second, tick: boolean;
startstate begin cell[0] := 0; cell[1] := 0; at := 0; first := false; second := false; tick := false end;
rule "write fixed" !first ==> begin cell[1] := 1; first := true end;
rule "write moving" !second ==> begin cell[at] := 2; second := true end;
rule "move" at = 0 ==> begin at := 1 end;
rule "audit" first & second & cell[0] = 0 & cell[1] = 1 ==> begin error "a write was lost" end;
rule "tick" begin tick := !tick end;
