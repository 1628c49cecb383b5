-- The contrived system of the Twophase paper (figure 4): processes that never interact.
-- expect verdict=verified states=243
const N: 5;
type Id: 1..N;
var at: array [Id] of 0..2;
startstate begin for p: Id do at[p] := 0 end end;
ruleset p: Id do
  rule "left" at[p] = 0 ==> begin at[p] := 1 end;
  rule "right" at[p] = 0 ==> begin at[p] := 2 end;
  rule "back" at[p] != 0 ==> begin at[p] := 0 end;
end;
