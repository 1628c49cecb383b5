// Sorted sends, random and copying receives, polls, and structures as messages.
// expect verdict=verified
typedef Pair { byte key; short values[2] }
chan q = [3] of { byte, byte }; chan pairs = [1] of { Pair };
init {
  byte x; Pair sent, got;
  q!!2,0; q!!1,9; q!!1(5);
  assert(full(q) && q?[1,5] && q??[2,_] && !q?[2,_]);
  q?<_,x>; assert(x == 5 && len(q) == 3);
  q??eval(x - 3),x; assert(x == 0 && len(q) == 2);
  sent.key = 7; sent.values[1] = -3; pairs!sent; pairs?got;
  assert(got.key == 7 && got.values[0] == 0 && got.values[1] == -3 && empty(pairs))
}
