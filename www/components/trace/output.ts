// What a step prints.

import { css, html, nothing } from "lit";
import type { Step } from "../../generated/types";
import { clip } from "../../text/format";

const LONGEST = 2000;

export const outputStyles = css`
  .output {
    flex: none;
    white-space: pre-wrap;
    overflow-wrap: anywhere;
  }
  samp {
    padding: 0 4px;
    border-radius: 4px;
    background: var(--warn-wash);
    color: var(--text);
  }
`;

export function renderOutput({ output }: Step) {
  if (!output) return nothing;
  const text = html`<samp class="mono">${clip(output.trimEnd(), LONGEST)}</samp>`;
  return html`<p class="output small"><span class="muted">This step prints</span> ${text}</p>`;
}
