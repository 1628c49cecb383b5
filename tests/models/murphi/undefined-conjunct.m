-- Folding `true & y` to a copy of `y` would hide the use of an undefined value.
-- expect verdict=violated kind=error
var x, y: boolean;
startstate x := true & y end;
