-- A guard's writes are made once, and only if its rule fires. A property's are dropped, for each instance.
-- expect verdict=verified states=4 with {"deadlock": "off"}
-- expect verdict=verified with {"deadlock": "off", "reduce": "stubborn"}
type Pair: record left, right: 0..9 end;
var count: 0..9; pairs: array [0..1] of Pair;
function peek(): 0..9; begin alias a: pairs[count % 2] do a.right := a.right end; return count end;
function next(): 0..9; begin count := count + 1; return peek() end;
function swapped(var pair: Pair): Pair; var old: Pair;
begin old := pair; pair.left := old.right; pair.right := old.left; return pair end;
startstate count := 0; clear pairs; pairs[0].right := 1 end;
rule next() <= 3 & pairs[1].left = 0 & peek() = count & count > 0 ==> assert count > 0 & count <= 3 end;
rule swapped(pairs[0]).left = 1 & pairs[0].right = 1 ==> error "half of the swap is lost" end;
ruleset i: 0..8 do invariant next() = count & count <= 4 end;
invariant count <= 3 & pairs[0].left = 0;
assume next() > 0;
cover next() = 4;
liveness next() = 4;
--@ ltl eventually always (next() = 4 & count = 4)
--@ ctl AG EF next() = 4
