// A local variable that is only printed from some point on tells no states apart.
// expect verdict=verified states=4
bit done;
init { byte n; select (n : 1 .. 3); assert(n > 0); done = 1; done == 1; printf("%d", n) }
