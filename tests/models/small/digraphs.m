-- Every loop-free directed graph on four nodes: 4096 states, 218 up to isomorphism.
-- expect verdict=verified states=4096
-- expect verdict=verified states=218 with {"symmetry": "on"}
type Node: scalarset(4);
var edge: array [Node] of array [Node] of boolean;
startstate begin for a: Node do for b: Node do edge[a][b] := false end end end;
ruleset a: Node; b: Node do rule "flip" a != b ==> begin edge[a][b] := !edge[a][b] end end;
