-- Dijkstra's mutual exclusion of 1965, the first for any number of processes.
--
-- A process takes the turn when its holder looks idle. Several may do that at once, so the turn
-- alone is not enough: each then stakes a claim, and enters only if it sees no other claim.

const
  N: 3;

type
  Process: scalarset(N);
  Flag: enum { Down, Interested, Claiming };
  Place: enum { Idle, ReadingTurn, ReadingHolder, TakingTurn, Staking, Checking, Retreating, Critical };

var
  at: array [Process] of Place;
  flag: array [Process] of Flag;
  turn: Process;
  holder: array [Process] of Process;                     -- private: the turn as last read
  cleared: array [Process] of array [Process] of boolean; -- private: seen without a claim

procedure ForgetChecks(p: Process);
begin
  for q: Process do cleared[p][q] := false end;
end;

-- One start state for each process that may hold the turn at first.
ruleset first: Process do
  startstate
  begin
    for p: Process do
      at[p] := Idle;
      flag[p] := Down;
      ForgetChecks(p);
    end;
    undefine holder;
    turn := first;
  end;
end;

ruleset p: Process do
  rule "show interest" at[p] = Idle | at[p] = Retreating ==>
  begin
    flag[p] := Interested;
    at[p] := ReadingTurn;
  end;

  rule "read the turn" at[p] = ReadingTurn ==>
  begin
    if turn = p then
      at[p] := Staking;
    else
      holder[p] := turn;
      at[p] := ReadingHolder;
    end;
  end;

  rule "read the holder's flag" at[p] = ReadingHolder ==>
  begin
    if flag[holder[p]] = Down then at[p] := TakingTurn else at[p] := ReadingTurn end;
    -- A value that is no longer needed would only tell equal states apart.
    undefine holder[p];
  end;

  rule "take the turn" at[p] = TakingTurn ==>
  begin
    turn := p;
    at[p] := ReadingTurn;
  end;

  rule "stake a claim" at[p] = Staking ==>
  begin
    flag[p] := Claiming;
    at[p] := Checking;
  end;

  -- The others are checked in any order, which keeps the processes interchangeable.
  ruleset q: Process do
    rule "check another" at[p] = Checking & q != p & !cleared[p][q] ==>
    begin
      if flag[q] = Claiming then
        ForgetChecks(p);
        at[p] := Retreating;
      else
        cleared[p][q] := true;
      end;
    end;
  end;

  rule "enter" at[p] = Checking & forall q: Process do q = p | cleared[p][q] end ==>
  begin
    ForgetChecks(p);
    at[p] := Critical;
  end;

  rule "leave" at[p] = Critical ==>
  begin
    flag[p] := Down;
    at[p] := Idle;
  end;
end;

invariant "mutual exclusion"
  forall p: Process do
    forall q: Process do
      at[p] = Critical & at[q] = Critical -> p = q
    end
  end;
