// Integers wrap as in SPIN, which keeps the bits of an array in bytes and numbers mtypes backwards.
// expect verdict=verified
mtype = { u, v, w }; mtype = { y, z };
byte b = 255; short s = 32767; int i = 2147483647; unsigned three : 3 = 7; bit one; bool row[2];
init {
  b++; s++; i++; three++; one = 3; row[0] = 2;
  assert(b == 0 && s == -32768 && i < 0 && three == 0 && one == 1 && row[0] == 2);
  assert(-7 / 2 == -3 && -7 % 2 == -1 && u == 3 && y == 5 && 'a' == 97)
}
