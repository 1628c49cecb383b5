// Sets up what is missing, builds, and runs every linter and test.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { ensureBrowser, ensurePackages, ensureSpin, ensureWasmToolchain } from "./setup.js";
import { fail, root, run, runPackage } from "./shell.js";

ensurePackages();
ensureWasmToolchain();

// Linking the module keeps one core busy for minutes, so the native checks run beside it.
const build = spawn(process.execPath, ["scripts/build.js"], { cwd: root, stdio: "inherit" });
const built = once(build, "exit");
process.on("exit", () => build.kill());

ensureBrowser("chromium");
ensureBrowser("firefox");
ensureSpin();

run("cargo", ["fmt", "--all", "--check"]);
run("cargo", ["clippy", "--workspace", "--all-targets", "--", "--deny", "warnings"]);
const nativeTests = ["test", "--workspace", "--exclude", "unweave-wasm", "--exclude", "unweave-bindings"];
run("cargo", nativeTests);
run("cargo", [...nativeTests, "--tests", "--", "--ignored", "promela_agrees_with_spin"]);

const [status] = await built;
if (status !== 0) fail("The build failed.");
runPackage("prettier/bin/prettier.cjs", ["--check", "--log-level", "warn", "."]);
runPackage("typescript/bin/tsc", []);
runPackage("eslint/bin/eslint.js", ["--max-warnings", "0", "."]);
runPackage("vitest/vitest.mjs", ["run"]);
