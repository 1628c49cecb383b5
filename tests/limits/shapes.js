// Models that are large in one way each. Their searches stay small, unless the search is what is large.

/** What `line` gives for each number below `count`. */
const each = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");
const nest = (open, core, close, depth) => open.repeat(depth) + core + close.repeat(depth);

const COUNTER = "var x: 0..99; startstate begin x := 0 end;\n";
const STEP = "rule begin x := (x + 1) % 100 end;\n";

/** By file name, a large but real size and the text for any size. */
export const GROWING = {
  "rules.m": [9000, (n) => COUNTER + each(n, (i) => `rule "${i}" x = ${i % 100} ==> x := ${(i + 1) % 100} end;`)],
  "procedures.m": [
    4500,
    (n) =>
      COUNTER +
      each(n, (i) => `procedure p${i}(); begin x := (x + 1) % 100 end;\nrule x = ${i % 100} ==> p${i}() end;`),
  ],
  "statements.m": [9000, (n) => `${COUNTER}rule begin ${each(n + 1, () => "x := 99 - x;")} end;`],
  "errors.m": [9000, (n) => COUNTER + each(n, (i) => `rule begin missing${i} := 0 end;`)],
  "state-bits.m": [
    10_000,
    (n) => `var a: array [1..${n / 4}] of 0..9; x: 0..99; startstate begin clear a; x := 0 end;\n${STEP}`,
  ],
  "instances.m": [10_000, (n) => `${COUNTER}ruleset i: 1..${n} do rule begin x := (x + i) % 100 end end;`],
  "properties.m": [1000, (n) => `${COUNTER}${STEP}ruleset i: 1..${n} do liveness x != i end;`],
  "output.m": [1000, (n) => `${COUNTER}rule begin for i: 1..${n} do put i end; x := (x + 1) % 100 end;`],
  "trace-steps.m": [10_000, (n) => `var x: 0..${n}; startstate begin x := 0 end; rule begin x := x + 1 end;`],
  "statements.pml": [9000, (n) => `bit b; active proctype p() {\n${each(n, () => "b = !b;")} }`],
  "options.pml": [
    4000,
    (n) => `byte x; active proctype p() { do\n${each(n, (i) => `:: x == ${i % 9}\n -> x = ${(i + 1) % 9}`)} od }`,
  ],
  "macros.pml": [9000, (n) => `${each(n, (i) => `#define M${i}(a) (a + ${i})`)}\ninit { assert(M5(1) == 6) }`],
};

const around = ({ declarations = "", body = "", invariant = "true" }) =>
  `type Node: scalarset(2); var x: 0..1; b: boolean; seen: array [Node] of boolean; a: array [0..1] of 0..1;
   ${declarations}
   startstate begin x := 0; b := true; clear seen; clear a end;
   ruleset n: Node do rule begin seen[n] := !seen[n]; ${body} end end;
   invariant ${invariant};`;

/** For a depth, Murphi models in which something is nested that deeply, and which reach all of it. */
export const DEEP = [
  (depth) => around({ body: `x := ${nest("a[", "x", "]", depth)}` }),
  (depth) => around({ body: `x := ${nest("", "x", " * x", depth)}` }),
  (depth) => around({ body: nest("if b then ", "x := 1 - x", " end", depth) }),
  (depth) => around({ body: nest("for i: 0..0 do ", "x := 1 - x", " end", depth) }),
  (depth) => around({ invariant: nest("forall i: 0..0 do ", "b", " end", depth) }),
  (depth) => around({ declarations: `\n--@ ltl ${"always ".repeat(depth)}b\n--@ ctl ${"AG ".repeat(depth)}b\n` }),
  (depth) =>
    around({
      declarations: `type T0: Node; ${each(depth, (i) => `T${i + 1}: record f: T${i} end;`)} var r, s: T${depth};`,
      body: `r${".f".repeat(depth)} := n; s := r`,
    }),
];

/** Murphi models whose calls never end, the first in small frames and the last in deep ones. */
export const ENDLESS_CALLS = [0, 10, 90].map(
  (depth) =>
    `var x: 0..1; function f(n: 0..1): 0..1; begin return ${nest("(x * ", "f(n)", ")", depth)} end;
     startstate begin x := 1 end; rule begin x := f(x) end;`,
);
