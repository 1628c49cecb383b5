// A never claim can count steps, so none may be merged.
// expect verdict=violated kind=ltl
byte x
init { byte n; x = 1; n++; n++; x = 2 }
never { x == 0; x == 1; x == 1; x == 1; x == 2 }
