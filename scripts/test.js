// Sets up what is missing, builds, and runs every linter and test.

import { ensureBrowser, ensurePackages } from "./setup.js";
import { run, runPackage } from "./shell.js";

ensurePackages();
ensureBrowser("chromium");
ensureBrowser("firefox");

run("cargo", ["fmt", "--all", "--check"]);
runPackage("prettier/bin/prettier.cjs", ["--check", "--log-level", "warn", "."]);
run("cargo", ["clippy", "--workspace", "--all-targets", "--", "--deny", "warnings"]);
run("cargo", ["test", "--workspace", "--exclude", "unweave-wasm", "--exclude", "unweave-bindings"]);

run(process.execPath, ["scripts/build.js"]);
runPackage("typescript/bin/tsc", []);
runPackage("eslint/bin/eslint.js", ["--max-warnings", "0", "."]);
runPackage("vitest/vitest.mjs", ["run"]);
