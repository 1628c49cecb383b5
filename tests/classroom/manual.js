// The fenced blocks of the manual, so that tests can run what readers copy.

import { readFileSync } from "node:fs";
import MarkdownIt from "markdown-it";
import { inProject } from "./command";

/** Each block of a page under docs/, with its language and the heading above it. */
export function blocksOf(page) {
  const tokens = new MarkdownIt().parse(readFileSync(inProject(`docs/${page}.md`), "utf8"), {});
  let heading = "";
  return tokens.flatMap(({ type, info, content }, index) => {
    if (type === "heading_open") heading = tokens[index + 1].content;
    return type === "fence" ? { heading, language: info, text: content } : [];
  });
}

/** The text of the first block under a heading. */
export function blockUnder(page, heading) {
  return blocksOf(page).find((block) => block.heading === heading).text;
}
