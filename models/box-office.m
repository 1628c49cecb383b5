-- Clerks at a box office share one till, and take turns by a lock.
-- Can two of them ever be at the till together?
--
--   1. Press Check. The trace shows how it goes wrong.
--   2. Mend "take the lock" (see the hint), and check again.
--   3. Open Compare, to see how few states a search needs.

const
  N: 7;       -- clerks
  PAGES: 3;   -- of paperwork before each sale

type
  Clerk: scalarset(N);   -- clerks are all alike

var
  doing: array [Clerk] of enum { Paperwork, Waiting, SawItFree, AtTill };
  page: array [Clerk] of 0..PAGES;
  locked: boolean;

startstate "opening time"
  for c: Clerk do
    doing[c] := Paperwork;
    page[c] := 0;
  end;
  locked := false;
end;

-- A rule reads: condition ==> effect. When its condition holds
-- it may fire, for any clerk c, in any order with the others.
ruleset c: Clerk do

  -- Paperwork is private, so its order among clerks cannot matter.
  rule "fill in a page"
    doing[c] = Paperwork & page[c] < PAGES
  ==>
    page[c] := page[c] + 1;
  end;

  rule "join the queue"
    doing[c] = Paperwork & page[c] = PAGES
  ==>
    doing[c] := Waiting;
    page[c] := 0;
  end;

  rule "see that the till is free"
    doing[c] = Waiting & !locked
  ==>
    doing[c] := SawItFree;
  end;

  -- Hint: is it still free? Add  & !locked  to the condition.
  rule "take the lock"
    doing[c] = SawItFree
  ==>
    locked := true;
    doing[c] := AtTill;
  end;

  rule "sell a ticket and unlock"
    doing[c] = AtTill
  ==>
    locked := false;
    doing[c] := Paperwork;
  end;

end;

-- An invariant must hold in every state that the rules can reach.
invariant "one clerk at the till"
  forall a: Clerk do
    forall b: Clerk do
      a != b -> !(doing[a] = AtTill & doing[b] = AtTill)
    end
  end;
