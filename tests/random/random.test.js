// Seeded random models, on the built module. `npm run soundness` makes a long run of the same comparisons.

import { expect, test } from "vitest";
import { check } from "./checker.js";
import {
  compareAfterPrelude,
  compareEngines,
  compareInLittleMemory,
  compareReductions,
  pick,
  REDUCTIONS,
  SYMBOLIC,
} from "./comparisons.js";
import { randomModels, range } from "./models.js";

const BOTH = new Set(["verified", "violated"]);
const verdicts = (runs) => new Set(runs.map(({ truth }) => truth.verdict));

test("compiled code and the interpreter agree state for state", () => {
  const reports = randomModels("language", range(0, 300)).map(compareEngines);
  expect(reports.filter((report) => report.states > 10).length).toBeGreaterThan(40);
  expect(reports.filter((report) => report.violation?.kind === "error").length).toBeGreaterThan(10);
});

test("a run of rules that test one variable is passed over only where none of them fires or faults", () => {
  const model = (padding, last) => {
    const rule = (value) => `rule at[1].step = ${value} ==> at[1].step := ${(value * 7 + 3) % 400} end;`;
    return `var padding: array [0..${padding}] of boolean; at: array [0..1] of record step: -1..400 end;
      startstate at[1].step := 0 end; ${range(0, 400).map(rule).join("")} rule at[1].step = 171 ==> ${last} end;`;
  };
  for (const padding of [0, 24, 200]) {
    const [whole, cut] = ["at[1].step := 400", "undefine at"].map((last) =>
      compareEngines({ source: model(padding, last), language: "murphi", seed: padding }),
    );
    expect([whole.verdict, cut.violation.kind]).toEqual(["verified", "error"]);
    expect(cut.violation.message).toContain("undefined");
  }
});

test.for(["coupled", "symmetric"])("every reduction gives the plain verdict on %s models", (kind) => {
  const runs = randomModels(kind, range(0, 25)).flatMap((model) => compareReductions(model));
  expect(verdicts(runs)).toEqual(new Set(["verified", "violated"]));
});

test("counters in place of a network's slots keep the verdict", () => {
  const models = randomModels("networks", range(0, 40));
  const runs = models.flatMap((model) => compareReductions(model, [pick(model.seed, "reduce", SYMBOLIC)]));
  expect(verdicts(runs)).toEqual(BOTH);
  const whole = runs.filter(({ truth, report }) => truth.verdict === "verified" && report.used.symmetry.length === 0);
  expect(whole.filter(({ truth, report }) => report.states < truth.states).length).toBeGreaterThan(3);
});

test("answers that carry over from some nodes to the others keep the verdict", () => {
  const models = randomModels("nodes", range(0, 40));
  const runs = models.flatMap((model) => compareReductions(model, [pick(model.seed, "reduce", SYMBOLIC)]));
  expect(verdicts(runs)).toEqual(BOTH);
});

test("symmetry that rests on rewritten loops, or leaves out a value, keeps the verdict", () => {
  const models = randomModels("lock", range(0, 60));
  models.forEach((model) => expect(check(model.source, { engine: "both" }).stopped, model.source).toBeFalsy());
  const runs = models.flatMap((model) => compareReductions(model, ["none", pick(model.seed, "reduce", REDUCTIONS)]));
  for (const sign of [/nothing reads/, /matches at most once/, /leaves out 1 value/, /is off/]) {
    expect(verdicts(runs.filter(({ report }) => sign.test(report.notes))), sign).toEqual(BOTH);
  }
});

test("symmetry in subranges keeps the verdict", () => {
  const runs = randomModels("subrange", range(0, 40)).flatMap((model) => compareReductions(model, ["none"]));
  for (const name of [/^Node$/, /rotations/, /values/]) {
    expect(runs.filter(({ report }) => name.test(report.used.symmetry)).length, name).toBeGreaterThan(0);
  }
  expect(verdicts(runs.filter(({ report }) => report.used.symmetry.length > 0))).toEqual(BOTH);
});

