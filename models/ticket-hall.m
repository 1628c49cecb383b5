-- Ten clerks fill in forms, and take turns at one till. They can
-- be in 495 billion states. Are two ever at the till together?
--
--   1. Press Check. A few hundred states settle it, because Unweave
--      proves by itself which orders of the rules cannot matter.
--   2. Open Dependence. All clerks write `tally`, and yet a SAT
--      solver shows that "fill in a page" is independent.
--   3. Put in a bug: delete `& !locked` below, and check again.
--
-- "Examples and drafts" has more models, also in Promela.

const
  N: 10;      -- clerks
  PAGES: 9;   -- in a form

type
  Clerk: scalarset(N);   -- clerks are all alike

var
  doing: array [Clerk] of enum { Paperwork, Waiting, AtTill };
  page: array [Clerk] of 0..PAGES;
  tally: 0..9;           -- the last digit of the pages used by all
  locked: boolean;

startstate "opening time"
  for c: Clerk do
    doing[c] := Paperwork;
    page[c] := 0;
  end;
  tally := 0;
  locked := false;
end;

-- A rule reads: condition ==> effect. When its condition holds
-- it may fire, for any clerk c, in any order with the others.
ruleset c: Clerk do

  rule "fill in a page"
    doing[c] = Paperwork & page[c] < PAGES
  ==>
    page[c] := page[c] + 1;
    tally := (tally + 1) % 10;
  end;

  rule "join the queue"
    doing[c] = Paperwork & page[c] = PAGES
  ==>
    doing[c] := Waiting;
    page[c] := 0;
  end;

  rule "take the lock"
    doing[c] = Waiting & !locked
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
