-- In the last state "idle" is enabled but changes nothing: a deadlock, unless only stuck states count.
-- expect verdict=violated kind=deadlock steps=4
-- expect verdict=verified states=9 with {"deadlock": "stuck"}
var a, b: 0..2;
startstate begin a := 0; b := 0 end;
rule "idle" begin a := a end;
rule "a" a < 2 ==> begin a := a + 1 end;
rule "b" b < 2 ==> begin b := b + 1 end;
