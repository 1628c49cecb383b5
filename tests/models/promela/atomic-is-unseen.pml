// Neither a claim nor another process sees into an atomic sequence, even one that has a choice.
// expect verdict=verified with {"properties": ["hidden"]}
// expect verdict=violated kind=ltl with {"properties": ["shown"]}
byte x
active proctype p() { do :: atomic { x = 1; if :: x = 2 :: x = 3 fi; x = 0 } od }
active proctype q() { assert(x == 0) }
ltl hidden { [] (x == 0) }
ltl shown { <> (x == 1) }
