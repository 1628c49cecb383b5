// Random models, from the generators in crate/testkit.

import { execFileSync } from "node:child_process";
import { root } from "../../scripts/shell.js";

/** The model of a kind for each of the seeds. */
export function randomModels(kind, seeds) {
  const command = ["run", "--quiet", "--package", "unweave-testkit", "--example", "models", "--", kind, ...seeds];
  const text = execFileSync("cargo", command, { cwd: root, encoding: "utf8", maxBuffer: 1 << 30 });
  const language = ["promela", "pipeline"].includes(kind) ? "promela" : "murphi";
  const sources = text.split("\f");
  return seeds.map((seed, index) => ({ source: sources[index], kind, language, seed }));
}

/** The numbers from `first` up to `end`. */
export const range = (first, end) => Array.from({ length: end - first }, (_, index) => first + index);
