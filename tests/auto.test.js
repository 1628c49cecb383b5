// What `--reduce auto` chooses, on models too large for the interpreter.

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { check } from "./random/checker.js";

const german = readFileSync(new URL("../models/german.m", import.meta.url), "utf8");
const plenty = 4_000_000;
const why = (report) => report.notes.find((note) => note.startsWith('"auto" chose'));

/** 10^12 states, in which no rule affects another. The cover keeps the rules from being undone. */
const APART = `
  var c: array [1..12] of 0..9;
  startstate begin clear c end;
  ruleset i: 1..12 do rule c[i] < 9 ==> begin c[i] := c[i] + 1 end end;
  cover c[1] = 0;`;

/** Only a run in which one counter gets far ahead goes wrong, and breadth-first search never gets there. */
const DEEP = `
  var c: array [1..10] of 0..60; sum: 0..6;
  startstate begin clear c; sum := 0 end;
  ruleset i: 1..10 do rule "count" begin c[i] := (c[i] + 1) % 61; sum := (sum * 2 + i) % 7 end end;
  invariant c[3] < 50;`;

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

test("requests are undone where many can be pending, with deadlock checked", () => {
  const [coarse, fine] = [4096, 200].map((step) =>
    check(german, { constants: { N: 6 }, memory: "256M" }, plenty, step),
  );
  expect(coarse).toMatchObject({ verdict: "verified", used: { reduce: "reversible" } });
  expect(coarse.notes.join()).toContain("Algorithm 2");
  expect({ ...fine, seconds: 0 }).toEqual({ ...coarse, seconds: 0 });
});

test("dead variables are reset where they hold stale values", () => {
  const peterson = readFileSync(new URL("../models/peterson.m", import.meta.url), "utf8");
  const options = { constants: { N: 8 }, memory: "256M" };
  const [coarse, fine] = [4096, 200].map((step) => check(peterson, options, plenty, step));
  expect(coarse.verdict).toBe("verified");
  expect(coarse.used.deadVariables).not.toEqual([]);
  expect(coarse.states).toBeLessThan(check(peterson, { ...options, reduce: "none" }, plenty).states / 4);
  expect({ ...fine, seconds: 0 }).toEqual({ ...coarse, seconds: 0 });
});

test("processes that talk through channels are reduced with no solver", () => {
  const ring = readFileSync(new URL("../models/leader-election.pml", import.meta.url), "utf8");
  const report = check(ring, { language: "promela", constants: { N: 9 }, memory: "256M" }, plenty);
  expect(report).toMatchObject({ verdict: "verified", used: { reduce: "static" } });
  expect(report.states).toBeLessThan(200);
});

test("a small Promela model is reduced too, and still gets a shortest trace", () => {
  const source = (more) => `active [3] proctype p() { byte x; if :: x = 1 :: x = 2 fi; if :: x++ :: x-- fi } ${more}`;
  const [reduced, plain] = ["auto", "none"].map((reduce) => check(source(""), { language: "promela", reduce }));
  expect(reduced).toMatchObject({ verdict: "verified", used: { reduce: "static" } });
  expect(reduced.states).toBeLessThan(plain.states);
  const failing = source("byte y; active proctype q() { y++; y++; assert(y == 0) }");
  expect(check(failing, { language: "promela" }).trace.shortest).toBe(true);
});

test.for([
  ["an atomic sequence takes control", "atomic { x = 1; if :: g = 1 :: g = 2 fi }", "h = g"],
  ["a send fills an empty channel", "c!1", "end: empty(c)"],
  ["a flag is raised", "g = 1", "end: g == 0"],
  ["the other of two timeouts", "end: timeout -> g = 1", "end: timeout -> h = g"],
  ["a write that a guard with a timeout reads", "g = 1", "end: (timeout || h == 0) && g == 0"],
])("Promela's reduction keeps a violation that must come before %s", ([, first, second]) => {
  const source = `byte g, h; chan c = [2] of { bit };
    active proctype p() { byte x; ${first} }
    active proctype q() { ${second}; h++; assert(h != 1) }`;
  const report = check(source, { language: "promela", reduce: "static" });
  expect(report).toMatchObject({ violation: { kind: "error" }, used: { reduce: "static" } });
});

test("a probe finds a deep bug, and its trace is shortened", () => {
  const [coarse, fine] = [4096, 200].map((step) => check(DEEP, { memory: "256M" }, plenty, step));
  expect(coarse).toMatchObject({ verdict: "violated", trace: { shortest: false } });
  expect(coarse.trace.steps).toHaveLength(50);
  expect(coarse.notes.join()).toContain("probe");
  expect({ ...fine, seconds: 0 }).toEqual({ ...coarse, seconds: 0 });
});

test.for([{ search: "bfs" }, { reduce: "none" }])("no probe runs with %o", (options) => {
  expect(check(DEEP, { ...options, memory: "256M" }, 2_000_000).stopped).toBe("user");
});

test("a reduction that does not pay is dropped", () => {
  const report = check(ENTANGLED, { memory: "256M" }, plenty);
  expect(report.used.reduce).toBe("none");
  expect(why(report)).toContain("does not repay");
});

test("a reduction that saves memory takes over when memory runs out", () => {
  const options = { constants: { N: 4 }, symmetry: "off", memory: "2M" };
  expect(check(german, { ...options, reduce: "none" }, plenty).stopped).toBe("memory");
  const report = check(german, options, plenty);
  expect(report.verdict).toBe("verified");
  expect(why(report)).toContain("memory");
});
