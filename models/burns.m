-- Burns's mutual exclusion, with one shared bit for each process. No algorithm can do with fewer.
--
-- A process gives way to all with lower numbers: it checks their flags, raises its own, and checks
-- them again. Then it waits until the flags of all with higher numbers are down.
--
-- It is safe but not fair: process 1 can keep the others out for ever.

const
  N: 3;

type
  Process: 1..N;
  Place: enum { Idle, Lowering, FirstLook, SecondLook, Waiting, Critical };

var
  at: array [Process] of Place;
  flag: array [Process] of boolean;
  other: array [Process] of 1..N + 1;  -- private: whose flag to read next

startstate
begin
  for p: Process do
    at[p] := Idle;
    flag[p] := false;
    other[p] := 1;
  end;
end;

ruleset p: Process do
  rule "start over" at[p] = Idle | at[p] = Lowering ==>
  begin
    flag[p] := false;
    at[p] := FirstLook;
  end;

  rule "read a lower flag" (at[p] = FirstLook | at[p] = SecondLook) & other[p] < p ==>
  begin
    if flag[other[p]] then
      other[p] := 1;
      at[p] := Lowering;
    else
      other[p] := other[p] + 1;
    end;
  end;

  rule "raise the flag" at[p] = FirstLook & other[p] = p ==>
  begin
    flag[p] := true;
    other[p] := 1;
    at[p] := SecondLook;
  end;

  rule "turn to the higher flags" at[p] = SecondLook & other[p] = p ==>
  begin
    other[p] := p + 1;
    at[p] := Waiting;
  end;

  rule "see a higher flag down" at[p] = Waiting & other[p] <= N & !flag[other[p]] ==>
  begin
    other[p] := other[p] + 1;
  end;

  rule "enter" at[p] = Waiting & other[p] > N ==>
  begin
    other[p] := 1;
    at[p] := Critical;
  end;

  rule "leave" at[p] = Critical ==>
  begin
    flag[p] := false;
    at[p] := Idle;
  end;
end;

invariant "mutual exclusion"
  forall p: Process do
    forall q: Process do
      at[p] = Critical & at[q] = Critical -> p = q
    end
  end;
