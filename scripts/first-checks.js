// What a visitor's first checks ask of the module. The starter module must be able to do all of it.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "./shell.js";

/** The first screen's example, and others with each kind of trace and with symmetry, multisets and a race of searches. */
const EXAMPLES = ["ticket-hall.m", "box-office.m", "philosophers-bug.m", "german.m", "german-bug.m", "msi-bug.m"];

const WORK = 10_000;

/**
 * Runs them on a module, and gives its exports as they are afterwards.
 * @param {string} glueFile
 * @param {Uint8Array} module
 * @returns {Promise<WebAssembly.Exports>}
 */
export async function runFirstChecks(glueFile, module) {
  const { initSync, Check, Mailbox, Options, outline } = await import(pathToFileURL(glueFile).href);
  const exports = initSync({ module });
  /** @type {{ file: string, options?: object }[]} */
  const index = JSON.parse(readFileSync(join(root, "models/index.json"), "utf8"));
  for (const { file, options } of index.filter(({ file }) => EXAMPLES.includes(file))) {
    const source = readFileSync(join(root, "models", file), "utf8");
    outline(source, new Options({}));
    new Options({}).templates();
    const check = new Check(source, new Options({ ...options }), new Mailbox(0, 1), 1);
    while (check.advance(WORK)) check.progress();
    check.report();
  }
  return exports;
}
