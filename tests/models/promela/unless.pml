// The escape takes over as soon as it can run, and the outer one before the inner.
// expect verdict=verified
byte fuel = 3, left_by;
active proctype engine() {
  { { do :: fuel-- od } unless { fuel == 0 -> left_by = 1 } } unless { fuel == 0 && left_by == 0 -> left_by = 2 };
  assert(fuel == 0 && left_by == 2)
}
