-- A constant may be replaced even if its definition does not parse.
-- expect verdict=rejected line=5
-- expect verdict=verified states=4 with {"constants": {"SIZE": "BASE + 1"}}
const BASE: 2;
  SIZE: <size>;
var n: 0..SIZE;
startstate n := 0 end;
rule n := (n + 1) % (SIZE + 1) end;
