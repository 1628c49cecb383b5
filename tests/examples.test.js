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

describe.each(index)("$file", ({ file, size, options, expect: expected }) => {
  const source = readFileSync(new URL(file, folder), "utf8");
  const run = (more) => check(source, { language: file.endsWith(".pml") ? "promela" : "murphi", ...options, ...more });
  const unreduced = { reduce: "none", symmetry: "off" };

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
