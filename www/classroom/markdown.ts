// A teacher's Markdown as HTML. Markup in it stays text, and nothing in it is fetched.

import MarkdownIt from "markdown-it";

const markdown = new MarkdownIt({ html: false });
const { escapeHtml } = markdown.utils;

const isPicture = (address: string) => /^data:image\/(png|gif|jpeg|webp);/.test(address);
markdown.validateLink = (address) => /^(https?:|mailto:)/i.test(address) || isPicture(address);

// A short text can swell: by tables whose missing cells are filled in, and by many references to one long address.
const MOST_TOKENS = 30_000;
const MOST_ADDRESS_CHARACTERS = 4_000_000;
let addressCharacters = 0;

function countAddress(attributes?: unknown[][] | null) {
  addressCharacters += attributes?.flat().join("").length ?? 0;
  if (addressCharacters > MOST_ADDRESS_CHARACTERS) throw new RangeError("too many addresses");
}

markdown.block.ruler.before("table", "budget", ({ tokens }) => {
  if (tokens.length > MOST_TOKENS) throw new RangeError("too many blocks");
  return false;
});

markdown.core.ruler.push("budget", ({ tokens }) => {
  const count = tokens.reduce((sum, { children }) => sum + 1 + (children?.length ?? 0), 0);
  if (count > MOST_TOKENS) throw new RangeError("too many spans");
});

markdown.renderer.rules.link_open = (tokens, index, options, _, renderer) => {
  countAddress(tokens[index]?.attrs);
  tokens[index]?.attrSet("target", "_blank");
  tokens[index]?.attrSet("rel", "noopener noreferrer");
  return renderer.renderToken(tokens, index, options);
};

markdown.renderer.rules.image = (tokens, index) => {
  countAddress(tokens[index]?.attrs);
  const address = String(tokens[index]?.attrGet("src") ?? "");
  const source = escapeHtml(address);
  const text = escapeHtml(tokens[index]?.content ?? "");
  if (isPicture(address)) return `<img src="${source}" alt="${text}">`;
  return `<a href="${source}" target="_blank" rel="noopener noreferrer">${text || source}</a>`;
};

/** What swells too much is shown as it is written. */
export function htmlOf(text: string): string {
  try {
    addressCharacters = 0;
    return markdown.render(text);
  } catch {
    return `<pre>${escapeHtml(text)}</pre>`;
  }
}
