// A task or a hint as part of the page.

import { css, html, type TemplateResult } from "lit";
import { guard } from "lit/directives/guard.js";
import { unsafeHTML } from "lit/directives/unsafe-html.js";
import { htmlOf } from "./markdown";

export function renderMarkdown(text: string): TemplateResult {
  return html`<div class="prose">${guard([text], () => unsafeHTML(htmlOf(text)))}</div>`;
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
