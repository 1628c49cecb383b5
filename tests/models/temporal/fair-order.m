-- The cycle "drop", "lift", "reset" disables "finish" once a lap, so it is fair. With "lift" first it is not.
-- expect verdict=violated kind=ltl with {"properties": ["finishes"]}
var a, b, done: boolean;
startstate begin a := false; b := true; done := false end;
rule "lift" !a ==> begin a := true end;
rule "drop" b ==> begin b := false end;
rule "reset" a & !b ==> begin a := false; b := true end;
--@ fair
rule "finish" a | b ==> begin done := true end;
--@ ltl "finishes" eventually done
