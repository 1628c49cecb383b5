-- Running off the end of a function is a fault, also if it returns a record.
-- expect verdict=violated kind=error
type Box: record n: 0..1 end;
var box: Box;
function nothing(): Box; begin end;
startstate box := nothing() end;
