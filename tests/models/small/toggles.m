-- Five interchangeable bits: 32 states, 6 up to symmetry.
-- expect verdict=verified states=32
-- expect verdict=verified states=6 with {"symmetry": "on"}
type Bit: scalarset(5);
var on: array [Bit] of boolean;
startstate begin for b: Bit do on[b] := false end end;
ruleset b: Bit do rule "toggle" begin on[b] := !on[b] end end;
