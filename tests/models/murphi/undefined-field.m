-- CMurphi and Rumur both report the copy of an undefined integer out of a field.
-- expect verdict=violated kind=error line=6
var x: 0..1; pair: record n: 0..1 end;
startstate x := 0 end;
rule begin
  x := pair.n
end;
