// What lets the site work without a network and be installed: its manifest, and its service worker.

import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { root } from "./shell.js";

export const SERVICE_WORKER = "service-worker.js";

/** Only other people's pages load these, and their names do not tell their version. */
const FOR_OTHER_PAGES = ["embed.js", "embed-demo.js"];

const ICON_SIZES = [192, 512];

const MANIFEST = {
  name: "Unweave",
  description: "Check Murphi and Promela models in your browser.",
  start_url: "./",
  display: "standalone",
  background_color: "#f6f6f3",
  theme_color: "#3b4fc4",
  icons: ICON_SIZES.map((size) => ({ src: `icon-${size}.png`, sizes: `${size}x${size}`, type: "image/png" })),
  shortcuts: [{ name: "Course", url: "classroom.html" }],
};

/** @type {import("vite").Plugin} */
export const installable = {
  name: "installable",
  transformIndexHtml(_, { path }) {
    const link = { tag: "link", attrs: { rel: "manifest", href: "./manifest.webmanifest" } };
    return path.endsWith("embed.html") ? [] : [{ ...link, injectTo: "head" }];
  },
  generateBundle() {
    this.emitFile({ type: "asset", fileName: "manifest.webmanifest", source: JSON.stringify(MANIFEST) });
    for (const { src } of MANIFEST.icons) {
      this.emitFile({ type: "asset", fileName: src, source: readFileSync(join(root, "www/pages", src)) });
    }
  },
};

/** @param {string | Buffer} content */
const hashOf = (content) => createHash("sha256").update(content).digest("base64");

/**
 * The files that the service worker copies, as the build has left them in a folder.
 * @param {string} site
 */
export function describeSite(site) {
  const paths = readdirSync(site, { recursive: true, encoding: "utf8" })
    .filter((path) => statSync(join(site, path)).isFile() && ![SERVICE_WORKER, ...FOR_OTHER_PAGES].includes(path))
    .map((path) => path.replaceAll(sep, "/"))
    .sort();
  const files = Object.fromEntries(paths.map((path) => [path, `sha256-${hashOf(readFileSync(join(site, path)))}`]));
  return { version: hashOf(JSON.stringify(files)).slice(0, 12), files };
}
