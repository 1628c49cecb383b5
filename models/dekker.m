-- Dekker's algorithm, the first correct mutual exclusion that needs only reads and writes.
--
-- It is for two processes. Each raises its flag and looks at the other's. If both are up, `turn`
-- settles it: the one whose turn it is insists, and the other lowers its flag and waits.
--
-- Try: raise WORK, and compare the reductions. Private work multiplies the states of a plain search,
-- but its order cannot matter, and partial order reduction finds that out.

const
  WORK: 3;  -- private steps between two visits to the critical section

type
  Process: 0..1;
  Place: enum { Working, Looking, Contending, BackingOff, Waiting, Critical, Leaving };

var
  at: array [Process] of Place;
  done: array [Process] of 0..WORK;
  wants: array [Process] of boolean;
  turn: Process;

startstate
begin
  for p: Process do
    at[p] := Working;
    done[p] := 0;
    wants[p] := false;
  end;
  turn := 0;
end;

ruleset p: Process do
  rule "work" at[p] = Working & done[p] < WORK ==>
  begin
    done[p] := done[p] + 1;
  end;

  rule "raise the flag" at[p] = Working & done[p] = WORK ==>
  begin
    done[p] := 0;
    wants[p] := true;
    at[p] := Looking;
  end;

  rule "look at the other flag" at[p] = Looking ==>
  begin
    if wants[1 - p] then at[p] := Contending else at[p] := Critical end;
  end;

  rule "look at the turn" at[p] = Contending ==>
  begin
    if turn = p then at[p] := Looking else at[p] := BackingOff end;
  end;

  rule "lower the flag" at[p] = BackingOff ==>
  begin
    wants[p] := false;
    at[p] := Waiting;
  end;

  rule "try again" at[p] = Waiting & turn = p ==>
  begin
    wants[p] := true;
    at[p] := Looking;
  end;

  rule "pass the turn" at[p] = Critical ==>
  begin
    turn := 1 - p;
    at[p] := Leaving;
  end;

  rule "leave" at[p] = Leaving ==>
  begin
    wants[p] := false;
    at[p] := Working;
  end;
end;

invariant "mutual exclusion" !(at[0] = Critical & at[1] = Critical);
