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

const callingItself = (statement) =>
  around({ declarations: `procedure p(); begin ${statement} end;`, body: "for m: Node do p() end" });
const returningItself = (value) =>
  around({
    declarations: `function g(y: 0..1): 0..1; begin return y end; function f(): 0..1; begin return ${value} end;`,
    body: "x := f()",
  });

const chain = (count, wrap) =>
  around({
    declarations: `procedure p0(); begin x := 1 - x end;
      ${each(count, (i) => `procedure p${i + 1}(); begin ${wrap(`p${i}()`)} end;`)}`,
    body: `p${count}()`,
  });

/** Murphi models whose calls nest beyond the limit, each from within another kind of code. */
export const TOO_MANY_CALLS = [
  chain(2500, (call) => call),
  chain(60, (call) => nest("if b then ", call, " end", 90)),
  callingItself("p()"),
  callingItself(nest("if b then ", "p()", " end", 90)),
  callingItself(nest("for i: 0..1 do ", "p()", " end", 90)),
  returningItself("f()"),
  returningItself(nest("(x * ", "f()", ")", 90)),
  returningItself(nest("a[", "f()", "]", 45)),
  returningItself(nest("g(", "f()", ")", 60)),
  returningItself(`(${nest("forall i: 0..1 do ", "f() = 0", " end", 45)} ? 1 : 0)`),
];
