-- German's cache coherence protocol, a standard challenge for model checkers.
--
-- N clients cache one memory line. A client asks the home for a shared copy to read, or an exclusive
-- one to write. The home serves one request at a time, and first invalidates any copies in the way.
-- Each client has three one-message channels: its requests, the home's orders, and its replies.
--
-- Try: open Dependence, and see how many pairs of rules only the SAT solver can tell apart.

const
  N: 3;

type
  Client: scalarset(N);
  Value: scalarset(2);
  Access: enum { None, Shared, Exclusive };

var
  cache: array [Client] of record
    access: Access;
    value: Value;
  end;

  request: array [Client] of Access;
  order: array [Client] of record
    kind: enum { NoOrder, Invalidate, GrantShared, GrantExclusive };
    value: Value;
  end;
  reply: array [Client] of record
    sent: boolean;
    value: Value;  -- only from an exclusive copy
  end;

  -- The home.
  memory: Value;
  serving: Access;
  requester: Client;
  sharer: array [Client] of boolean;
  toInvalidate: array [Client] of boolean;
  lentExclusively: boolean;

  -- No part of the protocol: it lets the invariants say what a read should return.
  lastWritten: Value;

ruleset v: Value do
  startstate
  begin
    for c: Client do
      cache[c].access := None;
      undefine cache[c].value;
      request[c] := None;
      order[c].kind := NoOrder;
      undefine order[c].value;
      reply[c].sent := false;
      undefine reply[c].value;
      sharer[c] := false;
      toInvalidate[c] := false;
    end;
    memory := v;
    serving := None;
    undefine requester;
    lentExclusively := false;
    lastWritten := v;
  end;
end;

ruleset c: Client do
  rule "client asks to read" request[c] = None & cache[c].access = None ==>
  begin
    request[c] := Shared;
  end;

  rule "client asks to write" request[c] = None & cache[c].access != Exclusive ==>
  begin
    request[c] := Exclusive;
  end;

  rule "home takes a request" serving = None & request[c] != None ==>
  begin
    serving := request[c];
    requester := c;
    request[c] := None;
    for d: Client do toInvalidate[d] := sharer[d] end;
  end;

  rule "home sends invalidate"
    order[c].kind = NoOrder & toInvalidate[c] &
    (serving = Exclusive | serving = Shared & lentExclusively)
  ==>
  begin
    order[c].kind := Invalidate;
    toInvalidate[c] := false;
  end;

  rule "client gives up its copy" order[c].kind = Invalidate & !reply[c].sent ==>
  begin
    order[c].kind := NoOrder;
    reply[c].sent := true;
    if cache[c].access = Exclusive then reply[c].value := cache[c].value end;
    cache[c].access := None;
    undefine cache[c].value;
  end;

  rule "home takes a reply" serving != None & reply[c].sent ==>
  begin
    reply[c].sent := false;
    sharer[c] := false;
    if lentExclusively then
      lentExclusively := false;
      memory := reply[c].value;
      undefine reply[c].value;
    end;
  end;

  rule "home grants shared"
    serving = Shared & requester = c & order[c].kind = NoOrder & !lentExclusively
  ==>
  begin
    order[c].kind := GrantShared;
    order[c].value := memory;
    sharer[c] := true;
    serving := None;
    undefine requester;
  end;

  rule "home grants exclusive"
    serving = Exclusive & requester = c & order[c].kind = NoOrder & !lentExclusively &
    forall d: Client do !sharer[d] end
  ==>
  begin
    order[c].kind := GrantExclusive;
    order[c].value := memory;
    sharer[c] := true;
    lentExclusively := true;
    serving := None;
    undefine requester;
  end;

  rule "client gets a copy" order[c].kind = GrantShared | order[c].kind = GrantExclusive ==>
  begin
    if order[c].kind = GrantShared then cache[c].access := Shared else cache[c].access := Exclusive end;
    cache[c].value := order[c].value;
    order[c].kind := NoOrder;
    undefine order[c].value;
  end;

  ruleset v: Value do
    rule "client writes" cache[c].access = Exclusive ==>
    begin
      cache[c].value := v;
      lastWritten := v;
    end;
  end;
end;

invariant "an exclusive copy is the only copy"
  forall c: Client do
    forall d: Client do
      c != d & cache[c].access = Exclusive -> cache[d].access = None
    end
  end;

invariant "every copy is up to date"
  (!lentExclusively -> memory = lastWritten) &
  forall c: Client do
    cache[c].access != None -> cache[c].value = lastWritten
  end;
