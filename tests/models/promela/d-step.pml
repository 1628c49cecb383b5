// A d_step takes the first option that is executable, and must not block.
// expect verdict=verified
// expect verdict=violated kind=error with {"constants": {"WANTED": 2}}
#define WANTED 1
byte x
init { d_step { if :: x = 1 :: x = 2 fi; x == WANTED } }
