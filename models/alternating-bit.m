-- The alternating bit protocol: reliable delivery over links that lose messages.
--
-- The sender marks each message with a bit, and repeats it until that bit is acknowledged. Then it
-- flips the bit and goes on. The receiver delivers a message only if its bit is new.
--
-- Messages are numbered 0, 1, 2, 0, ... so that the assertion can tell a lost or doubled one. The
-- protocol never looks at these numbers.

const
  N: 2;  -- the messages that fit on each link

type
  Number: 0..2;
  Packet: record
    bit: boolean;
    number: Number;
  end;
  -- First in, first out.
  Link: record
    length: 0..N;
    slot: array [0..N - 1] of Packet;
  end;

var
  forth, back: Link;
  sending: Packet;
  expected: Packet;

procedure Send(var link: Link; bit: boolean; number: Number);
begin
  link.slot[link.length].bit := bit;
  link.slot[link.length].number := number;
  link.length := link.length + 1;
end;

procedure Drop(var link: Link);
begin
  for i := 1 to N - 1 do link.slot[i - 1] := link.slot[i] end;
  clear link.slot[N - 1];
  link.length := link.length - 1;
end;

procedure Advance(var packet: Packet);
begin
  packet.bit := !packet.bit;
  packet.number := (packet.number + 1) % 3;
end;

startstate
begin
  clear forth;
  clear back;
  clear sending;
  clear expected;
end;

rule "send or repeat" forth.length < N ==>
begin
  Send(forth, sending.bit, sending.number);
end;

rule "receive and acknowledge" forth.length > 0 & back.length < N ==>
begin
  if forth.slot[0].bit = expected.bit then
    assert forth.slot[0].number = expected.number "messages arrive once and in order";
    Advance(expected);
  end;
  Send(back, forth.slot[0].bit, 0);
  Drop(forth);
end;

rule "read an acknowledgement" back.length > 0 ==>
begin
  if back.slot[0].bit = sending.bit then Advance(sending) end;
  Drop(back);
end;

rule "lose a message" forth.length > 0 ==>
begin
  Drop(forth);
end;

rule "lose an acknowledgement" back.length > 0 ==>
begin
  Drop(back);
end;
