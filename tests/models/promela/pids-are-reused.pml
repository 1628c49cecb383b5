// The first child may have gone before the second starts, which then gets its pid.
// expect verdict=violated kind=error
// expect verdict=verified with {"constants": {"BLOCK": "atomic"}}
#define BLOCK
proctype child() { skip }
init { pid first, second; BLOCK { first = run child(); second = run child() }; assert(first != second) }
