// Macros, conditional text and line ends as separators.
// expect verdict=verified
// expect verdict=violated kind=error with {"constants": {"N": 4}}
// expect verdict=rejected with {"constants": {"M": 4}}
#define N 3
#define twice(x) ((x) + (x))
#define named(x) count_##x
#define say(x) printf(#x)
#if 0
  it's not even Promela
#elif defined(N) && !defined OTHER
byte named(a)
#else
#error unreachable
#endif
inline bump(v, by) { byte old = v; v = old + by }
init {
  bump(count_a, twice(N)); bump(count_a, 1)
  (count_a > 0)
  assert(count_a == 7); say(count_a is "7")
}
