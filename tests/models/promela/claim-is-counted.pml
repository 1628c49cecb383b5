// As in SPIN, `_nr_pr` counts a claim while it is checked.
// expect verdict=violated kind=error
// expect verdict=verified with {"properties": ["none"]}
init { assert(_nr_pr == 1) }
ltl anything { [] true }
