// Coverage-guided fuzzing of the readers of stored work: `npm run fuzz -- [SECONDS]`.
// Jazzer.js is large and has native code, so it is fetched here and is no dependency of the project.

import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { ensurePackages } from "../../scripts/setup.js";
import { root, run } from "../../scripts/shell.js";

const [seconds = "600"] = process.argv.slice(2);
const folder = join(root, "target/fuzz-readers");

ensurePackages();
const { build } = await import("vite");
await build({
  configFile: false,
  logLevel: "warn",
  root,
  build: {
    ssr: "tests/fuzz/readers.js",
    outDir: folder,
    emptyOutDir: false,
    rolldownOptions: { output: { format: "cjs", entryFileNames: "readers.cjs" } },
  },
});

const corpus = join(folder, "corpus");
mkdirSync(corpus, { recursive: true });
run("npm", [
  ...["exec", "--yes", "--package", "@jazzer.js/core@4", "--", "jazzer", join(folder, "readers.cjs")],
  ...[corpus, "tests/fixtures", "models/course", "--timeout", "20000", "--"],
  ...[`-max_total_time=${seconds}`, "-max_len=4096", `-artifact_prefix=${folder}/`],
]);
