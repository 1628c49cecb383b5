-- Steven German's directory protocol: one cache line, no data.
-- expect verdict=verified states=5107 with {"constants": {"N": 3}, "symmetry": "on"}
const N: 3;
type
  Client: scalarset(N);
  Message: enum { Empty, ReqShared, ReqExclusive, Invalidate, InvalidateAck, GrantShared, GrantExclusive };
  Line: enum { Invalid, Shared, Exclusive };
var
  request, down, up: array [Client] of Message;
  cache: array [Client] of Line;
  sharer, to_invalidate: array [Client] of boolean;
  exclusive_granted: boolean;
  command: Message;
  requester: Client;

ruleset c: Client do
  rule "request shared" cache[c] = Invalid & request[c] = Empty ==>
  begin request[c] := ReqShared end;

  rule "request exclusive" (cache[c] = Invalid | cache[c] = Shared) & request[c] = Empty ==>
  begin request[c] := ReqExclusive end;

  rule "home picks request" command = Empty & request[c] != Empty ==>
  begin
    command := request[c]; request[c] := Empty; requester := c;
    for d: Client do to_invalidate[d] := sharer[d] end
  end;

  rule "home sends invalidate"
    (command = ReqShared & exclusive_granted | command = ReqExclusive) & to_invalidate[c] & down[c] = Empty ==>
  begin down[c] := Invalidate; to_invalidate[c] := false end;

  rule "home receives ack" command != Empty & up[c] = InvalidateAck ==>
  begin sharer[c] := false; exclusive_granted := false; up[c] := Empty end;

  rule "sharer invalidates" down[c] = Invalidate & up[c] = Empty ==>
  begin down[c] := Empty; up[c] := InvalidateAck; cache[c] := Invalid end;

  rule "receive shared" down[c] = GrantShared ==>
  begin cache[c] := Shared; down[c] := Empty end;

  rule "receive exclusive" down[c] = GrantExclusive ==>
  begin cache[c] := Exclusive; down[c] := Empty end;
end;

rule "home grants shared" command = ReqShared & !exclusive_granted & down[requester] = Empty ==>
begin sharer[requester] := true; command := Empty; down[requester] := GrantShared end;

rule "home grants exclusive"
  command = ReqExclusive & forall d: Client do !sharer[d] end & down[requester] = Empty ==>
begin sharer[requester] := true; command := Empty; exclusive_granted := true; down[requester] := GrantExclusive end;

startstate begin
  for c: Client do
    request[c] := Empty; down[c] := Empty; up[c] := Empty;
    cache[c] := Invalid; sharer[c] := false; to_invalidate[c] := false
  end;
  command := Empty; exclusive_granted := false; undefine requester
end;

invariant "an exclusive copy is the only copy"
  forall c: Client do forall d: Client do c != d & cache[c] = Exclusive -> cache[d] = Invalid end end;
