// `timeout` holds only when nothing else can move.
// expect verdict=verified
byte n
active proctype counter() { do :: n < 3 -> n++ :: else -> break od }
active proctype watchdog() { timeout; assert(n == 3) }
