// As in SPIN, a claim turns the check of end states off, and leaves assertions on.
// expect verdict=verified
// expect verdict=violated kind=deadlock with {"properties": ["none"]}
// expect verdict=violated kind=error with {"constants": {"FINE": 0}, "properties": ["ltl_0"]}
#define FINE 1
bit go
init { assert(FINE); go }
ltl { [] !go }
