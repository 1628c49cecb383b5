// A demo's Explore, with the trace of the run so far when the reader asks for it.

import { css, html, LitElement, nothing } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import type { Analysis } from "../components/editor/analysis";
import "../components/explore/explorer";
import { base } from "../components/styles";
import "../components/trace/trace";
import type { Position } from "../generated/types";
import { browserHost } from "../library/browser-host";
import type { CheckInput } from "../library/check-input";
import { Service } from "../library/service";

/** A page may have many demos, which must not each hold workers. */
const IDLE_SECONDS = 3;

@customElement("unweave-demo-explore")
export class DemoExplore extends LitElement {
  @property({ attribute: false }) input!: CheckInput;
  /** Missing while it is not of the text as it stands. */
  @property({ attribute: false }) analysis?: Analysis;
  @state() private shown?: Pick<Position, "trace" | "violation">;

  readonly #services = {
    stepper: new Service(browserHost, 30, IDLE_SECONDS),
    reducer: new Service(browserHost, 60, IDLE_SECONDS),
  };

  static override styles = [
    base,
    css`
      :host {
        padding-top: 10px;
        border-top: 1px solid var(--line);
      }
      unweave-trace {
        --trace-height: 220px;
      }
    `,
  ];

  override willUpdate(): void {
    if (!this.analysis) this.shown = undefined;
  }

  override render() {
    const { shown } = this;
    return html`<div class="stack">
      <b>Explore step by step</b>
      <unweave-explorer
        .input=${this.input}
        .analysis=${this.analysis}
        .services=${this.#services}
        @go=${() => (this.shown = undefined)}
        @show-trace=${({ detail }: CustomEvent<Position>) => (this.shown = detail)}
      ></unweave-explorer>
      ${shown ? html`<unweave-trace .trace=${shown.trace} .violation=${shown.violation}></unweave-trace>` : nothing}
    </div>`;
  }
}
