// What goes into dist/, bundle by bundle.

import { chmodSync, copyFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { manual } from "./manual.js";
import { describeSite, installable, SERVICE_WORKER } from "./offline.js";
import { root } from "./shell.js";
import { singleFile, withElement } from "./single-file.js";
import { wasmFile } from "./wasm.js";

const pages = join(root, "www/pages");
const site = join(root, "dist/site");
const library = join(root, "dist/library");

/** @type {import("vite").InlineConfig} */
const common = { configFile: false, logLevel: "warn", root, base: "./", publicDir: false };

/**
 * Comes last, since it lists the other files of the site.
 * @param {string} outDir
 */
export function buildServiceWorker(outDir) {
  const lib = { entry: "www/offline/service-worker.ts", name: "unweave", fileName: () => SERVICE_WORKER };
  return build({
    ...common,
    define: { SITE: JSON.stringify(describeSite(outDir)) },
    build: { outDir, emptyOutDir: false, lib: { ...lib, formats: ["iife"] } },
  });
}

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

  /** The library and the element, for browsers and bundlers. */
  browser: () =>
    build({
      ...common,
      build: {
        outDir: library,
        emptyOutDir: false,
        lib: { entry: { browser: "www/library/browser.ts", element: "www/embed/element.ts" }, formats: ["es"] },
        rolldownOptions: { output: { assetFileNames: "unweave[extname]", chunkFileNames: "browser-[name].js" } },
      },
    }),

  /** The playground, the classroom and the embed, which share their chunks and one copy of the module. */
  async site() {
    const input = Object.fromEntries(
      ["index", "classroom", "embed"].map((page) => [page, join(pages, `${page}.html`)]),
    );
    await build({
      ...common,
      root: pages,
      plugins: [installable, manual],
      build: {
        outDir: site,
        emptyOutDir: true,
        chunkSizeWarningLimit: 1000,
        modulePreload: { polyfill: false },
        rolldownOptions: {
          input: { ...input, "embed-demo": join(root, "www/embed/demo-entry.ts") },
          // embed.js asks for this one by name.
          output: { entryFileNames: ({ name }) => (name === "embed-demo" ? "[name].js" : "assets/[name]-[hash].js") },
        },
      },
    });
    const loader = { entry: "www/embed/loader.ts", name: "unweave", fileName: () => "embed.js" };
    await build({ ...common, build: { outDir: site, emptyOutDir: false, lib: { ...loader, formats: ["iife"] } } });
    await buildServiceWorker(site);
  },

  /** The playground and the classroom, each as one file that opens from disk. */
  async "single-file"() {
    for (const [page, fileName] of Object.entries({ index: "unweave.html", classroom: "classroom.html" })) {
      await build({
        ...common,
        root: pages,
        mode: "single-file",
        plugins: [manual, page === "index" && withElement, singleFile(fileName)],
        build: {
          outDir: join(root, "dist"),
          emptyOutDir: false,
          assetsInlineLimit: Infinity,
          chunkSizeWarningLimit: Infinity,
          modulePreload: false,
          rolldownOptions: { input: join(pages, `${page}.html`), output: { codeSplitting: false } },
        },
      });
    }
  },
};
