-- Undefined values may be copied, passed and, in scalarsets and unions, compared.
-- expect verdict=verified states=2
type Node: scalarset(2); Pair: record n: 0..1; on: boolean end;
var x, y: 0..1; first, second: Node; p, q: Pair; tick: boolean;
procedure keep(value: 0..1; pair: Pair); begin x := value; q := pair end;
startstate tick := false end;
rule begin x := y; keep(y, p); keep(UNDEFINED, UNDEFINED); q.on := p.on; tick := !tick end;
invariant first = second & isundefined(x) & isundefined(q.on);
