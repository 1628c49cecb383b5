-- An alias keeps the place or the value that it had on entry, also around rules.
-- expect verdict=verified states=2
var row: array [0..1] of 0..1; at: 0..1;
startstate row[0] := 0; row[1] := 1; at := 0 end;
alias here: row[at]; opposite: 1 - at; ones: exists i: 0..1 do row[i] = 1 end do
  ruleset k: 1..1 do
    rule here = at & ones ==> at := k - at; assert here != at & opposite = at end
  end
end;
