// Makes one HTML file of a page, with its scripts, styles and WebAssembly inside, so that it opens from disk.

import { readFileSync } from "node:fs";
import { wasmFile } from "./wasm.js";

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
      name: "inline-page",
      enforce: "post",
      generateBundle(_, bundle) {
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
          .replace(/[^"]*\.svg(?=")/, () => `data:image/svg+xml,${encodeURIComponent(take(".svg"))}`)
          .replace(/<link rel="stylesheet"[^>]*>/, () => `<style>${take(".css")}</style>`)
          .replace(/<script [^>]*><\/script>/, () => `<script type="module">${script}</script>`);
        const [left] = Object.keys(bundle);
        if (left) throw new Error(`${left} is not inside ${fileName}.`);
        this.emitFile({ type: "asset", fileName, source });
      },
    },
  ];
}
