-- Variables that hold nodes raise the cutoff: five different holders take five nodes.
-- expect verdict=violated with {"every": "N"}
const N: 3;
type Node: scalarset(N);
var a, b, c, d, e: Node;
ruleset n: Node do
  startstate begin a := n; b := n; c := n; d := n; e := n end;
  rule "b" begin b := n end;
  rule "c" begin c := n end;
  rule "d" begin d := n end;
  rule "e" begin e := n end;
end;
invariant "someone holds two"
  a = b | a = c | a = d | a = e | b = c | b = d | b = e | c = d | c = e | d = e;
