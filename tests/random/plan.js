// What the long run does with each seed.

import assert from "node:assert/strict";
import { runRumur } from "../benchmark/peers.js";
import { check } from "./checker.js";
import {
  compareAfterPrelude,
  compareEngines,
  compareInHaystack,
  compareInLittleMemory,
  compareReductions,
  pick,
  SYMBOLIC,
} from "./comparisons.js";
import { randomModels } from "./models.js";

/**
 * For each kind of model: its share of the seeds, and the one in how many that gets a reduction with SAT. An analysis
 * takes ten to fifty times as long as all else, so the kinds on which it is quick get more of them. Some kinds
 * always get the reduction that they are made for. Models with a subrange must be large, so there are few.
 * A kind that is there for the analysis alone is spared the other comparisons.
 */
const KINDS = {
  coupled: { share: 21, analysed: 1 },
  networks: { share: 4, analysed: 2 },
  local: { share: 3, analysed: 1 },
  symmetric: { share: 9, analysed: 1 },
  nodes: { share: 1, analysed: 1, isForAnalysis: true },
  lock: { share: 6, analysed: 3 },
  subrange: { share: 1, analysed: 3 },
  temporal: { share: 9, analysed: 1 },
  language: { share: 9, analysed: 3 },
  requests: { share: 6, analysed: 3, always: "reversible" },
  stalling: { share: 6, analysed: 3, always: "reversible" },
  stale: { share: 9, analysed: 10, always: "dead-variables" },
  "stale-temporal": { share: 3, analysed: 20, always: "dead-variables" },
  promela: { share: 6, analysed: 2 },
  wide: { share: 3, analysed: 20 },
  pipeline: { share: 6, analysed: 6, always: "static" },
};
const TURNS = Object.entries(KINDS).flatMap(([kind, { share }]) => Array(share).fill(kind));

/** Gives the events that are worth counting. */
function compare(kind, model) {
  const { always, isForAnalysis } = KINDS[kind];
  if (!isForAnalysis) {
    compareEngines(model);
    compareInLittleMemory(model);
  }
  if (kind === "coupled" && pick(model.seed, "haystack", [true, ...Array(99)])) compareInHaystack(model);
  if (kind === "local") compareAfterPrelude(model);
  const cheap = always ?? pick(model.seed, "cheap", ["auto", "static", "reversible", "dead-variables"]);
  const reductions = isForAnalysis ? [] : [cheap];
  if (pick(model.seed, "analysed", [true, ...Array(KINDS[kind].analysed - 1)])) {
    reductions.push(pick(model.seed, "symbolic", SYMBOLIC));
  }
  const runs = compareReductions(model, reductions);
  if (runs.length === 0) return ["too large"];
  const { verdict, violation, states } = runs[0].truth;
  const endedEarly = ["invariant", "deadlock", "error"].includes(violation?.kind);
  return !endedEarly && runs.some(({ report }) => report.states < states) ? [verdict, "reduced"] : [verdict];
}

async function compareWithRumur({ source }) {
  const ours = check(source, { reduce: "none", symmetry: "off" }, 200_000);
  if (ours.verdict === "incomplete") return ["too large"];
  // On some valid models, Debian's Rumur aborts or writes C that does not compile.
  const theirs = await runRumur(source, { optimise: false }).catch((error) => {
    if (!/rumur failed: .*Assertion|cc failed: verifier\.c/.test(error.message)) throw error;
  });
  if (!theirs) return ["no verifier"];
  assert.equal(ours.verdict, theirs.verdict, source);
  if (ours.verdict === "verified") assert.equal(ours.states, theirs.states, source);
  return [ours.verdict];
}

/** The comparisons for these seeds. One seed in `every` also gives a model for Rumur. */
export function* trials(seeds, every) {
  for (const kind of Object.keys(KINDS)) {
    const own = seeds.filter((seed) => TURNS[seed % TURNS.length] === kind);
    for (const model of randomModels(kind, own)) yield { kind, seed: model.seed, run: () => compare(kind, model) };
  }
  const sample = seeds.filter((seed) => seed % every === 0);
  for (const model of randomModels("rumur", sample)) {
    yield { kind: "rumur", seed: model.seed, run: () => compareWithRumur(model) };
  }
}
