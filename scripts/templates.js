// Writes www/generated/templates.ts: the reports, as the module words them, that a host needs when it has no worker.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { generated, wasmFile } from "./wasm.js";

const { initSync, Options } = await import(pathToFileURL(join(generated, "unweave.js")).href);
initSync({ module: readFileSync(wasmFile) });
const text = `// Generated from the module by the build.

import type { ReportTemplates } from "./types";

export const TEMPLATES: ReportTemplates = ${JSON.stringify(new Options({}).templates(), null, 2)};
`;
writeFileSync(join(generated, "templates.ts"), text);
