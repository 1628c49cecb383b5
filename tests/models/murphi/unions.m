-- Values move between unions and their members, also between unions that only overlap.
-- expect verdict=verified states=4
type Home: enum { home }; Node: scalarset(2); Spare: enum { spare };
  Agent: union { Home, Node }; Other: union { Node, Spare }; Anyone: union { Agent, Spare };
var who: Anyone; seen: array [Agent] of boolean;
startstate who := spare; clear seen end;
ruleset a: Agent do rule who := a end end;
invariant forall o: Other do forall a: Agent do o = a -> ismember(a, Node) & !seen[o] end end;
