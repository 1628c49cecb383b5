// What is wrong at the end of a run.

import { html, nothing } from "lit";
import type { Violation } from "../../generated/types";
import { describeValues } from "../../text/describe";
import { clip } from "../../text/format";
import { locate } from "../locate";

export function renderCulprit(host: Element, { message, conjunct, location }: Violation) {
  const place = conjunct?.location ?? location;
  const show = () => place && locate(host, [{ location: place, look: "fault" }]);
  return html`<p class="culprit">
    <strong>${message.charAt(0).toUpperCase() + clip(message.slice(1))}.</strong>
    ${
      conjunct
        ? html`This part fails${conjunct.bindings.length > 0 ? `, with ${describeValues(conjunct.bindings)}` : ""}:
            <br /><code>${clip(conjunct.text)}</code>`
        : nothing
    }
    ${place ? html`<button class="link small" @click=${show}>line ${place.line}</button>` : nothing}
  </p>`;
}
