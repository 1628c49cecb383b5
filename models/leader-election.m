-- Leader election on a one-way ring, after Chang and Roberts.
--
-- Each node sends its name to the next. A node passes on names higher than its own and swallows lower
-- ones, so only the highest name comes all the way round. Its owner is the leader.
--
-- Try: compare the reductions. Nodes that are far apart do not interfere, so one order of events can
-- stand for nearly all.

const
  N: 5;

type
  Node: 0..N - 1;
  Name: 1..N;
  Role: enum { Asleep, Running, Leader };
  -- First in, first out. Unused slots hold 0.
  Inbox: record
    length: 0..N;
    slot: array [0..N - 1] of 0..N;
  end;

var
  role: array [Node] of Role;
  inbox: array [Node] of Inbox;

-- Names fall along the ring, the arrangement that needs most messages.
function NameOf(n: Node): Name;
begin
  return N - n;
end;

procedure Send(var box: Inbox; name: Name);
begin
  box.slot[box.length] := name;
  box.length := box.length + 1;
end;

procedure Drop(var box: Inbox);
begin
  for i := 1 to N - 1 do box.slot[i - 1] := box.slot[i] end;
  box.slot[N - 1] := 0;
  box.length := box.length - 1;
end;

startstate
begin
  clear role;
  clear inbox;
end;

ruleset n: Node do
  rule "stand for election" role[n] = Asleep ==>
  begin
    Send(inbox[(n + 1) % N], NameOf(n));
    role[n] := Running;
  end;

  rule "pass on a higher name" role[n] != Asleep & inbox[n].length > 0 & inbox[n].slot[0] > NameOf(n) ==>
  begin
    Send(inbox[(n + 1) % N], inbox[n].slot[0]);
    Drop(inbox[n]);
  end;

  rule "swallow a lower name" role[n] != Asleep & inbox[n].length > 0 & inbox[n].slot[0] < NameOf(n) ==>
  begin
    Drop(inbox[n]);
  end;

  rule "win" role[n] != Asleep & inbox[n].length > 0 & inbox[n].slot[0] = NameOf(n) ==>
  begin
    Drop(inbox[n]);
    role[n] := Leader;
  end;

  -- With this rule, only an election that ends without a leader is a deadlock.
  rule "call a new election" role[n] = Leader & forall m: Node do inbox[m].length = 0 end ==>
  begin
    clear role;
  end;
end;

invariant "only the highest name leads"
  forall n: Node do role[n] = Leader -> NameOf(n) = N end;
