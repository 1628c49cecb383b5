// A whole structure can be matched in a receive.
// expect verdict=verified
typedef Pair { byte a; byte b }
init {
  chan box = [2] of { Pair };
  Pair sent, other;
  sent.a = 1; sent.b = 2; other.a = 1; other.b = 3;
  box!sent;
  assert(box??[eval(sent)]);
  assert(!(box??[eval(other)]))
}
