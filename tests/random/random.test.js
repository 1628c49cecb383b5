// Seeded random models, on the built module. `npm run soundness` makes a long run of the same comparisons.

import { expect, test } from "vitest";
import { randomModels } from "./checker.js";
import { compareEngines, compareReductions } from "./comparisons.js";

test("compiled code and the interpreter agree state for state", () => {
  const reports = randomModels("language", 0, 300).map(compareEngines);
  expect(reports.filter((report) => report.states > 10).length).toBeGreaterThan(40);
  expect(reports.filter((report) => report.violation?.kind === "error").length).toBeGreaterThan(10);
});

test.for(["coupled", "symmetric"])("every reduction gives the plain verdict on %s models", (kind) => {
  const verdicts = randomModels(kind, 0, 35).flatMap((model) => compareReductions(model));
  expect(new Set(verdicts.map(({ truth }) => truth.verdict))).toEqual(new Set(["verified", "violated"]));
});

test("requests are undone, by both algorithms, without changing a verdict", () => {
  const runs = randomModels("requests", 0, 60).flatMap((model) => compareReductions(model, ["reversible"]));
  const undone = runs.filter(({ report }) => report.used.reduce === "reversible");
  const smaller = undone.filter(({ truth, report }) => truth.verdict === "verified" && report.states < truth.states);
  expect(smaller.length).toBeGreaterThan(5);
  expect(undone.filter(({ report }) => report.verdict === "violated").length).toBeGreaterThan(5);
  expect(undone.filter(({ report }) => report.notes.join().includes("Algorithm 2")).length).toBeGreaterThan(2);
});
