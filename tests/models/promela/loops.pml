// `for` over a range, an array and a channel.
// expect verdict=verified
chan q = [3] of { byte }; byte row[3] = { 1, 2, 0 }
init {
  byte i, sum;
  atomic { for (i : 1 .. 3) { q!i } }
  for (i in q) { sum = sum + i }
  for (i in row) { sum = sum + row[i] }
  d_step { do :: sum < 200 -> sum = sum + 9 :: else -> break od }
  assert(sum == 207 && len(q) == 3)
}
