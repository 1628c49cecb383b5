// A fair process must move, but may choose the same option for ever. An unmarked process may starve.
// expect verdict=verified with {"properties": ["moves"]}
// expect verdict=violated kind=ltl with {"properties": ["chooses"]}
// expect verdict=violated kind=ltl with {"properties": ["starves"]}
byte choice; bit tick, late
active proctype clock() { do :: tick = !tick od }
active proctype straggler() { late = 1 }
//@ fair
active proctype chooser() { do :: choice = 1 :: choice = 2 od }
ltl moves { <> (choice != 0) }
ltl chooses { <> (choice == 2) }
ltl starves { <> late }
