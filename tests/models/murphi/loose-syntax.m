-- Keywords in any case, sections in any order, loose semicolons, Unicode operators and no `begin`.
-- expect verdict=verified states=3
VAR n: 0..2 ;;
StartState "zero" n ≔ 0; EndStartState;;
Const TOP, LIMIT: 2
Procedure step(by_how_much: 0..1;); n := (n + by_how_much) % (TOP + 1) EndProcedure
Rule “step” n ≤ LIMIT ∧ ¬(n ≠ n) ⇒ step(1) EndRule
Rule 10 "call first" step(0); End
Invariant ∀ i: 0..TOP do i == n || i != n EndForAll "named afterwards"
