-- "look" is never enabled, but its guard indexes out of range when "right" runs ahead of "left".
-- expect verdict=violated kind=error
var left, right: 0..2; cell: array [0..3] of boolean; tick: boolean;
startstate begin left := 0; right := 0; tick := false; for i: 0..3 do cell[i] := false end end;
rule "left" left < 2 ==> begin left := left + 1 end;
rule "right" right < 2 ==> begin right := right + 1 end;
rule "look" cell[right - left + 2] ==> begin tick := false end;
rule "tick" begin tick := !tick end;
