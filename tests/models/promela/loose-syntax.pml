// What SPIN's lexer and grammar take, though no manual says so.
// expect verdict=verified
#define SAY(format, ...) printf(format, ## __VA_ARGS__)
#define TWICE(x) (2 * (x))
#define DOUBLE TWICE
#define NOTHING
#define GUARDED(s) atomic { skip; end: s }
#if (0x10 > 15L ? 0 : 1)
#error
#endif
mtype = { idle busy,, done, };
typedef Shelf { byte books[2] = 3 }
Shelf shelves[2] = 0;
byte size = 3 -> byte row[size] = { 1, 2 };
byte cut[1] = { 4, 5 }, one
mtype mode = idle;
init {
  mode == idle --> mode = busy // goes on \
  assert(false)
  NOTHING one[0] = DOUBLE(2)
  SAY("a"); SAY("%d %d", 1, __LINE__)
  atomic { byte own = 1 }; atomic { byte own = 2 }
  GUARDED(one++); GUARDED(one++)
  assert(mode == busy && shelves[1].books[1] == 3 && row[2] == 2 && cut[0] == 4 && one == 6)
}
