// Ways of checking one model that must agree. Each throws if they do not, and tells what it saw if they do.

import assert from "node:assert/strict";
import { check } from "./checker.js";

const PLAIN = { reduce: "none", symmetry: "off" };
export const REDUCTIONS = ["auto", "static", "ample", "stubborn", "twophase", "twophase-selective", "reversible"];

/** A rule that never fires, but is so large that the generator stops unrolling and inlining anywhere. */
const BALLAST = `\nrule "ballast" false ==> begin ${"for ballast := 1 to 33 do assert true end;".repeat(1000)} end;`;

/** Compiled code and the interpreter, state for state. */
export function compareEngines({ source, seed }) {
  const text = seed % 4 === 0 ? source + BALLAST : source;
  const report = check(text, { ...PLAIN, engine: "both", deadlock: "off" }, 200);
  assert.notEqual(report.verdict, "rejected", source);
  assert.notEqual(report.stopped, "failure", `seed ${seed}: ${report.notes}\n${source}`);
  assert.equal(report.used.engine, "both", `seed ${seed}: ${report.notes}`);
  return report;
}

/** Reductions on compiled code, with options that vary by seed, against the interpreter's plain search. */
export function compareReductions({ source, seed }, reductions = REDUCTIONS) {
  const deadlock = ["off", "stuttering", "off", "stuck", "off"][seed % 5];
  const truth = check(source, { ...PLAIN, deadlock, engine: "interpreter" }, 20_000);
  if (truth.verdict === "incomplete") return [];
  const context = (options) => `seed ${seed}, ${JSON.stringify(options)}\n${source}`;

  const plain = check(source, { ...PLAIN, deadlock });
  const essence = ({ verdict, states, transitions, trace }) =>
    verdict === "violated" ? { verdict, trace } : { verdict, states, transitions };
  assert.deepEqual(essence(plain), essence(truth), context({ deadlock }));

  return reductions.map((reduce, index) => {
    const variant = Math.floor(seed / 5) + index;
    const store = ["exact", "compact", "exact", "bitstate", "exact", "cache", "exact"][variant % 7];
    const search = store === "cache" || variant % 2 ? "dfs" : "bfs";
    const options = { reduce, deadlock, store, search, symmetry: variant % 3 ? "auto" : "off" };
    const report = check(source, options);
    assert.equal(report.verdict.replace("probable", "verified"), truth.verdict, `${report.notes}\n${context(options)}`);
    return { truth, options, report };
  });
}
