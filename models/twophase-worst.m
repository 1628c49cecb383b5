-- Twophase's worst case: N voters who never meet. Each votes yes or no, once.
--
-- Twophase saves only where a process has a single choice. A voter has two, so it visits all 3^N
-- states. Ample sets let the voters choose one after another, which takes 2^(N + 1) - 1.
--
-- The run ends when all have voted, so check it with deadlock off.
--
-- Try: Scale, with ample and twophase.

const
  N: 5;

type
  Voter: 1..N;  -- not a scalarset, so that symmetry does not hide the effect

var
  vote: array [Voter] of enum { Undecided, Yes, No };

startstate
begin
  for v: Voter do vote[v] := Undecided end;
end;

ruleset v: Voter do
  rule "vote yes" vote[v] = Undecided ==> begin vote[v] := Yes end;
  rule "vote no" vote[v] = Undecided ==> begin vote[v] := No end;
end;
