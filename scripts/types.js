// Writes www/generated/types.ts from the Rust definitions of options and reports.
// With --package, also the package's declarations in dist/types/.

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, run, runPackage } from "./shell.js";
import { generated } from "./wasm.js";

mkdirSync(generated, { recursive: true });
run("cargo", ["run", "--quiet", "--package", "unweave", "--example", "typescript", "--", join(generated, "types.ts")]);

if (process.argv.includes("--package")) {
  runPackage("typescript/bin/tsc", ["--project", "www/library/tsconfig.json"]);
  const folder = join(root, "dist/types");
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((it) => it.endsWith(".d.ts"))) {
    // Node's way of resolving modules, unlike a bundler's, needs the extension.
    const text = readFileSync(join(folder, name), "utf8");
    writeFileSync(join(folder, name), text.replace(/((?:from |import[ (])"\.\.?\/[^"]*)(?<!\.js)"/g, '$1.js"'));
  }
}
