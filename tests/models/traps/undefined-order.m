-- "read" fails only if it runs before "define".
-- expect verdict=violated kind=error
var value: 0..1; defined, done, tick: boolean;
startstate begin undefine value; defined := false; done := false; tick := false end;
rule "define" !defined ==> begin value := 1; defined := true end;
rule "read" !done ==> begin done := value >= 0 end;
rule "tick" begin tick := !tick end;
