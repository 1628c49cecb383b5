// Renders docs/ into HTML while the page is built, for its Help.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import MarkdownIt from "markdown-it";
import { root } from "./shell.js";

const MODULE = "virtual:manual";

/**
 * The anchor of a heading, as the usual code hosts make it.
 * @param {string} heading
 */
export const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, "")
    .replaceAll(" ", "-");

/**
 * @param {string} page The name of the page, without `.md`.
 * @param {string} text
 */
function render(page, text) {
  const markdown = new MarkdownIt();
  const { rules } = markdown.renderer;
  // What scrolls sideways must be within reach of the keyboard.
  rules.table_open = () => `<div class="scrolls" tabindex="0"><table>`;
  rules.table_close = () => "</table></div>";
  rules.fence = (tokens, at) => `<pre tabindex="0">${markdown.utils.escapeHtml(tokens[at]?.content ?? "")}</pre>`;
  // The only picture is of the page that the reader is looking at.
  rules.image = () => "";

  const tokens = markdown.parse(text, {});
  tokens.forEach((token, at) => {
    if (token.type === "heading_open") token.attrSet("id", anchorOf(tokens[at + 1]?.content ?? ""));
    // The playground has the first level.
    if (token.type.startsWith("heading_")) token.tag = `h${Number(token.tag[1]) + 1}`;
    for (const link of token.children?.filter(({ type }) => type === "link_open") ?? []) {
      const address = String(link.attrGet("href"));
      const inside = /^(?:(?:docs\/)?([\w-]+)\.md)?(?:#(.*))?$/.exec(address);
      if (inside) link.attrSet("href", `#help=${inside[1] ?? page}${inside[2] ? `/${inside[2]}` : ""}`);
      else link.attrs = /^https?:/.test(address) ? [...(link.attrs ?? []), ["target", "_blank"]] : [];
    }
  });
  return { title: tokens[1]?.content ?? page, html: markdown.renderer.render(tokens, markdown.options, {}) };
}

/** Each page by its name. The first, `contents`, is the README's table of the others. */
export function renderManual() {
  const read = (/** @type {string} */ path) => readFileSync(join(root, path), "utf8");
  const table = read("README.md")
    .split(/(?:\r?\n){2}/)
    .find((block) => block.startsWith("|") && block.includes("](docs/tutorial.md)"));
  if (!table) throw new Error("The README has no table of the pages in docs/.");
  const names = readdirSync(join(root, "docs")).flatMap((name) => /(.*)\.md$/.exec(name)?.[1] ?? []);
  return Object.fromEntries([
    ["contents", render("contents", `# Contents\n\n${table}`)],
    ...names.map((name) => [name, render(name, read(`docs/${name}.md`))]),
  ]);
}

/** @type {import("vite").Plugin} */
export const manual = {
  name: "manual",
  resolveId: (id) => (id === MODULE ? `\0${MODULE}` : undefined),
  load: (id) => (id === `\0${MODULE}` ? `export default ${JSON.stringify(renderManual())};` : undefined),
};
