// Seeded random models with wide states, where the generated code and the exact store take other paths.

import { expect, test } from "vitest";
import { check } from "./checker.js";
import { compareEngines, pick } from "./comparisons.js";
import { randomModels, range } from "./models.js";

const PLAIN = { reduce: "none", symmetry: "off", deadlock: "off" };
/** Models with more states are passed over. */
const MOST_STATES = 500;

test("compiled code and the interpreter agree on wide states", () => {
  const reports = randomModels("wide", range(0, 60)).map(compareEngines);
  expect(reports.filter((report) => report.states > 20).length).toBeGreaterThan(20);
  expect(reports.filter((report) => report.violation?.kind === "error").length).toBeGreaterThan(0);
});

test("the exact store finds as many wide states as hashes of whole states do", () => {
  const counts = ({ states, transitions }) => ({ states, transitions });
  const compared = randomModels("wide", range(0, 60)).flatMap(({ source, seed }) => {
    const options = { ...PLAIN, symmetry: pick(seed, "symmetry", ["auto", "off"]) };
    const truth = check(source, { ...options, store: "compact", engine: "interpreter" }, MOST_STATES);
    if (truth.verdict !== "probable") return [];
    for (const search of ["bfs", "dfs"]) {
      expect(counts(check(source, { ...options, search })), `${search}\n${source}`).toEqual(counts(truth));
    }
    return truth.states > 10 ? [truth.used.symmetry] : [];
  });
  expect(compared.filter((symmetry) => symmetry.length > 0).length).toBeGreaterThan(5);
  expect(compared.filter((symmetry) => symmetry.length === 0).length).toBeGreaterThan(5);
});

// Compiled code notes what has run by blocks, and the interpreter by statements.
test.for(["language", "wide"])("both engines name the same unreached code in %s models", (kind) => {
  const lists = randomModels(kind, range(0, 50)).flatMap(({ source }) => {
    const run = (engine) => check(source, { ...PLAIN, engine }, MOST_STATES);
    const { verdict, unreached } = run("compiled");
    if (verdict !== "verified") return [];
    expect(unreached, source).toEqual(run("interpreter").unreached);
    return [unreached];
  });
  expect(lists.filter((unreached) => unreached.length > 0).length).toBeGreaterThan(5);
});
