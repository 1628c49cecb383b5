// Small models for the tests of the library, the command and the page.

/** Counts to LIMIT, with 4 states. With a limit over 3 it breaks its invariant in 4 steps. */
export const COUNTER = `const LIMIT: 3;
var count: 0..LIMIT;
startstate count := 0 end;
rule "up" count < LIMIT ==> count := count + 1 end;
rule "reset" count = LIMIT ==> count := 0 end;
invariant "small" count >= 0 & count <= 3;
`;

export const BROKEN_COUNTER = COUNTER.replace("LIMIT: 3", "LIMIT: 9");

/** A search that would take days, and fills its memory slowly. */
export const ENDLESS = `var count: 0..100000000000; noise: 0..1000;
startstate count := 0; noise := 0 end;
rule "on" true ==> begin
  count := count + 1;
  for i := 1 to 500 do noise := (noise * 7 + i) % 997 end
end;
`;

/** A rule that would take years to fire once. */
export const STUCK_IN_A_RULE = `var noise: 0..1000;
startstate noise := 0 end;
rule "spin" true ==> begin
  for i := 1 to 1000000000 do for j := 1 to 1000000000 do noise := (noise * 7 + j) % 997 end end
end;
`;

/** N independent workers take two steps each: 3^N states, and few under any reduction. */
export const WORKERS = `const N: 3;
type Worker: scalarset(N);
var at: array [Worker] of 0..2; rested: boolean;
startstate for w: Worker do at[w] := 0 end; rested := false end;
ruleset w: Worker do
  rule "work" at[w] < 2 ==> at[w] := at[w] + 1 end;
end;
rule "rest" forall w: Worker do at[w] = 2 end ==> rested := !rested end;
`;

/** Nothing forces "finish" to fire, so a run may flip for ever. */
export const LASSO = `var side: boolean; done: boolean;
startstate side := false; done := false end;
rule "flip" true ==> side := !side end;
rule "finish" !done ==> done := true end;
--@ ltl "finishes" eventually done
--@ ltl "stays done" always (done -> always done)
`;

export const PING_PONG = `chan ping = [1] of { byte };
chan pong = [0] of { byte };
active proctype Left() { byte got; ping!1; pong?got; assert(got == 1) }
active proctype Right() { byte got; ping?got; pong!got + 1 }
`;

/** Markup, a formula and a terminal's escape in the names that a model chooses. */
export const MARKUP = `var count: 0..3;
startstate count := 0 end;
rule "=1+1 <img src=x onerror=alert(1)>" count < 3 ==> count := count + 1; put "\x1b[2J<b>out</b>" end;
invariant "<script>alert(2)</script>\x1b[31m" count < 2;
`;

/** Recurses without end, beside an expression that nests nearly as deeply as the limits allow. */
export const DEEP = `var count: 0..3;
function down(depth: 0..100000): 0..3; begin return down(depth + 1) end;
startstate count := 0 end;
rule "nest" true ==> count := ${"(0 * count + ".repeat(90)}1${")".repeat(90)} end;
rule "recurse" count = 1 ==> count := down(0) end;
`;

/** A model of three files, by their paths. It is right unless ROOM is below 2. */
export const LATCH = {
  "latch.pml": `#include "parts/latch.h"
active [2] proctype user() {
  take();
  give()
}
`,
  "parts/latch.h": `#ifndef LATCH_H
#define LATCH_H
#include "sizes.h"
bit latch; byte served;
inline take() { atomic { !latch -> latch = 1 } }
inline give() { served++; assert(served <= ROOM); latch = 0 }
#endif
`,
  "parts/sizes.h": "#define ROOM 2\n",
};

/** Ten to the power of `count` states, in wide levels. */
export const countersUpTo = (count) => `var c: array [1..${count}] of 0..9;
startstate clear c end;
ruleset i: 1..${count} do rule "step" c[i] := (c[i] + 1) % 10 end end;
`;

export const ENDLESS_AND_WIDE = countersUpTo(12);
