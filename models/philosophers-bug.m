-- The dining philosophers, with a deadlock.
--
-- Everyone reaches for the left fork first. The invariant still holds, but Unweave also looks for
-- states in which nothing can happen any more. Can you mend it by changing two lines?

const
  N: 5;

type
  Seat: 0..N - 1;  -- fork i lies to the left of seat i
  Activity: enum { Thinking, Hungry, HasFirstFork, Eating, HasSecondFork };

var
  doing: array [Seat] of Activity;
  taken: array [Seat] of boolean;

function FirstFork(p: Seat): Seat;
begin
  return p;
end;

function SecondFork(p: Seat): Seat;
begin
  return (p + 1) % N;
end;

startstate
begin
  for p: Seat do
    doing[p] := Thinking;
    taken[p] := false;
  end;
end;

ruleset p: Seat do
  rule "get hungry" doing[p] = Thinking ==>
  begin
    doing[p] := Hungry;
  end;

  rule "take the first fork" doing[p] = Hungry & !taken[FirstFork(p)] ==>
  begin
    taken[FirstFork(p)] := true;
    doing[p] := HasFirstFork;
  end;

  rule "take the second fork" doing[p] = HasFirstFork & !taken[SecondFork(p)] ==>
  begin
    taken[SecondFork(p)] := true;
    doing[p] := Eating;
  end;

  rule "return the first fork" doing[p] = Eating ==>
  begin
    taken[FirstFork(p)] := false;
    doing[p] := HasSecondFork;
  end;

  rule "return the second fork" doing[p] = HasSecondFork ==>
  begin
    taken[SecondFork(p)] := false;
    doing[p] := Thinking;
  end;
end;

invariant "neighbours never eat together"
  forall p: Seat do
    !(doing[p] = Eating & doing[(p + 1) % N] = Eating)
  end;
