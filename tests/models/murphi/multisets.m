-- Multisets that differ only in order are one state: there are 10 of at most 3 elements over 2 values.
-- expect verdict=verified states=10
var bag: multiset [3] of boolean;
startstate undefine bag end;
ruleset b: boolean do rule multisetcount(i: bag, true) < 3 ==> multisetadd(b, bag) end end;
choose i: bag do alias element: bag[i] do rule element ==> multisetremove(i, bag) end end end;
rule multisetremovepred(i: bag, !bag[i]) end;
