// A higher priority interrupts an atomic sequence before a condition, but as in SPIN not between assignments.
// expect verdict=verified
// expect verdict=violated kind=error with {"constants": {"BETWEEN": "x > 0"}}
#define BETWEEN y = 1
byte x, y;
active proctype high() priority 2 { end: x == 1; assert(false) }
active proctype low() { atomic { x = 1; BETWEEN; x = 2 } }
