// The verdict in one sentence, or how far a check has come.

import { css, html, LitElement, nothing } from "lit";
import { customElement, property } from "lit/decorators.js";
import type { Progress, Report } from "../generated/types";
import { clip, formatCount, formatSeconds, plural } from "../text/format";
import { describeProofProgress } from "../text/proof";
import { base } from "./styles";

const SIGNS = { verified: "✓", probable: "≈", violated: "✕", rejected: "!", incomplete: "…", running: "", idle: "" };

/** Its children are shown under the sentence. */
@customElement("unweave-verdict")
export class VerdictView extends LitElement {
  @property({ attribute: false }) report?: Report;
  @property({ attribute: false }) progress?: Progress;
  @property({ type: Boolean }) running = false;
  @property({ type: Boolean }) paused = false;
  /** The model or the options have changed since the report. */
  @property({ type: Boolean }) stale = false;
  @property() invitation = "Press Check to search every state that the model can reach.";

  static override styles = [
    base,
    css`
      .verdict {
        --tone: var(--muted);
        display: flex;
        gap: 10px;
        min-height: 44px;
        padding: 11px 14px;
        border-radius: 8px;
        background: var(--raised);
        overflow-wrap: anywhere;
      }
      .verified {
        --tone: var(--good);
        background: var(--good-wash);
      }
      .violated,
      .rejected {
        --tone: var(--bad);
        background: var(--bad-wash);
      }
      .probable,
      .incomplete {
        --tone: var(--warn);
        background: var(--warn-wash);
      }
      .stale {
        --tone: var(--muted);
        background: var(--raised);
        color: var(--muted);
      }
      .sign {
        flex: none;
        width: 21px;
        height: 21px;
        border-radius: 50%;
        background: var(--tone);
        color: var(--surface);
        font: 700 12px/21px system-ui;
        text-align: center;
      }
      .idle .sign,
      .running .sign {
        border: 2px solid var(--edge);
        background: none;
      }
      .running .sign {
        border-top-color: var(--accent);
      }
      @media (prefers-reduced-motion: no-preference) {
        .running:not(.paused) .sign {
          animation: turn 1s linear infinite;
        }
      }
      @keyframes turn {
        to {
          rotate: 1turn;
        }
      }
      strong {
        color: var(--tone);
      }
      [role="status"] {
        display: inline;
      }
      .counts {
        font-variant-numeric: tabular-nums;
      }
    `,
  ];

  override render() {
    const kind = this.running ? "running" : (this.report?.verdict ?? "idle");
    const stale = this.stale && !this.running && this.report !== undefined;
    // The counts stay outside the status, or a screen reader would never stop talking.
    return html`<div class="verdict ${kind} ${stale ? "stale" : ""} ${this.paused ? "paused" : ""}">
      <span class="sign" aria-hidden="true">${SIGNS[kind]}</span>
      <div class="grow">
        <p role="status">${stale ? html`<span class="tag">Stale: edited since</span> ` : nothing}${this.#sentence()}</p>
        <span class="counts muted">${this.running && this.progress ? counts(this.progress) : nothing}</span>
        <slot></slot>
      </div>
    </div>`;
  }

  #sentence() {
    if (this.running) return this.paused ? "Paused." : "Checking…";
    if (!this.report) return this.invitation;
    const [, word = "", rest = this.report.summary] = /^([\w ]+:)(.*)$/s.exec(this.report.summary) ?? [];
    // However long a model's own message is, the sentence on replaced constants must not be cut off with it.
    const second = Object.keys(this.report.constants).length > 0 ? rest.lastIndexOf(" Replaced constant") : rest.length;
    return html`<strong>${word}</strong>${clip(rest.slice(0, second), 1000)}${clip(rest.slice(second), 1000)}`;
  }
}

function counts({ phase, analysed, states, queue, seconds, proof }: Progress): string {
  if (proof) return `${describeProofProgress(proof)}, ${formatSeconds(seconds)}`;
  if (phase === "analysis") return `Working out which rules are independent: ${Math.floor(analysed * 100)}%`;
  const what = phase === "temporal" ? "Temporal properties: " : "";
  return `${what}${plural(states, "state")}, ${formatCount(queue)} waiting, ${formatSeconds(seconds)}`;
}

declare global {
  interface HTMLElementTagNameMap {
    "unweave-verdict": VerdictView;
  }
}