test("reductions keep the verdict of each temporal property", () => {
  const models = randomModels("temporal", range(0, 20));
  const runs = models.flatMap((model) => compareReductions(model, [pick(model.seed, "reduce", SYMBOLIC)]));
  const properties = runs.flatMap(({ report }) => report.properties.map(({ verdict }) => verdict));
  expect(properties).toEqual(expect.arrayContaining(["verified", "violated"]));
});

test("both engines and every reduction agree on Promela programs", () => {
  const models = randomModels("promela", range(0, 14));
  models.forEach(compareEngines);
  const runs = models.flatMap((model) => compareReductions(model, [REDUCTIONS[model.seed % REDUCTIONS.length]]));
  expect(verdicts(runs)).toEqual(new Set(["verified", "violated"]));
});

test("requests are undone, by both algorithms, without changing a verdict", () => {
  const runs = randomModels("requests", range(0, 60)).flatMap((model) => compareReductions(model, ["reversible"]));
  const undone = runs.filter(({ report }) => report.used.reduce === "reversible");
  const smaller = undone.filter(({ truth, report }) => truth.verdict === "verified" && report.states < truth.states);
  expect(smaller.length).toBeGreaterThan(5);
  expect(undone.filter(({ report }) => report.verdict === "violated").length).toBeGreaterThan(5);
  expect(undone.filter(({ report }) => report.notes.join().includes("Algorithm 2")).length).toBeGreaterThan(2);
});

test("Algorithm 2 finds the deadlocks that take several requests, and no others", () => {
  const runs = randomModels("stalling", range(0, 60)).flatMap((model) => compareReductions(model, ["reversible"]));
  const singular = runs.filter(({ report }) => /Algorithm 2/.test(report.notes) && !/to confirm/.test(report.notes));
  const fewer = singular.filter(({ truth, report }) => truth.verdict === "verified" && report.examined < truth.states);
  expect(fewer.length).toBeGreaterThan(5);
  expect(singular.filter(({ report }) => report.violation?.kind === "deadlock").length).toBeGreaterThan(5);
});

test("dead variables are reset without changing a verdict", () => {
  const runs = randomModels("stale", range(0, 60)).flatMap((model) => compareReductions(model, ["dead-variables"]));
  expect(verdicts(runs.filter(({ report }) => report.used.deadVariables.length > 0))).toEqual(BOTH);
  const smaller = runs.filter(({ truth, report }) => truth.verdict === "verified" && report.states < truth.states);
  expect(smaller.length).toBeGreaterThan(10);
});

test("resetting dead variables keeps the verdict of each temporal property", () => {
  const runs = randomModels("stale-temporal", range(0, 40)).flatMap((it) => compareReductions(it, ["dead-variables"]));
  const reset = runs.filter(({ report }) => /temporal check stored .* "dead-variables"/.test(report.notes));
  const properties = reset.flatMap(({ report }) => report.properties.slice(1).map(({ verdict }) => verdict));
  expect(new Set(properties)).toEqual(BOTH);
});

test("processes and channels are told apart with no solver, without changing a verdict", () => {
  const runs = randomModels("pipeline", range(0, 100)).flatMap((model) => compareReductions(model, ["static"]));
  expect(verdicts(runs)).toEqual(new Set(["verified", "violated"]));
  const smaller = runs.filter(({ truth, report }) => truth.verdict === "verified" && report.states < truth.states);
  expect(smaller.length).toBeGreaterThan(15);
});

test("auto keeps the verdict when independent rules take over", () => {
  const reports = randomModels("local", range(0, 20)).map(compareAfterPrelude);
  const reduced = reports.filter(({ used }) => used.reduce === "twophase-selective");
  expect(new Set(reduced.map(({ verdict }) => verdict))).toEqual(BOTH);
});

test("auto keeps the verdict when memory runs out and a reduction takes over", () => {
  const runs = randomModels("coupled", range(0, 150)).flatMap(compareInLittleMemory);
  const relieved = runs.filter(({ notes }) => notes.join().includes("memory"));
  expect(relieved.filter(({ verdict }) => verdict === "verified").length).toBeGreaterThan(1);
});
