// A faulty variant that the student's property let through: what was changed, and what comes of it.

import { css, html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { base } from "../components/styles";
import "../components/trace/trace";
import type { MissedVariant } from "../exercise/goals";
import { linesOf } from "../exercise/regions";
import { findStrayRun } from "../exercise/stray-run";
import type { Trace } from "../generated/types";
import { browserHost } from "../library/browser-host";
import { Service } from "../library/service";

function renderLine(line: string) {
  if (line.startsWith("-")) return html`<del>${line}</del>`;
  return line.startsWith("+") ? html`<ins>${line}</ins>` : html`<span>${line}</span>`;
}

@customElement("unweave-missed-variant")
export class MissedVariantView extends LitElement {
  @property({ attribute: false }) missed!: MissedVariant;
  /** Null once the search has found none. */
  @state() private trace?: Trace | null;
  #stepper?: Service;

  static override styles = [
    base,
    css`
      pre {
        margin: 6px 0 0;
        white-space: pre-wrap;
      }
      pre > * {
        display: block;
        padding: 0 8px;
        text-decoration: none;
      }
      del {
        background: var(--good-wash);
      }
      ins {
        background: var(--bad-wash);
      }
      unweave-trace {
        --trace-height: 190px;
      }
    `,
  ];

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#stepper?.close();
  }

  override willUpdate(changed: PropertyValues<this>): void {
    if (changed.has("missed")) void this.#search();
  }

  async #search() {
    this.#stepper?.close();
    this.trace = undefined;
    const stepper = (this.#stepper = new Service(browserHost));
    // Without a run, the changed lines still tell the fault.
    const trace = await findStrayRun(stepper, this.missed).catch(() => undefined);
    stepper.close();
    if (stepper === this.#stepper) this.trace = trace ?? null;
  }

  override render() {
    const { name, diff } = this.missed;
    return html`<div class="stack">
      <h2 class="small">What “${name}” does wrong</h2>
      ${
        this.trace
          ? html`<p class="small">
                This run of it ends in a state that the correct model never reaches. Your property allows that state.
              </p>
              <unweave-trace .trace=${this.trace}></unweave-trace>`
          : nothing
      }
      <details ?open=${this.trace === null}>
        <summary class="small">It has the lines marked + in place of those marked -</summary>
        <pre class="mono">${linesOf(diff).map(renderLine)}</pre>
      </details>
    </div>`;
  }
}
