-- Division truncates, shifts may go backwards, and intermediate results may leave every range.
-- expect verdict=verified states=2
var n: -9..9;
startstate n := -7 end;
rule n := -n end;
invariant "division" n / 2 * 2 + n % 2 = n & (n < 0 -> n / 2 = -3 & n % 2 = -1);
invariant "shifts" 1 << 3 = 8 & 8 << -2 = 2 & 1 << 64 = 0 & -8 >> 1 = -4;
invariant "bits" (6 & 3) = 2 & (6 | 3) = 7 & (6 ^ 3) = 5 & ~0 = -1;
invariant "literals" 010 = 10 & 0x1f = 31 & n * 1000000 / 1000000 = n;
invariant "doubled operators are looser" !(true | false && false);
