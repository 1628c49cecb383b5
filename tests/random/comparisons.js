// Ways of checking one model that must agree. Each throws if they do not, and tells what it saw if they do.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { check } from "./checker.js";

const PLAIN = { reduce: "none", symmetry: "off" };
export const SYMBOLIC = ["ample", "stubborn", "twophase", "twophase-selective"];
export const REDUCTIONS = ["auto", "static", ...SYMBOLIC, "reversible", "dead-variables"];

/** Models with more states are passed over. */
const MOST_STATES = 10_000;
/** Symmetry in subranges is looked for only in a large search, so these models start with that many states. */
const MOST_STATES_OF_SUBRANGE = 50_000;
/** Memory is taken in pages, so a reduction saves none on fewer states. */
const FEWEST_TO_SPARE = 2048;

/** A rule that never fires, but is so large that the generator stops unrolling and inlining anywhere. */
const BALLAST = `\nrule "ballast" false ==> begin ${"for ballast := 1 to 33 do assert true end;".repeat(1000)} end;`;

/** The same for calls alone: it leaves only the smallest procedures inlined. */
const CALLS = `\nprocedure ballast(); begin for i := 1 to 150 do assert true end end;
rule "calls" false ==> begin ${"ballast();".repeat(250)} end;`;

/** One of the choices, which depends on the seed and the purpose alone. */
export function pick(seed, purpose, choices) {
  return choices[createHash("sha256").update(`${seed} ${purpose}`).digest().readUInt32LE() % choices.length];
}

/** Compiled code and the interpreter, state for state. */
export function compareEngines({ source, language, seed }) {
  const text = language === "murphi" ? source + pick(seed, "ballast", [BALLAST, CALLS, "", ""]) : source;
  const report = check(text, { ...PLAIN, language, engine: "both", deadlock: "off" }, 200);
  assert.notEqual(report.verdict, "rejected", source);
  // Endless recursion stops a check too, and both engines must meet that limit in the same state.
  const isAtLimit = report.notes.length > 0 && report.notes.every((note) => note.startsWith("A limit of Unweave's"));
  assert.ok(report.stopped !== "failure" || isAtLimit, `${report.notes}\n${source}`);
  assert.equal(report.used.engine, "both", `${report.notes}\n${source}`);
  return report;
}

/** What is asked about a model. */
function question({ kind, language, seed }) {
  if (kind === "stalling") return { deadlock: pick(seed, "deadlock", ["stuttering", "stuck"]) };
  if (language === "murphi") return { deadlock: pick(seed, "deadlock", ["off", "off", "off", "stuttering", "stuck"]) };
  const questions = [{ properties: ["none"], deadlock: "off" }, { properties: ["none"] }, { properties: ["claim"] }];
  return { language, ...pick(seed, "question", questions) };
}

/** Options that must not change the answer. */
function means(seed, reduce) {
  const choose = (option, choices) => pick(seed, `${reduce} ${option}`, choices);
  const store = choose("store", ["exact", "exact", "exact", "exact", "compact", "bitstate", "cache"]);
  return {
    reduce,
    store,
    search: store === "cache" ? "dfs" : choose("search", ["bfs", "dfs"]),
    symmetry: choose("symmetry", ["auto", "auto", "off"]),
    seeds: choose("seeds", ["transactions", "references", "source"]),
    disabledDependents: choose("dependents", ["asleep", "forbid"]),
    // A bit array fills its budget, and zeroing a large one would take most of the time.
    memory: store === "bitstate" ? "4M" : "16M",
  };
}

/** Whichever property fails first may end the check, but those that both checks decide get the same verdict. */
function assertSameAnswer(report, truth, context) {
  const settled = ({ verdict }) => verdict.replace("probable", "verified");
  assert.equal(settled(report), truth.verdict, context);
  truth.properties.forEach((expected, index) => {
    const verdicts = [report.properties[index], expected].map(settled);
    if (!verdicts.includes("incomplete")) assert.equal(...verdicts, `${expected.name}: ${context}`);
  });
}

/** A search on several workers against the report of one, where that has visited every state or has a shortest trace. */
function compareWorkers({ source, seed }, options, alone) {
  const essence = ({ verdict, states, examined, transitions, depth, rules, unreached, trace }) =>
    verdict === "violated"
      ? [verdict, trace?.steps.length]
      : { verdict, states, examined, transitions, depth, rules, unreached };
  const isSafety = ["invariant", "deadlock", "error"].includes(alone.violation?.kind);
  if (alone.stopped || (alone.violation && !(isSafety && alone.trace.shortest))) return;
  const workers = pick(seed, "workers", [2, 3, 4]);
  const shared = check(source, { ...options, workers });
  assert.deepEqual(
    essence(shared),
    essence(alone),
    `seed ${seed}, ${workers} workers, ${JSON.stringify(options)}\n${source}`,
  );
}

