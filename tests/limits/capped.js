// The built command, under a cap on its memory and its time.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { root } from "../../scripts/shell.js";
import { measure } from "../benchmark/peers.js";

const PAGES_IN_A_MEGABYTE = 16;

/** Checks a model, with this many megabytes for WebAssembly and as many for JavaScript. */
export async function checkCapped(name, source, flags = [], megabytes = 1024) {
  const folder = mkdtempSync(join(tmpdir(), "unweave-limits-"));
  try {
    writeFileSync(join(folder, name), source);
    const caps = [`--wasm-max-mem-pages=${megabytes * PAGES_IN_A_MEGABYTE}`, `--max-old-space-size=${megabytes}`];
    const command = [join(root, "dist/library/command.js"), "check", name, "--json", "--time", "50s", ...flags];
    const { output, ...cost } = await measure(process.execPath, [...caps, ...command], { cwd: folder, mayFail: true });
    return { report: JSON.parse(output), ...cost };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
