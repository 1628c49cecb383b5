// An atomic sequence that blocks lets others in, and is atomic again once it goes on.
// expect verdict=verified
byte x
active proctype p() { atomic { x = 1; x == 2; x = 3; x = 4 } }
active proctype q() { x == 1; x = 2; assert(x != 3) }
