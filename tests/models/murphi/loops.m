-- A `for` against its step does nothing, and a `while` has a limit that an option raises.
-- expect verdict=violated kind=error line=8
-- expect verdict=verified states=1 with {"loopLimit": 2000, "deadlock": "off"}
var n: 0..1500;
startstate
  n := 0;
  for i := 3 to 1 do error "ran" end; for i := 1 to 3 by -1 do error "ran" end;
  while n < 1500 do n := n + 1 end
end;
