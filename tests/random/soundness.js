// The long run of the differential tests: `npm run soundness -- FIRST_SEED COUNT [EVERY]`.
//
// Each seed gives one model, and the kinds of model take turns. One seed in EVERY also goes to Rumur.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { runRumur } from "../benchmark/peers.js";
import { check, randomModels } from "./checker.js";
import { compareEngines, compareReductions } from "./comparisons.js";

/** Generated code is never unloaded, so each part of the run gets a process of its own. */
const PART = 500;
const KINDS = ["language", "coupled", "requests", "symmetric"];

async function compareWithRumur({ source, seed }) {
  const ours = check(source, { reduce: "none", symmetry: "off" }, 200_000);
  if (ours.verdict === "incomplete") return;
  // On some valid models, Debian's Rumur aborts or writes C that does not compile.
  const theirs = await runRumur(source, { optimise: false }).catch((error) => {
    if (!/rumur failed: .*Assertion|cc failed: verifier\.c/.test(error.message)) throw error;
  });
  console.log(
    `seed ${seed}: ${theirs ? `Rumur says ${theirs.verdict}` : "Rumur builds no verifier, so nothing is compared"}`,
  );
  if (!theirs) return;
  assert.equal(ours.verdict, theirs.verdict, `seed ${seed}, against Rumur\n${source}`);
  if (ours.verdict === "verified") assert.equal(ours.states, theirs.states, `seed ${seed}, against Rumur\n${source}`);
}

async function runPart(first, end, every) {
  const share = Math.ceil((end - first) / KINDS.length);
  KINDS.forEach((kind, index) => {
    const models = randomModels(kind, Math.min(first + index * share, end), Math.min(first + (index + 1) * share, end));
    models.forEach(compareEngines);
    models.forEach((model) => compareReductions(model));
  });
  for (const model of randomModels("rumur", first, end)) if (model.seed % every === 0) await compareWithRumur(model);
}

const [first = 1_000_000, count = 50_000, every = 250] = process.argv.slice(2).map(Number);
if (count <= PART) {
  await runPart(first, first + count, every);
} else {
  for (let start = first; start < first + count; start += PART) {
    const size = Math.min(PART, first + count - start);
    execFileSync(process.execPath, [fileURLToPath(import.meta.url), start, size, every], { stdio: "inherit" });
    console.log(`seeds ${first} to ${start + size - 1} agree`);
  }
}
