// Recursion starts twenty processes, which is well within SPIN's 255.
// expect verdict=verified
proctype count(byte n; chan back) {
  chan below = [1] of { byte };
  byte v;
  if
  :: n == 0 -> back!0
  :: else -> run count(n - 1, below); below?v; back!v + 1
  fi
}
init { chan result = [1] of { byte }; byte v; run count(19, result); result?v; assert(v == 19) }
