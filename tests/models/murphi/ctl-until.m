-- The ways to write CTL's until, beside an array that is called `A`.
-- expect verdict=verified
var A: array [0..1] of boolean;
startstate A[0] := true; A[1] := false end;
rule A[1] := !A[1] end;
--@ ctl "infix" A[0] AU A[1]
--@ ctl "call" EU(A[0], A[1])
--@ ctl "brackets" A[A[0] U A[1]] & E(A[0] until !A[1])
