-- The queue lock of Mellor-Crummey and Scott.
--
-- Waiting processes form a linked list, and each spins on a flag of its own. To join, a process
-- swaps itself into `tail` and then links itself behind its predecessor. To leave, it wakes its
-- successor, which may have swapped but not yet linked.
--
-- An undefined pointer stands for null.

const
  N: 3;

type
  Process: scalarset(N);
  Place: enum { Idle, Swapping, Locking, Linking, Spinning, Critical, Emptying, AwaitingLink, Waking };

var
  at: array [Process] of Place;
  tail: Process;
  next: array [Process] of Process;
  locked: array [Process] of boolean;
  predecessor: array [Process] of Process;  -- private

startstate
begin
  for p: Process do
    at[p] := Idle;
    locked[p] := false;
  end;
  undefine tail;
  undefine next;
  undefine predecessor;
end;

ruleset p: Process do
  rule "clear the link" at[p] = Idle ==>
  begin
    undefine next[p];
    at[p] := Swapping;
  end;

  -- One atomic instruction reads the tail and writes it.
  rule "swap into the tail" at[p] = Swapping ==>
  begin
    if isundefined(tail) then
      at[p] := Critical;
    else
      predecessor[p] := tail;
      at[p] := Locking;
    end;
    tail := p;
  end;

  rule "lock own flag" at[p] = Locking ==>
  begin
    locked[p] := true;
    at[p] := Linking;
  end;

  rule "link behind the predecessor" at[p] = Linking ==>
  begin
    next[predecessor[p]] := p;
    undefine predecessor[p];
    at[p] := Spinning;
  end;

  rule "wake up" at[p] = Spinning & !locked[p] ==>
  begin
    at[p] := Critical;
  end;

  rule "look for a successor" at[p] = Critical ==>
  begin
    if isundefined(next[p]) then at[p] := Emptying else at[p] := Waking end;
  end;

  -- An atomic compare-and-swap. It fails if someone has joined meanwhile.
  rule "try to empty the queue" at[p] = Emptying ==>
  begin
    if tail = p then
      undefine tail;
      at[p] := Idle;
    else
      at[p] := AwaitingLink;
    end;
  end;

  rule "see the link" at[p] = AwaitingLink & !isundefined(next[p]) ==>
  begin
    at[p] := Waking;
  end;

  rule "wake the successor" at[p] = Waking ==>
  begin
    locked[next[p]] := false;
    at[p] := Idle;
  end;
end;

invariant "mutual exclusion"
  forall p: Process do
    forall q: Process do
      at[p] = Critical & at[q] = Critical -> p = q
    end
  end;
