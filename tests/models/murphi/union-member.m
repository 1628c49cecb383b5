-- A union's value that its target's type lacks is a fault.
-- expect verdict=violated kind=error steps=1
type Home: enum { home }; Node: scalarset(2);
var who: union { Home, Node }; node: Node;
startstate who := home end;
rule node := who end;
