-- An MSI cache protocol over an unordered network, with a bug.
--
-- This directory takes the next request as soon as it has sent the data. That would do on a network
-- that keeps messages in order. Look in the trace for the message that overtakes another.

const
  N: 2;

type
  Cache: scalarset(N);
  Value: scalarset(2);
  Kind: enum {
    GetShared, GetModified, WriteBack, Invalidated, Recalled,           -- to the directory
    Data, Invalidate, Recall, WrittenBack                               -- to a cache
  };
  Message: record
    kind: Kind;
    cache: Cache;  -- the sender or the receiver
    value: Value;
  end;

var
  network: multiset [2 * N] of Message;
  line: array [Cache] of record
    state: enum { Invalid, Shared, Modified, AwaitingShared, AwaitingModified, Evicting };
    value: Value;
  end;

  -- The directory.
  memory: Value;
  copy: array [Cache] of enum { NoCopy, MayRead, MayWrite, Leaving };
  phase: enum { Ready, ServingRead, ServingWrite };
  requester: Cache;

  lastWritten: Value;  -- only for the invariant

procedure Send(kind: Kind; cache: Cache; value: Value);
var message: Message;
begin
  message.kind := kind;
  message.cache := cache;
  message.value := value;
  MultisetAdd(message, network);
end;

ruleset v: Value do
  startstate
  begin
    undefine network;
    undefine line;
    for c: Cache do
      line[c].state := Invalid;
      copy[c] := NoCopy;
    end;
    memory := v;
    phase := Ready;
    undefine requester;
    lastWritten := v;
  end;
end;

ruleset c: Cache do
  rule "ask to read" line[c].state = Invalid ==>
  begin
    Send(GetShared, c, UNDEFINED);
    line[c].state := AwaitingShared;
  end;

  rule "ask to write" line[c].state = Invalid | line[c].state = Shared ==>
  begin
    Send(GetModified, c, UNDEFINED);
    line[c].state := AwaitingModified;
    undefine line[c].value;
  end;

  ruleset v: Value do
    rule "write" line[c].state = Modified ==>
    begin
      line[c].value := v;
      lastWritten := v;
    end;
  end;

  -- The directory is not told, so it may later invalidate a copy that is gone.
  rule "evict a shared line" line[c].state = Shared ==>
  begin
    line[c].state := Invalid;
    undefine line[c].value;
  end;

  -- The cache keeps the value for now, in case a recall crosses the write-back.
  rule "evict a modified line" line[c].state = Modified ==>
  begin
    Send(WriteBack, c, line[c].value);
    line[c].state := Evicting;
  end;

  rule "directory sends the data"
    (phase = ServingRead | phase = ServingWrite) & requester = c &
    forall d: Cache do copy[d] != Leaving end
  ==>
  begin
    Send(Data, c, memory);
    copy[c] := phase = ServingRead ? MayRead : MayWrite;
    undefine requester;
    phase := Ready;
  end;
end;

-- One instance of these rules for each message in flight.
choose i: network do
  alias kind: network[i].kind do
    rule "directory takes a request" phase = Ready & (kind = GetShared | kind = GetModified) ==>
    begin
      requester := network[i].cache;
      phase := kind = GetShared ? ServingRead : ServingWrite;
      MultisetRemove(i, network);
      for c: Cache do
        if copy[c] = MayWrite then
          Send(Recall, c, UNDEFINED);
          copy[c] := Leaving;
        elsif copy[c] = MayRead & phase = ServingWrite & c != requester then
          Send(Invalidate, c, UNDEFINED);
          copy[c] := Leaving;
        end;
      end;
    end;

    rule "directory takes a write-back" phase = Ready & kind = WriteBack ==>
    var message: Message;
    begin
      message := network[i];
      MultisetRemove(i, network);
      -- If a recall got there first, this value is stale.
      if copy[message.cache] = MayWrite then
        memory := message.value;
        copy[message.cache] := NoCopy;
      end;
      Send(WrittenBack, message.cache, UNDEFINED);
    end;

    rule "directory hears that a copy is gone" kind = Invalidated | kind = Recalled ==>
    begin
      if kind = Recalled then memory := network[i].value end;
      copy[network[i].cache] := NoCopy;
      MultisetRemove(i, network);
    end;

    rule "cache takes a message" kind = Data | kind = Invalidate | kind = Recall | kind = WrittenBack ==>
    var message: Message;
    begin
      message := network[i];
      MultisetRemove(i, network);
      alias c: message.cache; mine: line[c] do
        switch message.kind
        case Data:
          mine.state := mine.state = AwaitingShared ? Shared : Modified;
          mine.value := message.value;
        case Invalidate:
          Send(Invalidated, c, UNDEFINED);
          if mine.state = Shared then mine.state := Invalid end;
          undefine mine.value;
        case Recall:
          Send(Recalled, c, mine.value);
          if mine.state = Modified then mine.state := Invalid end;
          undefine mine.value;
        case WrittenBack:
          mine.state := Invalid;
          undefine mine.value;
        end;
      end;
    end;
  end;
end;

invariant "a modified copy is the only copy"
  forall c: Cache do
    forall d: Cache do
      c != d & line[c].state = Modified -> line[d].state != Shared & line[d].state != Modified
    end
  end;

invariant "every copy is up to date"
  forall c: Cache do
    line[c].state = Shared | line[c].state = Modified -> line[c].value = lastWritten
  end;
