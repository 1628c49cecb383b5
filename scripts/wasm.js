// Builds the checker's WebAssembly module and its JavaScript glue into www/generated/.

import { createHash } from "node:crypto";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { ensureWasmToolchain, TARGET } from "./setup.js";
import { root, run, runPackage } from "./shell.js";
import { cutStarterModule, LEFT_OUT } from "./starter-module.js";

export const generated = join(root, "www/generated");
export const wasmFile = join(generated, "unweave_bg.wasm");
const starterFile = join(generated, "unweave_starter.wasm");

const FEATURES = ["simd", "bulk-memory", "sign-ext", "nontrapping-float-to-int", "reference-types", "multivalue"];

/** Panic messages name their source files, and a published module should not name its builder's folders. */
function withoutHomeFolder() {
  const flag = `--remap-path-prefix=${process.env.CARGO_HOME ?? join(homedir(), ".cargo")}=cargo`;
  return ["--config", `target.${TARGET}.rustflags=${JSON.stringify([flag])}`];
}

/** @param {"quick" | "release"} profile */
export async function buildWasm(profile) {
  const { cargo, flags, environment, folder } = ensureWasmToolchain();
  const what = ["--package", "unweave-wasm", "--profile", profile, "--target", TARGET, "--target-dir", folder];
  run(cargo, ["build", ...what, ...flags, ...withoutHomeFolder()], environment);

  const linked = join(folder, TARGET, profile, "unweave_wasm.wasm");
  const stamp = join(generated, "linked.sha256");
  const digest = createHash("sha256").update(readFileSync(linked)).digest("hex");
  if (existsSync(stamp) && existsSync(starterFile) && readFileSync(stamp, "utf8") === digest) return;

  run("cargo", ["run", "--quiet", "--package", "unweave-bindings", "--profile", "tool", "--", linked, generated]);
  if (profile === "release") {
    const features = FEATURES.map((feature) => `--enable-${feature}`);
    // Sorted by name, the copies of a generic function lie together, where gzip finds what they share.
    const passes = ["-Oz", "--reorder-functions-by-name", "--debuginfo"];
    const keptApart = LEFT_OUT.map((start) => `--no-inline=${start}*`);
    runPackage("binaryen/bin/wasm-opt", [wasmFile, ...keptApart, ...passes, ...features, "--output", wasmFile]);
    await cutStarterModule(wasmFile, starterFile, join(generated, "unweave.js"));
  } else {
    copyFileSync(wasmFile, starterFile);
  }
  run(process.execPath, ["scripts/templates.js"]);
  writeFileSync(stamp, digest);
}
