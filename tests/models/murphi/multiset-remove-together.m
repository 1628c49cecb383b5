-- The test of each element sees the multiset as it was before any was removed.
-- expect verdict=verified states=1 with {"deadlock": "off"}
var bag: multiset [3] of 0..2;
startstate
  for n: 0..2 do multisetadd(n, bag) end;
  multisetremovepred(i: bag, multisetcount(j: bag, true) = 3)
end;
invariant multisetcount(i: bag, true) = 0;
