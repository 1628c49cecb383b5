// A teacher's Markdown as part of the page. Markup in it stays text, and nothing in it is fetched.

import { css, html, type TemplateResult } from "lit";
import { guard } from "lit/directives/guard.js";
import { unsafeHTML } from "lit/directives/unsafe-html.js";
import MarkdownIt from "markdown-it";

const markdown = new MarkdownIt({ html: false });
const { escapeHtml } = markdown.utils;

const isPicture = (address: string) => /^data:image\/(png|gif|jpeg|webp);/.test(address);
markdown.validateLink = (address) => /^(https?:|mailto:)/i.test(address) || isPicture(address);

markdown.renderer.rules.link_open = (tokens, index, options, _, renderer) => {
  tokens[index]?.attrSet("target", "_blank");
  tokens[index]?.attrSet("rel", "noopener noreferrer");
  return renderer.renderToken(tokens, index, options);
};

markdown.renderer.rules.image = (tokens, index) => {
  const address = String(tokens[index]?.attrGet("src") ?? "");
  const [source, text] = [escapeHtml(address), escapeHtml(tokens[index]?.content ?? "")];
  if (isPicture(address)) return `<img src="${source}" alt="${text}">`;
  return `<a href="${source}" target="_blank" rel="noopener noreferrer">${text || source}</a>`;
};

export function renderMarkdown(text: string): TemplateResult {
  return html`<div class="prose">${guard([text], () => unsafeHTML(markdown.render(text)))}</div>`;
}

export const proseStyles = css`
  .prose {
    font-size: 14.5px;
    line-height: 1.55;
    overflow-wrap: anywhere;
  }
  .prose > * {
    margin: 0;
  }
  .prose > * + * {
    margin-top: 10px;
  }
  .prose :is(ol, ul) {
    padding-inline-start: 22px;
  }
  .prose :is(code, pre) {
    padding: 1px 4px;
    border-radius: 4px;
    background: color-mix(in srgb, var(--text) 8%, transparent);
  }
  .prose pre {
    padding: 8px;
    white-space: pre-wrap;
  }
  .prose img {
    max-width: 100%;
  }
`;
