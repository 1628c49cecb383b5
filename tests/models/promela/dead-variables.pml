// Local steps are merged, and what was chosen is forgotten once it has been used: one state for each position.
// expect verdict=verified states=12
byte sink
init { byte choice; do :: select (choice : 1 .. 10); sink = choice / 20; choice = 77; assert(sink == 0) od }
