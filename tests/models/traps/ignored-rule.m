-- "spin" is independent of everything and cycles for ever. A search with no proviso never fires "climb".
-- expect verdict=violated kind=invariant steps=3
var wheel: 0..2; height: 0..3;
startstate begin wheel := 0; height := 0 end;
rule "spin" begin wheel := (wheel + 1) % 3 end;
rule "climb" height < 3 ==> begin height := height + 1 end;
invariant "stays low" height < 3;
