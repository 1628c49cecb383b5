// The key to the matrix, with the number of pairs of each kind.

import { html } from "lit";
import type { Dependence, Relation } from "../../generated/types";
import { countRelations, RELATIONS } from "../../text/describe";
import { formatCount } from "../../text/format";
import { SIGNS } from "./relations";

export function renderLegend(report: Dependence) {
  const counts = countRelations(report);
  const key = (relation: Relation) =>
    html`<span
      ><span class="sign ${relation}" aria-hidden="true">${SIGNS[relation]}</span> ${RELATIONS[relation]}
      <span class="muted">${formatCount(counts[relation])}</span></span
    >`;
  return html`<p class="legend row small">${(["syntax", "sat", "dependent", "unknown"] as const).map(key)}</p>`;
}
