-- Each leg needs a runner who has not run yet, so the finish is out of reach below seven runners.
-- expect verdict=violated with {"every": "N"}
const N: 3;
type Runner: scalarset(N); Leg: enum { L0, L1, L2, L3, L4, L5, L6, Finish };
var leg: Leg; tired: array [Runner] of boolean;
startstate begin leg := L0; for r: Runner do tired[r] := false end end;
ruleset r: Runner do
  rule "run" !tired[r] & leg != Finish ==>
  begin
    tired[r] := true;
    switch leg
      case L0: leg := L1; case L1: leg := L2; case L2: leg := L3; case L3: leg := L4;
      case L4: leg := L5; case L5: leg := L6; case L6: leg := Finish;
    end
  end;
end;
invariant "nobody finishes" leg != Finish;
