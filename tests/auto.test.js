// What `--reduce auto` chooses, on models too large for the interpreter.

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { check } from "./random/checker.js";

const german = readFileSync(new URL("../models/german.m", import.meta.url), "utf8");
const plenty = 4_000_000;
const why = (report) => report.notes.find((note) => note.startsWith('"auto" chose'));

/** 10^12 states, in which no rule affects another. */
const APART = `
  var c: array [1..12] of 0..9;
  startstate begin clear c end;
  ruleset i: 1..12 do rule c[i] < 9 ==> begin c[i] := c[i] + 1 end end;`;

/** Every rule affects every other. */
const ENTANGLED = `
  var c: array [1..6] of 0..9; sum: 0..6;
  startstate begin clear c; sum := 0 end;
  ruleset i: 1..6 do rule begin c[i] := (c[i] + sum + 1) % 10; sum := (sum * 2 + i) % 7 end end;`;

test("a small model ends before any analysis", () => {
  const report = check(german, {});
  expect(report).toMatchObject({ verdict: "verified", used: { reduce: "none" }, seconds: { analysis: 0 } });
  expect(why(report)).toContain("before an analysis could pay");
});

test("a reduction that pays takes over, with the same counts however the work is cut", () => {
  const [coarse, fine] = [4096, 200].map((step) => check(APART, { memory: "256M", deadlock: "off" }, plenty, step));
  expect(coarse).toMatchObject({ verdict: "verified", used: { reduce: "stubborn" } });
  expect({ ...fine, seconds: 0 }).toEqual({ ...coarse, seconds: 0 });
});

test("a reduction that does not pay is dropped", () => {
  const report = check(ENTANGLED, { memory: "256M" }, 1_500_000);
  expect(report.used.reduce).toBe("none");
  expect(why(report)).toContain("does not repay");
});

test("a reduction that saves memory takes over when memory runs out", () => {
  const options = { constants: { N: 4 }, symmetry: "off", memory: "4M" };
  expect(check(german, { ...options, reduce: "none" }, plenty).stopped).toBe("memory");
  const report = check(german, options, plenty);
  expect(report.verdict).toBe("verified");
  expect(why(report)).toContain("memory");
});
