// Writes www/generated/types.ts from the Rust definitions of options and reports.

import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { run } from "./shell.js";
import { generated } from "./wasm.js";

mkdirSync(generated, { recursive: true });
run("cargo", ["run", "--quiet", "--package", "unweave", "--example", "typescript", "--", join(generated, "types.ts")]);
