// An escape interrupts an atomic sequence, but not a d_step. One that is a jump waits for the statement at its target.
// expect verdict=verified
byte x;
init {
  atomic { x = 1; x = 2; assert(false) } unless { x == 2 -> x = 0 };
  { d_step { x = 3; x = 4 }; x = 5 } unless { x == 3 -> assert(false) };
  { x = 6; assert(false) } unless { goto six };
six: x == 6
}
