-- As in CMurphi, an alias around rules is evaluated before the guard.
-- expect verdict=violated kind=error
var row: array [0..1] of boolean; at: 0..2;
startstate clear row; at := 2 end;
alias here: row[at] do rule at < 2 ==> here := true end end;
