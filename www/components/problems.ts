// A model's errors and warnings as a list, since phones cannot hover.

import { css, html, nothing, type TemplateResult } from "lit";
import type { Diagnostic, Location } from "../generated/types";
import { describeFix, describeLine, joinSentences } from "../text/describe";

/** Shows what stands between backquotes as code. */
const withCode = (text: string) =>
  text.split("`").map((part, index) => (index % 2 ? html`<code>${part}</code>` : part));

/** @param applyFix Without it, a fix is only named. */
export function renderProblems(
  problems: Diagnostic[],
  goTo: (location: Location) => void,
  applyFix?: () => void,
): TemplateResult {
  const offer = (label: string) =>
    applyFix
      ? html`<button class="fix" @click=${applyFix}><b>Fix:</b> ${withCode(label)}</button>`
      : html`<span>${withCode(label)}.</span>`;
  const item = ({ severity, message, help, location, fix }: Diagnostic) => {
    const label = `${severity === "error" ? "Error" : "Warning"}${location ? `, ${describeLine(location)}` : ""}:`;
    return html`<li>
      <button class="link" @click=${() => location && goTo(location)}>
        <b class=${severity === "error" ? "bad" : "muted"}>${label}</b> ${joinSentences(message, help)}
      </button>
      ${fix ? offer(describeFix(fix, location)) : nothing}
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
  .problems button.fix {
    min-height: 26px;
    margin: 2px 0 4px;
    padding: 1px 8px;
    border-color: var(--accent);
    background: var(--accent-wash);
    text-align: start;
  }
`;
