-- Lamport's bakery: take a ticket higher than any that you see, and wait for all lower ones.
--
-- Two customers may draw the same ticket, and then the one with the lower number goes first. The
-- `choosing` flags keep anyone from comparing tickets with a customer who is about to write one.
--
-- Real tickets grow without bound. To keep the states finite, a customer gives up when the roll is
-- used up, so the result holds for runs whose tickets stay within TICKETS.

const
  N: 2;
  TICKETS: 4;

type
  Customer: 1..N;  -- not a scalarset: ties are broken by number
  Ticket: 0..TICKETS;
  Place: enum { Outside, Reading, Drawing, Drawn, Watching, Comparing, Served };

var
  at: array [Customer] of Place;
  choosing: array [Customer] of boolean;
  ticket: array [Customer] of Ticket;   -- 0 is no ticket
  highest: array [Customer] of Ticket;  -- private: the highest seen so far
  other: array [Customer] of Customer;  -- private: whom to look at next

-- Goes on to the next customer at `again`, or to `after` once all have been seen.
procedure LookFurther(c: Customer; again: Place; after: Place);
begin
  if other[c] < N then
    other[c] := other[c] + 1;
    at[c] := again;
  else
    other[c] := 1;
    at[c] := after;
  end;
end;

function IsAhead(a: Customer; b: Customer): boolean;
begin
  return ticket[a] != 0 & (ticket[a] < ticket[b] | ticket[a] = ticket[b] & a < b);
end;

startstate
begin
  for c: Customer do
    at[c] := Outside;
    choosing[c] := false;
    ticket[c] := 0;
    highest[c] := 0;
    other[c] := 1;
  end;
end;

ruleset c: Customer do
  rule "come in" at[c] = Outside ==>
  begin
    choosing[c] := true;
    at[c] := Reading;
  end;

  rule "read a ticket" at[c] = Reading ==>
  begin
    if ticket[other[c]] > highest[c] then highest[c] := ticket[other[c]] end;
    LookFurther(c, Reading, Drawing);
  end;

  rule "draw a ticket" at[c] = Drawing ==>
  begin
    if highest[c] < TICKETS then ticket[c] := highest[c] + 1 end;
    highest[c] := 0;
    at[c] := Drawn;
  end;

  rule "stop choosing" at[c] = Drawn ==>
  begin
    choosing[c] := false;
    if ticket[c] = 0 then at[c] := Outside else at[c] := Watching end;
  end;

  rule "let the other choose" at[c] = Watching & !choosing[other[c]] ==>
  begin
    at[c] := Comparing;
  end;

  rule "pass the other" at[c] = Comparing & !IsAhead(other[c], c) ==>
  begin
    LookFurther(c, Watching, Served);
  end;

  rule "leave" at[c] = Served ==>
  begin
    ticket[c] := 0;
    at[c] := Outside;
  end;
end;

invariant "one is served at a time"
  forall a: Customer do
    forall b: Customer do
      at[a] = Served & at[b] = Served -> a = b
    end
  end;
