// Positions have SPIN's numbers, and an absent process has 0.
// expect verdict=verified
active proctype p() {
  assert(pc_value(0) == 1 && pc_value(1) == 0);
  if :: skip :: skip fi;
  assert(_p == 6)
}
