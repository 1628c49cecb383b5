-- N clients and N servers, as in the paper that introduced Twophase.
--
-- A client picks a server. Once that has accepted, the two exchange two rounds of messages with some
-- private work in between, and nobody can disturb them.
--
-- Try: compare ample with twophase-selective, with symmetry off. Twophase runs each conversation to its
-- end in one go, and need not store the states on the way.

const
  N: 2;

type
  Client: scalarset(N);
  Server: scalarset(N);
  Message: enum { Nothing, Request, Offer, Confirm, Result };

var
  client: array [Client] of record
    at: enum { Idle, Asking, Deciding, Confirming, Using };
    server: Server;
    wire: Message;  -- the message in flight, in either direction
  end;
  server: array [Server] of record
    at: enum { Free, Preparing, Offering, Computing };
    client: Client;
  end;

startstate
begin
  undefine client;
  undefine server;
  for c: Client do
    client[c].at := Idle;
    client[c].wire := Nothing;
  end;
  for s: Server do server[s].at := Free end;
end;

ruleset c: Client do
  alias me: client[c] do
    ruleset s: Server do
      rule "client asks" me.at = Idle ==>
      begin
        me.server := s;
        me.wire := Request;
        me.at := Asking;
      end;
    end;

    rule "client gets the offer" me.at = Asking & me.wire = Offer ==>
    begin
      me.wire := Nothing;
      me.at := Deciding;
    end;

    rule "client confirms" me.at = Deciding ==>
    begin
      me.wire := Confirm;
      me.at := Confirming;
    end;

    rule "client gets the result" me.at = Confirming & me.wire = Result ==>
    begin
      me.wire := Nothing;
      me.at := Using;
    end;

    rule "client finishes" me.at = Using ==>
    begin
      undefine me.server;
      me.at := Idle;
    end;
  end;
end;

ruleset s: Server; c: Client do
  alias me: server[s]; wire: client[c].wire do
    rule "server accepts" me.at = Free & wire = Request & client[c].server = s ==>
    begin
      wire := Nothing;
      me.client := c;
      me.at := Preparing;
    end;

    rule "server offers" me.at = Preparing & me.client = c ==>
    begin
      assert wire = Nothing "no message is overwritten";
      wire := Offer;
      me.at := Offering;
    end;

    rule "server is confirmed" me.at = Offering & me.client = c & wire = Confirm ==>
    begin
      wire := Nothing;
      me.at := Computing;
    end;

    rule "server answers" me.at = Computing & me.client = c ==>
    begin
      assert client[c].server = s "the answer goes to the client that asked";
      wire := Result;
      undefine me.client;
      me.at := Free;
    end;
  end;
end;
