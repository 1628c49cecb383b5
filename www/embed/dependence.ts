// A demo's matrix of rules, with the explanation of the chosen pair.

import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { explanationStyles, renderExplanation } from "../components/dependence/explanation";
import { renderLegend } from "../components/dependence/legend";
import "../components/dependence/matrix";
import { type Cell, Relations, signStyles } from "../components/dependence/relations";
import { base } from "../components/styles";
import { dependence } from "../library/browser";
import type { CheckInput } from "../library/check-input";
import { inTurn } from "./turns";

@customElement("unweave-demo-dependence")
export class DemoDependence extends LitElement {
  @property({ attribute: false }) request?: CheckInput;
  @state() private relations?: Relations;
  @state() private chosen?: Cell;
  #running?: AbortController;

  static override styles = [base, signStyles, explanationStyles];

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#running?.abort();
  }

  override willUpdate(changed: PropertyValues<this>): void {
    const { request } = this;
    if (!changed.has("request") || !request) return;
    this.#running?.abort();
    const { signal } = (this.#running = new AbortController());
    void inTurn(async () => {
      const report = signal.aborted ? undefined : await dependence(request.source, { ...request.options, signal });
      if (report && !signal.aborted) [this.relations, this.chosen] = [new Relations(report), undefined];
    });
  }

  override render() {
    const { relations, chosen } = this;
    if (!relations) return html`<p class="muted">Analysing the rules…</p>`;
    const { report } = relations;
    const notes = report.notes.map((note) => html`<p class="small muted">${note}</p>`);
    if (report.rules.length === 0) return notes;
    const choose = ({ detail }: CustomEvent<Cell>) => (this.chosen = detail);
    return html`<div class="stack">
      <unweave-matrix .relations=${relations} .chosen=${chosen} @choose=${choose}></unweave-matrix>
      ${renderLegend(report)} ${chosen ? renderExplanation(relations, chosen) : nothing} ${notes}
    </div>`;
  }
}
