-- The counters are independent, yet only some interleavings pass through the bad state.
-- expect verdict=violated kind=invariant steps=3
var a, b: 0..3; tick: boolean;
startstate begin a := 0; b := 0; tick := false end;
rule "a" a < 3 ==> begin a := a + 1 end;
rule "b" b < 3 ==> begin b := b + 1 end;
rule "tick" begin tick := !tick end;
invariant "never one and two" !(a = 1 & b = 2);
