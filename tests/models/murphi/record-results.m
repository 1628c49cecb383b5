-- A record that a function returns may overwrite its argument, or be selected from.
-- expect verdict=verified states=2
type Pair: record left, right: 0..1 end;
var pair: Pair;
function swapped(p: Pair): Pair; var q: Pair; begin q.left := p.right; q.right := p.left; return q end;
startstate pair.left := 0; pair.right := 1 end;
rule swapped(pair).left != pair.left ==> pair := swapped(pair) end;
invariant swapped(swapped(pair)) = pair & (pair.left = 0 ? pair : swapped(pair)).right = 1;