/** Reductions on compiled code, with options that vary by seed, against the interpreter's plain search. */
export function compareReductions(model, reductions = REDUCTIONS) {
  const { source, kind, seed } = model;
  const asked = question(model);
  const context = (options) => `seed ${seed}, ${JSON.stringify(options)}\n${source}`;
  const plain = check(source, { ...asked, ...PLAIN }, kind === "subrange" ? MOST_STATES_OF_SUBRANGE : MOST_STATES);
  assert.notEqual(plain.verdict, "rejected", source);
  if (plain.stopped === "user") return [];

  const truth = check(source, { ...asked, ...PLAIN, engine: "interpreter" });
  const essence = ({ verdict, states, transitions, trace }) =>
    verdict === "violated" ? { verdict, trace } : { verdict, states, transitions };
  assert.deepEqual(essence(plain), essence(truth), context(asked));
  const isShared = pick(seed, "shared", [true, false, false, false, false, false]);
  if (isShared) compareWorkers(model, { ...asked, ...PLAIN }, plain);

  return reductions.map((reduce) => {
    const options = { ...asked, ...means(seed, reduce) };
    const report = check(source, options);
    // Another order may wander through a huge model, past a violation near its start.
    const isLost = truth.verdict === "violated" && ["memory", "user"].includes(report.stopped);
    // Or it may meet a real violation before the limit of Unweave's at which the plain search gave up.
    const gotFurther = truth.stopped === "failure" && report.verdict === "violated";
    if (!isLost && !gotFurther) assertSameAnswer(report, truth, `${report.notes}\n${context(options)}`);
    if (isShared && options.search === "bfs") compareWorkers(model, options, report);
    if (report.verdict === "verified" && report.used.reduce === "static" && report.used.symmetry.length === 0) {
      assert.deepEqual(report.unreached, truth.unreached, context(options));
    }
    return { truth, options, report };
  });
}

/** Counters that never stop, and that no reduction takes apart. They multiply the states of a model by millions. */
const HAYSTACK = `
  ruleset straw: 1..7 do rule "stir" begin
    hay[straw] := ((isundefined(hay[straw]) ? 0 : hay[straw]) + (isundefined(haySum) ? 0 : haySum) + 1) % 9;
    haySum := ((isundefined(haySum) ? 0 : haySum) * 2 + straw) % 7
  end end;`;

/** `auto` on a model that is made too large to finish, which is when probes run. They may find only what is there. */
export function compareInHaystack(model) {
  const truth = check(model.source, { ...PLAIN, deadlock: "off" }, MOST_STATES);
  if (truth.stopped) return [];
  const source = `var hay: array [1..7] of 0..8; haySum: 0..6;\n${model.source}\n${HAYSTACK}`;
  const report = check(source, { deadlock: "off", memory: "64M" }, 1_000_000);
  if (!report.stopped) assertSameAnswer(report, truth, `seed ${model.seed}: ${report.notes}\n${source}`);
  assert.notEqual(report.stopped, "failure", source);
  return [report];
}

/** Half a million states that come before those of a model, with an independent rule in every other one. */
const PRELUDE = `
  ruleset bit: 0..1 do rule prelude > 0 & !breathless ==>
    prelude := prelude < 131072 ? 2 * prelude + bit : 0; breathless := true
  end end;
  rule breathless ==> breathless := false end;`;

/** `auto` on a model whose rules wait for a prelude, so that independent rules have taken over when they start. */
export function compareAfterPrelude(model) {
  const asked = question(model);
  const truth = check(model.source, { ...asked, ...PLAIN });
  const waiting = model.source
    .replaceAll(/rule (.*?) ==>/g, "rule prelude = 0 & $1 ==>")
    .replace("startstate", "$& prelude := 1; breathless := false;");
  const source = `var prelude: 0..262143; breathless: boolean;\n${waiting}\n${PRELUDE}`;
  const report = check(source, { ...asked, memory: "64M" });
  assertSameAnswer(report, truth, `seed ${model.seed}: ${report.notes}\n${source}`);
  assert.doesNotMatch(report.notes.join(), /to confirm|was dropped/, source);
  return report;
}

/** `auto` with a little less memory than the plain search takes, which is when it turns to a reduction. */
export function compareInLittleMemory(model) {
  const asked = { ...question(model), symmetry: "off", search: pick(model.seed, "search", ["bfs", "dfs"]) };
  const truth = check(model.source, { ...asked, reduce: "none" }, MOST_STATES);
  if (truth.stopped || truth.states < FEWEST_TO_SPARE) return [];
  const report = check(model.source, { ...asked, reduce: "auto", memory: truth.memory.peak - 1 });
  if (report.stopped !== "memory")
    assertSameAnswer(report, truth, `seed ${model.seed}: ${report.notes}\n${model.source}`);
  return [report];
}
