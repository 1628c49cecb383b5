-- "choose left" is reversible, yet once it has fired "won" is out of reach.
-- expect verdict=violated kind=ctl with {"properties": ["can always win"]}
-- expect verdict=verified with {"properties": ["can win"]}
var choice: enum { None, Left, Right }; won, tick: boolean;
startstate begin choice := None; won := false; tick := false end;
rule "choose left" choice = None ==> begin choice := Left end;
rule "choose right" choice = None ==> begin choice := Right end;
rule "win" choice = Right & !won ==> begin won := true end;
rule "tick" begin tick := !tick end;
--@ ctl "can always win" AG EF won
--@ ctl "can win" EF won
