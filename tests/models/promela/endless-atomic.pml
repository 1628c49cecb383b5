// The limit on a loop inside an atomic sequence is Unweave's own, so reaching it proves nothing.
// expect verdict=incomplete with {"loopLimit": 100}
init { int n; atomic { do :: n < 1000 -> n++ :: else -> break od } }
