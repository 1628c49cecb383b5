// Each example in models/ gives the result that the index states for it.

import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { check } from "../dist/library/node.js";
import index from "../models/index.json";

const folder = new URL("../models/", import.meta.url);

test("the index lists every example once", () => {
  const files = readdirSync(folder).filter((file) => /\.(m|pml)$/.test(file));
  expect(index.map(({ file }) => file).sort()).toEqual(files.sort());
});

describe.each(index)("$file", ({ file, size, options, expectWith, expect: expected }) => {
  const source = readFileSync(new URL(file, folder), "utf8");
  const run = (more) => check(source, { language: file.endsWith(".pml") ? "promela" : "murphi", ...options, ...more });
  const unreduced = { reduce: "none", symmetry: "off", constants: expectWith ?? {} };

  test("has the stated result without reductions", async () => {
    const { verdict, states, violation, trace, diagnostics, rules } = await run(unreduced);
    expect({ verdict, states, kind: violation?.kind, steps: trace?.steps.length }).toMatchObject(expected);
    expect(diagnostics).toEqual([]);
    if (verdict === "verified" && file.endsWith(".m")) expect(rules.filter(({ firings }) => firings === 0)).toEqual([]);
  });

  test("has the same verdict by default, at the next size", async () => {
    const written = new RegExp(`^(?:const|#define)?\\s+${size}:? (\\d+)`, "m").exec(source);
    const report = await run({ constants: written ? { [size]: Number(written[1]) + 1 } : {} });
    expect(Boolean(written)).toBe(Boolean(size));
    expect(report.verdict).toBe(expected.verdict);
  });
});

test("the ticket hall has as many states as it says", async () => {
  // At most one clerk is at the till. Each other has one of ten pages or waits, and the tally is any digit.
  const states = (clerks) => 10 * (11 ** clerks + clerks * 11 ** (clerks - 1));
  const source = readFileSync(new URL("ticket-hall.m", folder), "utf8");
  const report = await check(source, { constants: { N: 3 }, reduce: "none", symmetry: "off" });
  expect(report.states).toBe(states(3));
  expect(source).toContain(`${Math.round(states(10) / 1e9)} billion states`);
});
