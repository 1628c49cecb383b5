// A cancellation can arrive between the two halves of a transfer.
// expect verdict=violated kind=error
chan cancel = [1] of { bit };
byte from = 1, to;
active proctype customer() { cancel!1 }
active proctype bank() {
  { from--; to++ } unless { cancel?_ };
  assert(from + to == 1)
}
