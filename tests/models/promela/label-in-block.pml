// As in SPIN, a label on a loop that starts a block marks the loop only from its second round.
// expect verdict=violated kind=deadlock
// expect verdict=verified with {"constants": {"ROUNDS": 1}}
#define ROUNDS 0
init { byte n; { end: do :: n < ROUNDS -> n++ od } }
