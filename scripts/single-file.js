// Makes one HTML file of a page, with its scripts, styles and WebAssembly inside, so that it opens from disk.

import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { wasmFile } from "./wasm.js";

/**
 * Defines `<unweave-model>` in a page, which has no `embed.html` beside it for the preview of Embed.
 * @type {import("vite").Plugin}
 */
export const withElement = {
  name: "with-element",
  transformIndexHtml: {
    order: "pre",
    handler: () => [{ tag: "script", attrs: { type: "module", src: "../embed/element.ts" }, injectTo: "head" }],
  },
};

/**
 * A plugin for a build that has one page and one chunk.
 * @param {string} fileName What the page is to be called.
 * @returns {import("vite").Plugin[]}
 */
export function singleFile(fileName) {
  const inlineWasm = () => JSON.stringify(`data:application/wasm;base64,${readFileSync(wasmFile, "base64")}`);
  return [
    {
      name: "inline-wasm",
      enforce: "pre",
      load: (id) => (id.includes(".wasm?url") ? `export default ${inlineWasm()};` : undefined),
    },
    {
      // Vite never inlines a page's icon, and would then keep it as a file for the scripts too.
      name: "inline-icon",
      transformIndexHtml: {
        order: "pre",
        handler: (page, { filename }) =>
          page.replace(
            /[^"]*\.svg(?=")/,
            (icon) => `data:image/svg+xml;base64,${readFileSync(join(dirname(filename), icon), "base64")}`,
          ),
      },
    },
    {
      name: "inline-page",
      enforce: "post",
      // Vite completes dynamic imports in this same hook, and must come first.
      generateBundle: {
        order: "post",
        handler(_, bundle) {
          /** @param {string} ending */
          function take(ending) {
            const file = Object.values(bundle).find((each) => each.fileName.endsWith(ending));
            if (!file) throw new Error(`The build has no ${ending} file.`);
            Reflect.deleteProperty(bundle, file.fileName);
            return file.type === "chunk" ? file.code : String(file.source);
          }
          // HTML gives these a meaning even inside a script.
          const script = take(".js").replace(/<(?=!--|\/?script)/gi, "\\x3C");
          const source = take(".html")
            .replace(/<link rel="stylesheet"[^>]*>/, () => `<style>${take(".css")}</style>`)
            .replace(/<script [^>]*><\/script>/, () => `<script type="module">${script}</script>`);
          const [left] = Object.keys(bundle);
          if (left) throw new Error(`${left} is not inside ${fileName}.`);
          this.emitFile({ type: "asset", fileName, source });
        },
      },
    },
  ];
}
