// A claim may ask who moved last and who can move.
// expect verdict=verified
bit gate;
active proctype opener() { gate = 1 }
active proctype walker() { gate == 1 }
never { do :: enabled(1) && !gate -> break :: _last == 1 && !gate -> break :: else od }
