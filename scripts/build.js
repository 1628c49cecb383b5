// Builds dist/. With --quick: only the library and the command, on a module that is rebuilt in seconds.
// Naming bundles, as in `--quick site`, builds those instead; --no-wasm keeps the module that is there.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ensurePackages } from "./setup.js";
import { fail, root, run } from "./shell.js";
import { buildWasm } from "./wasm.js";

const { values, positionals } = parseArgs({
  options: { quick: { type: "boolean" }, "no-wasm": { type: "boolean" } },
  allowPositionals: true,
});

ensurePackages();
if (!values["no-wasm"]) await buildWasm(values.quick ? "quick" : "release");

// Vite may have been installed only just now.
const { bundles } = await import("./bundles.js");
const everything = !values.quick && positionals.length === 0;
if (everything) rmSync(join(root, "dist"), { recursive: true, force: true });
for (const name of everything ? Object.keys(bundles) : positionals.length > 0 ? positionals : ["node"]) {
  await (bundles[name] ?? fail(`There is no bundle ${name}, only ${Object.keys(bundles).join(", ")}.`))();
}
if (everything) run(process.execPath, ["scripts/types.js", "--package"]);
