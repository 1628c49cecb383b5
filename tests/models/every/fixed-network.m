-- The network has room for six requests however many clients there are, so a seventh overflows it.
-- expect verdict=violated with {"every": "N"}
const N: 3;
type Client: scalarset(N);
var waiting: array [Client] of boolean; net: multiset [6] of Client;
startstate begin for c: Client do waiting[c] := false end; undefine net end;
ruleset c: Client do
  rule "ask" !waiting[c] ==> begin waiting[c] := true; multisetadd(c, net) end;
end;
choose m: net do
  rule "serve" begin waiting[net[m]] := false; multisetremove(m, net) end;
end;
