-- `0 * f()` is a constant where one is needed, and is still evaluated elsewhere.
-- expect verdict=violated kind=error steps=1
function one(): 0..1; begin return 1 end;
var x, unset: 0 * one() .. 1;
startstate x := 0 end;
rule x := 0 * unset end;
