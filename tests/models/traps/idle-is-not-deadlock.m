-- {"idle"} is a persistent set everywhere. Deadlock is judged on all enabled rules, so there is none.
-- expect verdict=verified states=4
var rest: boolean; wheel: 0..3;
startstate begin rest := true; wheel := 0 end;
rule "idle" rest ==> begin rest := true end;
rule "turn" begin wheel := (wheel + 1) % 4 end;
