-- Twophase's best case: N walkers who never meet. Each goes left or right, and comes home.
--
-- Of the 3^N states, 2N + 1 are enough. Ample sets take more: coming home returns to a state on the
-- search stack, so their proviso may make them move someone else first. Twophase sees that coming
-- home is the walker's only choice, and takes that step at once.
--
-- Try: Scale, with ample and twophase.

const
  N: 5;

type
  Walker: 1..N;  -- not a scalarset, so that symmetry does not hide the effect

var
  at: array [Walker] of enum { Home, Left, Right };

startstate
begin
  for w: Walker do at[w] := Home end;
end;

ruleset w: Walker do
  rule "go left" at[w] = Home ==> begin at[w] := Left end;
  rule "go right" at[w] = Home ==> begin at[w] := Right end;
  rule "come home" at[w] != Home ==> begin at[w] := Home end;
end;
