// The Dependence tab: which rules get in each other's way.

import { html, nothing } from "lit";
import { customElement, state } from "lit/decorators.js";
import { explanationStyles, renderExplanation } from "../components/dependence/explanation";
import "../components/dependence/graph";
import { renderLegend } from "../components/dependence/legend";
import "../components/dependence/matrix";
import { type Cell, Relations, signStyles } from "../components/dependence/relations";
import { locate, type Mark } from "../components/locate";
import { base } from "../components/styles";
import type { Dependence, Suggestion } from "../generated/types";
import { dependence, type Run, start } from "../library/browser";
import { isSameInput, type CheckInput } from "../library/check-input";
import { definedOnly } from "../library/task";
import { describeCarryOver, joinSentences } from "../text/describe";
import { staleWarning, View } from "./view";

@customElement("unweave-dependence")
export class DependencePanel extends View {
  @state() private running?: { input: CheckInput; fraction: number; ending: AbortController };
  @state() private known?: { input: CheckInput; relations: Relations };
  @state() private reversible: number[] = [];
  @state() private chosen?: Cell;
  @state() private showsGraph = false;

  static override styles = [base, signStyles, explanationStyles];

  protected override modelOpened(): void {
    this.running?.ending.abort();
    this.running = this.known = this.chosen = undefined;
  }

  /** The model with only those options that bear on dependence. */
  get #input(): CheckInput {
    const { source, options } = this.workspace.input;
    const { language, fileName, files, constants, properties, symmetry, loopLimit } = options;
    return { source, options: definedOnly({ language, fileName, files, constants, properties, symmetry, loopLimit }) };
  }

  override willUpdate(): void {
    const input = this.#input;
    const analysis = this.workspace.freshAnalysis;
    if (this.hidden || !analysis) return;
    const isBroken = analysis.outline.diagnostics.some(({ severity }) => severity === "error");
    if (!(isBroken && this.known) && !isSameInput(input, (this.running ?? this.known)?.input))
      void this.#analyse(input);
  }

  async #analyse(input: CheckInput) {
    this.running?.ending.abort();
    const running = (this.running = { input, fraction: 0, ending: new AbortController() });
    const onProgress = (fraction: number) => {
      running.fraction = fraction;
      this.requestUpdate();
    };
    const report = await dependence(input.source, {
      ...input.options,
      onProgress,
      signal: running.ending.signal,
    });
    if (this.running !== running) return;
    if (report.rules.length !== this.known?.relations.report.rules.length) this.chosen = undefined;
    this.chosen &&= [{ rule: this.chosen[0].rule }, { rule: this.chosen[1].rule }];
    this.known = { input, relations: new Relations(report) };
    this.running = undefined;
    this.reversible = [];
    if (!report.complete) return;
    const reversible = await reversibleRules(input);
    if (this.known?.input === input) this.reversible = reversible;
  }

  get #isFresh() {
    return isSameInput(this.known?.input, this.#input);
  }

  #choose({ detail: cell }: CustomEvent<Cell>) {
    this.chosen = cell;
    const marks = [...new Set(cell.map(({ rule }) => rule))].flatMap((rule, index): Mark[] => {
      const location = this.known?.relations.report.rules[rule]?.location;
      return location ? [{ location, look: index === 0 ? "first" : "second" }] : [];
    });
    if (this.#isFresh) locate(this, marks);
  }

  readonly #insert = ({ rule, line }: Suggestion) => {
    const detail = { location: this.known?.relations.report.rules[rule]?.location, text: line };
    this.dispatchEvent(new CustomEvent("insert", { detail, bubbles: true, composed: true }));
  };

  override render() {
    const { running, known } = this;
    const progress = running
      ? html`<div class="row">
          <label class="grow">Analysing the rules <progress class="grow" value=${running.fraction}></progress></label>
          <button @click=${() => running.ending.abort()}>Show what is known</button>
        </div>`
      : known && !this.#isFresh
        ? staleWarning
        : nothing;
    return html`<div class="stack">${progress} ${known ? this.#results(known.relations) : nothing}</div>`;
  }

  #results(relations: Relations) {
    const { report } = relations;
    const again = html`<button class="link" @click=${() => this.#analyse(this.#input)}>Analyse again</button>`;
    if (report.rules.length === 0) {
      const error = report.diagnostics.find(({ severity }) => severity === "error");
      const why = error ? joinSentences(error.message, error.help) : report.notes.join(" ");
      return html`<p class="empty">
        There are no rules to show. ${why} ${report.complete || report.rejected ? nothing : again}
      </p>`;
    }
    const { reversible } = this;
    const view = (name: string, isGraph: boolean) =>
      html`<button aria-pressed=${this.showsGraph === isGraph} @click=${() => (this.showsGraph = isGraph)}>
        ${name}
      </button>`;
    return html`
      <div class="row">
        <p class="introduction muted">
          If the order of two rules never matters (they are independent), a search need try only one order.
        </p>
        <div class="segments">${view("Matrix", false)} ${view("Graph", true)}</div>
      </div>
      ${report.complete ? nothing : html`<p class="callout small">The analysis ended early, so some pairs are unknown. ${again}</p>`}
      ${
        this.showsGraph
          ? html`<unweave-dependence-graph
              .relations=${relations}
              .chosen=${this.chosen}
              .reversible=${reversible}
              @choose=${this.#choose}
            ></unweave-dependence-graph>`
          : html`<unweave-matrix
                .relations=${relations}
                .chosen=${this.chosen}
                .reversible=${reversible}
                @choose=${this.#choose}
              ></unweave-matrix>
              ${renderLegend(report)}`
      }
      <p class="muted small">
        ◉ could hide a violation by going first (visible).
        ${reversible.length > 0 ? "↺ can be undone (reversible)." : nothing}
        ${this.showsGraph ? nothing : "A split cell shows the same parameters on its left, and different ones on its right."}
      </p>
      ${
        this.chosen
          ? renderExplanation(relations, this.chosen, this.#isFresh ? this.#insert : undefined)
          : html`<p class="card muted">Choose a pair to see why.</p>`
      }
      ${footnotes(report)}
    `;
  }
}

/** Starts a search with reversible rules, and ends it as soon as its analysis has chosen them. */
async function reversibleRules({ source, options }: CheckInput): Promise<number[]> {
  const run: Run = start(source, {
    ...options,
    reduce: "reversible",
    time: 10,
    onProgress: ({ states }) => states > 0 && run.stop(),
  });
  return (await run.report).used.reversibleRules;
}

function footnotes({ facts, notes, carriedOver }: Dependence) {
  const size = carriedOver && describeCarryOver(carriedOver);
  return html`${[...notes, ...(size ? [size] : [])].map((note) => html`<p class="muted small">${note}</p>`)}
    <details ?hidden=${facts.length === 0}>
      <summary>Facts proved about every reachable state (${facts.length})</summary>
      <ul>
        ${facts.map((fact) => html`<li><code>${fact}</code></li>`)}
      </ul>
    </details>`;
}
