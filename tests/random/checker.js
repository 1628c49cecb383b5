// The built checker, called in this thread: thousands of small checks would spend their time starting workers.

import { readFileSync } from "node:fs";
import { Check, initSync, Options } from "../../www/generated/unweave.js";

initSync({ module: readFileSync(new URL("../../www/generated/unweave_bg.wasm", import.meta.url)) });

/** The report of a check, which advances by `step` states at a time and is stopped after about `most`. */
export function check(source, options, most = 1 << 21, step = Math.min(most, 1024)) {
  const running = new Check(source, new Options({ memory: "16M", ...options }));
  while (running.advance(step)) {
    const { examined, states } = running.progress();
    if (Math.max(examined, states) > most) running.stop("user");
  }
  const report = running.report();
  running.free();
  return report;
}
