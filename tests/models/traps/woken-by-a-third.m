-- "close" conflicts only with "enter", which is disabled at first and is woken two steps later.
-- expect verdict=violated kind=invariant steps=3
var open, inside: boolean; steps: 0..2; tick: boolean;
startstate begin open := true; inside := false; steps := 0; tick := false end;
rule "close" open ==> begin open := false end;
rule "walk" steps < 2 ==> begin steps := steps + 1 end;
rule "enter" open & steps = 2 ==> begin inside := true end;
rule "tick" begin tick := !tick end;
invariant "nobody gets in" !inside;
