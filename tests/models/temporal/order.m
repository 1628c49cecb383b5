-- The rules are independent, but the properties can tell their orders apart.
-- expect verdict=violated kind=ltl with {"properties": ["a first"]}
-- expect verdict=violated kind=ltl with {"properties": ["b first"]}
-- expect verdict=verified with {"properties": ["both"]}
var a, b, tick: boolean;
startstate begin a := false; b := false; tick := false end;
rule "a" !a ==> begin a := true end;
rule "b" !b ==> begin b := true end;
rule "tick" a & b ==> begin tick := !tick end;
--@ ltl "a first" (!b) until a
--@ ltl "b first" (!a) until b
--@ ltl "both" eventually always (a & b)
