-- The guard changes the state only once the recursion has swapped its arguments. The body sees that, and no other rule.
-- expect verdict=verified states=1 with {"deadlock": "off"}
var x: boolean;
function set(var first, second: boolean; swap: boolean): boolean;
begin if swap then return set(second, first, false) end; first := true; return true end;
function wrapper(): boolean; var spare: boolean;
begin return set(spare, x, true) end;
startstate x := false end;
rule wrapper() & x ==> assert x; x := false end;
rule x ==> error "the write has leaked" end;
