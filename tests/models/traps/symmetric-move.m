-- Passing the token gives a symmetric state, not the same state: no deadlock.
-- expect verdict=verified states=3
-- expect verdict=verified states=1 with {"symmetry": "on"}
type Node: scalarset(3);
var holder: Node;
ruleset n: Node do
  startstate begin holder := n end;
  rule "pass" holder != n ==> begin holder := n end;
end;
