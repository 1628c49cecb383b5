-- Peterson's mutual exclusion for N processes, also called the filter lock.
--
-- N - 1 waiting rooms lie between a process and the critical section. Whoever enters a room last is
-- its victim, and stays until someone else takes that role or nobody else is as far. Each room holds
-- one process back, so only one gets through them all.
--
-- Try: raise N, and compare the number of states with symmetry on and off.

const
  N: 3;

type
  Process: scalarset(N);  -- interchangeable, which is what lets symmetry merge states
  Room: 1..N - 1;
  Place: enum { Idle, Advancing, Yielding, Waiting, Critical };

var
  at: array [Process] of Place;
  level: array [Process] of 0..N - 1;  -- the room that each has reached, or 0
  victim: array [Room] of Process;     -- undefined until someone has entered

startstate
begin
  for p: Process do
    at[p] := Idle;
    level[p] := 0;
  end;
  undefine victim;
end;

ruleset p: Process do
  rule "want to enter" at[p] = Idle ==>
  begin
    at[p] := Advancing;
  end;

  rule "enter the next room" at[p] = Advancing ==>
  begin
    level[p] := level[p] + 1;
    at[p] := Yielding;
  end;

  rule "become its victim" at[p] = Yielding ==>
  begin
    victim[level[p]] := p;
    at[p] := Waiting;
  end;

  -- A real process reads the others' levels one by one. Here it sees them all at once.
  rule "leave the room"
    at[p] = Waiting &
    (victim[level[p]] != p | forall q: Process do q = p | level[q] < level[p] end)
  ==>
  begin
    if level[p] = N - 1 then at[p] := Critical else at[p] := Advancing end;
  end;

  rule "release the lock" at[p] = Critical ==>
  begin
    level[p] := 0;
    at[p] := Idle;
  end;
end;

invariant "mutual exclusion"
  forall p: Process do
    forall q: Process do
      at[p] = Critical & at[q] = Critical -> p = q
    end
  end;
