-- Both orders end in the same state; only one of them trips the assertion.
-- expect verdict=violated kind=error
var ready, used, tick: boolean;
startstate begin ready := false; used := false; tick := false end;
rule "prepare" !ready ==> begin ready := true end;
rule "use" !used ==> begin assert ready "used too early"; used := true end;
rule "tick" begin tick := !tick end;
