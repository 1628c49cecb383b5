// What is wrong at the end of a run.

import { css, html, nothing } from "lit";
import type { Blocked, Location, Violation } from "../../generated/types";
import { describeChoices, describeLine, describeValues } from "../../text/describe";
import { capitalised, clip, plural } from "../../text/format";
import { locate } from "../locate";

export const culpritStyles = css`
  .blocked {
    flex: none;
  }
  .blocked ol {
    max-height: 9.5em;
    margin: 0;
    padding-inline-start: 28px;
    overflow: auto;
    overflow-wrap: anywhere;
  }
`;

export function renderCulprit(host: Element, { message, conjunct, location, blocked = [], advice }: Violation) {
  const link = (place: Location) => {
    const show = () => locate(host, [{ location: place, look: "fault" }]);
    return html`<button class="link small" @click=${show}>${describeLine(place)}</button>`;
  };
  const waiting = (it: Blocked) =>
    html`<li>
      <b>${clip(it.rule)}</b> <span class="muted mono">${describeChoices(it)}</span> ${it.reason}
      ${it.code ? html`<code>${clip(it.code, 200)}</code>` : nothing}
      ${it.values.length > 0 ? html`<span class="muted">(here ${describeValues(it.values)})</span>` : nothing}
      ${it.alike > 0 ? html`<span class="muted">and likewise ${plural(it.alike, "other instance")}</span>` : nothing}
      ${link(it.location)}
    </li>`;
  const place = conjunct?.location ?? location;
  return html`<p class="culprit">
      <strong>${capitalised(clip(message))}.</strong>
      ${
        conjunct
          ? html`This part fails${conjunct.bindings.length > 0 ? `, with ${describeValues(conjunct.bindings)}` : ""}:
              <br /><code>${clip(conjunct.text)}</code>`
          : nothing
      }
      ${place ? link(place) : nothing} ${advice}
    </p>
    ${
      blocked.length > 0
        ? html`<details class="blocked small" open>
            <summary>What blocks each one, the nearest to firing first</summary>
            <ol aria-label="What is blocked">
              ${blocked.map(waiting)}
            </ol>
          </details>`
        : nothing
    }`;
}
