-- Without fairness the wheel may spin for ever.
-- expect verdict=violated kind=ltl with {"properties": ["arrives"]}
-- expect verdict=verified with {"properties": ["stays"]}
-- expect verdict=verified with {"properties": ["can arrive"]}
-- expect verdict=violated kind=ctl with {"properties": ["must arrive"]}
var wheel: 0..2; height: 0..3;
startstate begin wheel := 0; height := 0 end;
rule "spin" begin wheel := (wheel + 1) % 3 end;
rule "climb" height < 3 ==> begin height := height + 1 end;
--@ ltl "arrives" eventually (height = 3)
--@ ltl "stays" always ((height = 3) -> always (height = 3))
--@ ctl "can arrive" AG EF (height = 3)
--@ ctl "must arrive" AF (height = 3)
