// What goes into dist/, bundle by bundle.

import { chmodSync, copyFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { root } from "./shell.js";
import { wasmFile } from "./wasm.js";

const library = join(root, "dist/library");

/** @type {import("vite").InlineConfig} */
const common = { configFile: false, logLevel: "warn", root, base: "./", publicDir: false };

/** @type {Record<string, () => Promise<unknown>>} */
export const bundles = {
  /** The command, and the library for Node. */
  async node() {
    const input = { command: "www/command/main.ts", node: "www/library/node.ts", worker: "www/worker/node.ts" };
    await build({
      ...common,
      ssr: { noExternal: true },
      build: {
        ssr: true,
        target: "node20",
        outDir: library,
        emptyOutDir: false,
        // Chunks lie beside the entries, so that each finds the worker and the module next to itself.
        rolldownOptions: { input, output: { chunkFileNames: "part-[name].js" } },
      },
    });
    copyFileSync(wasmFile, join(library, "unweave.wasm"));
    chmodSync(join(library, "command.js"), 0o755);
  },

  /** The library for browsers and bundlers. */
  browser: () =>
    build({
      ...common,
      build: {
        outDir: library,
        emptyOutDir: false,
        lib: { entry: "www/library/browser.ts", formats: ["es"], fileName: "browser" },
        rolldownOptions: { output: { assetFileNames: "unweave[extname]" } },
      },
    }),

  /** The playground. */
  site: () =>
    build({
      ...common,
      root: join(root, "www/playground"),
      build: {
        outDir: join(root, "dist/site"),
        emptyOutDir: true,
        chunkSizeWarningLimit: 1000,
        modulePreload: { polyfill: false },
      },
    }),
};
