// The fenced blocks of the manual, so that tests can run what readers copy.

import { readdirSync, readFileSync } from "node:fs";
import MarkdownIt from "markdown-it";
import { inProject } from "./files.js";

/** By their paths from docs/, without the extension. */
export const PAGES = ["../README.md", ...readdirSync(inProject("docs"))].flatMap(
  (name) => /(.*)\.md$/.exec(name)?.[1] ?? [],
);

export function tokensOf(page) {
  return new MarkdownIt().parse(readFileSync(inProject(`docs/${page}.md`), "utf8"), {});
}

/** Each block of a page, with its language, and the heading and the paragraph above it. */
export function blocksOf(page) {
  const tokens = tokensOf(page);
  let heading = "";
  let paragraph = "";
  return tokens.flatMap(({ type, info, content }, index) => {
    if (type === "heading_open") heading = tokens[index + 1].content;
    if (type === "inline") paragraph = content;
    return type === "fence" ? { heading, paragraph, language: info, text: content } : [];
  });
}

/** The text of the first block under a heading. */
export function blockUnder(page, heading) {
  return blocksOf(page).find((block) => block.heading === heading).text;
}

/** The header with the guide's content security policy, for a script from `origin`. */
export function guidePolicy(origin) {
  const { text } = blocksOf("embedding").find(({ language }) => language === "csp");
  return { "content-security-policy": text.replaceAll("https://unweave.example", origin).replaceAll("\n", " ") };
}
