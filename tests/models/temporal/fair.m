-- "climb" stays enabled until the top, so weak fairness gets it there. "grab" is enabled only now and then.
-- expect verdict=verified with {"properties": ["arrives"]}
-- expect verdict=violated kind=ltl with {"properties": ["grabs"]}
var wheel: 0..2; height: 0..3; grabbed: boolean;
startstate begin wheel := 0; height := 0; grabbed := false end;
--@ fair
rule "spin" begin wheel := (wheel + 1) % 3 end;
--@ fair
rule "climb" height < 3 ==> begin height := height + 1 end;
--@ fair
rule "grab" wheel = 0 & !grabbed ==> begin grabbed := true end;
--@ ltl "arrives" eventually (height = 3)
--@ ltl "grabs" eventually grabbed
