// What is wrong at the end of a run.

import { html, nothing } from "lit";
import type { Violation } from "../../generated/types";
import { describeLine, describeValues } from "../../text/describe";
import { capitalised, clip } from "../../text/format";
import { locate } from "../locate";

export function renderCulprit(host: Element, { message, conjunct, location }: Violation) {
  const place = conjunct?.location ?? location;
  const show = () => place && locate(host, [{ location: place, look: "fault" }]);
  return html`<p class="culprit">
    <strong>${capitalised(clip(message))}.</strong>
    ${
      conjunct
        ? html`This part fails${conjunct.bindings.length > 0 ? `, with ${describeValues(conjunct.bindings)}` : ""}:
            <br /><code>${clip(conjunct.text)}</code>`
        : nothing
    }
    ${place ? html`<button class="link small" @click=${show}>${describeLine(place)}</button>` : nothing}
  </p>`;
}
