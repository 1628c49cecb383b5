-- Quantifiers visit every value once: through zero, downwards, and at the end of the type.
-- expect verdict=verified states=5
type Small: -2..2;
var sum: -10..20; seen: Small;
startstate begin
  sum := 0; seen := -2;
  for i: Small do sum := sum + 1 end;
  for i := 2 to -2 by -2 do sum := sum + 1 end
end;
ruleset i: Small do rule "pick" seen != i ==> begin seen := i end end;
invariant "eight iterations" sum = 8;
