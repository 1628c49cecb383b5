// A model's errors and warnings as a list, since phones cannot hover.

import { css, html, type TemplateResult } from "lit";
import type { Diagnostic, Location } from "../generated/types";
import { describeLine, joinSentences } from "../text/describe";

export function renderProblems(problems: Diagnostic[], goTo: (location: Location) => void): TemplateResult {
  const item = ({ severity, message, help, location }: Diagnostic) => {
    const label = `${severity === "error" ? "Error" : "Warning"}${location ? `, ${describeLine(location)}` : ""}:`;
    return html`<li>
      <button class="link" @click=${() => location && goTo(location)}>
        <b class=${severity === "error" ? "bad" : "muted"}>${label}</b> ${joinSentences(message, help)}
      </button>
    </li>`;
  };
  return html`<ul class="problems scrolls small" aria-label="Problems" ?hidden=${problems.length === 0}>
    ${problems.map(item)}
  </ul>`;
}

export const problemStyles = css`
  .problems {
    flex: none;
    max-height: 140px;
    margin: 0;
    padding: 0;
    list-style: none;
    overflow-wrap: anywhere;
  }
  .problems button {
    color: inherit;
  }
`;
