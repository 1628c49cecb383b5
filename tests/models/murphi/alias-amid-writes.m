-- An alias keeps its place when a guard changes its index, and one that writes is evaluated once.
-- expect verdict=verified states=3 with {"deadlock": "off"}
-- expect verdict=verified with {"deadlock": "off", "reduce": "stubborn"}
var at: 0..2; cells: array [0..2] of 0..2; bags: array [0..2] of multiset [2] of boolean;
function move(): 0..2; begin at := (at + 1) % 3; return at end;
function raise(var cell: 0..2): boolean; begin cell := cell + 1; return true end;
startstate at := 0; clear cells; undefine bags; multisetadd(true, bags[2]) end;
alias here: cells[at] do
  rule at = 0 & move() = 1 & raise(here) & cells[0] = 1 ==> assert here = 1 & cells[1] = 0 end;
  invariant move() = at & raise(here) & cells[(at + 2) % 3] = here;
  alias there: cells[move()]; same: here do
    rule at = 2 & there = 0 & raise(there) ==> assert at = 2 & cells[2] = 1 & same = 0 end;
    ruleset i: 0..1 do invariant there = cells[at] & same = cells[(at + 2) % 3] end;
    liveness at = 0;
  end;
end;
choose i: bags[move()] do
  rule at != 2 ==> error "the choice has moved twice, or not at all" end;
  invariant at = 2;
end;
