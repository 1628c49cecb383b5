// The built checker, called in this thread: thousands of small checks would spend their time starting workers.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { root } from "../../scripts/shell.js";
import { Check, initSync, Options } from "../../www/generated/unweave.js";

initSync({ module: readFileSync(new URL("../../www/generated/unweave_bg.wasm", import.meta.url)) });

/** The report of a check, which advances by `step` states at a time and is stopped after about `work`. */
export function check(source, options, work = 1 << 20, step = Math.min(work, 4096)) {
  const running = new Check(source, new Options({ memory: "16M", ...options }));
  for (let done = 0; running.advance(step);) {
    if (running.progress().phase !== "analysis" && (done += step) > work) running.stop("user");
  }
  const report = running.report();
  running.free();
  return report;
}

/** The random models of a kind for the seeds from `first` up to `end`, each with its seed. */
export function randomModels(kind, first, end) {
  const command = ["run", "--quiet", "--package", "unweave-testkit", "--example", "models", "--", kind, first, end];
  const text = execFileSync("cargo", command, { cwd: root, encoding: "utf8", maxBuffer: 1 << 30 });
  const sources = text.split("\f").slice(0, -1);
  return sources.map((source, index) => ({ source, seed: first + index }));
}
