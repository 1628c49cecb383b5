// Local steps are not merged across a label or a variable that a claim looks at.
// expect verdict=verified with {"properties": ["label", "variable"]}
// expect verdict=violated kind=ltl with {"properties": ["together"]}
bit flag
active proctype p() { byte n, m; flag = 1; m++; there: m++; n = 1; n = 0 }
ltl label { <> p@there }
ltl variable { <> (p:n == 1) }
ltl together { !flag U p@there }
