// A proctype that starts itself gets a pool of processes, which grows when it is too small.
// expect verdict=verified
// expect verdict=verified with {"constants": {"UNWEAVE_PROCESSES": 3}}
proctype factorial(byte n; chan result) {
  chan child = [1] of { byte }; byte below;
  if :: n <= 1 -> result!1 :: else -> run factorial(n - 1, child); child?below; result!n * below fi
}
init { chan result = [1] of { byte }; run factorial(4, result); result?24 }
