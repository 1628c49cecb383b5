// The limits, on the built module: text beyond one is refused, and nothing below one traps.

import { expect, test } from "vitest";
import { check } from "../random/checker.js";
import { newPage, serve } from "../support/browser.js";
import { inProject } from "../support/files.js";
import { checkCapped } from "./capped.js";
import { DEEP, TOO_MANY_CALLS } from "./shapes.js";

const FLIP = "var x: 0..1; startstate begin x := 0 end;";
const WIDE = "var a: array [0..99999] of 0..9;";
const doubling = Array.from({ length: 60 }, (_, level) => `#define M${level + 1} M${level} M${level}\n`).join("");

test.for([
  ["long.m", " ".repeat(9 << 20), "longer than the limit of 8 MB"],
  ["name.m", `var ${"x".repeat(1001)}: boolean;`, "name is longer than the limit"],
  ["name.pml", `bit ${"x".repeat(1001)};`, "name is longer than the limit"],
  ["deep.m", `${FLIP} invariant ${"(".repeat(1_000_000)}`, "nested more deeply"],
  ["wide.m", "var a: array [0..9999999] of array [0..9999999] of boolean;", "larger than the limit"],
  ["instances.m", `${FLIP} ruleset i: 0..9999999; j: 0..9999999 do rule end end`, "more rule instances"],
  ["starts.m", `${WIDE} ruleset i: 0..99999 do startstate a[i] := 1 end end`, "start states would take more"],
  ["macros.pml", `byte x;\n#define M0 x++;\n${doubling}init { M60 }`, "expand beyond"],
])("%s is refused within 512 MB", async ([name, source, message]) => {
  const { report } = await checkCapped(name, source, [], 512);
  expect(report.verdict).toBe("rejected");
  expect(report.diagnostics[0].message).toContain(message);
});

test.for([
  ["--search", "bfs"],
  ["--search", "dfs"],
  ["--engine", "interpreter"],
])("gigabytes of successors end the check, with %s %s", async (flags) => {
  const source = `${WIDE} startstate clear a end; ruleset i: 0..99999 do rule a[i] := 1 end end`;
  const { report } = await checkCapped("many.m", source, flags, 2048);
  expect(report).toMatchObject({ verdict: "incomplete", states: 1 });
  expect(report.notes).toContain("The successors of one state take more than the limit of 256 MB.");
});

test("memory that the host refuses ends the check like a spent budget", async () => {
  const source =
    "var x: 0..999999999; startstate x := 0 end; ruleset i: 1..9 do rule x := (x * 9 + i) % 999999937 end end";
  const { report } = await checkCapped("large.m", source, ["--memory", "2G", "--reduce", "none"], 64);
  expect(report).toMatchObject({ verdict: "incomplete", stopped: "memory" });
  expect(report.states).toBeGreaterThan(100_000);
});

test("a rule with a huge number of branches runs on the interpreter", () => {
  const arms = Array.from({ length: 20_000 }, (_, arm) => `elsif y = ${arm} then y := ${(arm + 1) % 9}`).join("\n");
  const report = check(`var y: 0..20000; startstate y := 0 end; rule if false then ${arms} end end`, {});
  expect(report).toMatchObject({ verdict: "verified", states: 9, used: { engine: "interpreter" } });
});

test("the stack of a worker in Chromium, which is the smallest, holds at the limits", async () => {
  const deepest = DEEP.map((write) => {
    let depth = 201;
    while (check(write(depth), { reduce: "none" }).verdict === "rejected") depth--;
    expect([depth >= 95, depth <= 200], write(2)).toEqual([true, true]);
    return write(depth);
  });
  const page = await newPage();
  await page.goto(`${await serve(inProject("dist/library"))}/browser.js`);
  const outcomes = await page.evaluate(
    async (sources) => {
      // Vitest would rewrite a plain `import()`.
      const { check } = await new Function("return import('/browser.js')")();
      const outcomes = [];
      for (const source of sources) {
        const { verdict, notes } = await check(source, { engine: "both", reduce: "stubborn" });
        outcomes.push(verdict === "incomplete" ? notes.at(-1).replace(/.*: /, "") : verdict);
      }
      return outcomes;
    },
    [...deepest, ...TOO_MANY_CALLS],
  );
  expect(outcomes).toEqual([
    ...deepest.map(() => "verified"),
    ...TOO_MANY_CALLS.map(() => "calls are nested too deeply."),
  ]);
});

test("a small function can call itself 250 times", () => {
  const source = `${FLIP} rule x := 1 - x end;
    function sum(n: 0..250): 0..99999; begin if n = 0 then return 0 end; return n + sum(n - 1) end;
    invariant sum(250) = 31375`;
  expect(check(source, { engine: "both" }).verdict).toBe("verified");
});
