// A trace to step through: as a list beside the state, as a table against time, or as a sequence chart.

import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { live } from "lit/directives/live.js";
import { ref } from "lit/directives/ref.js";
import type { Trace, Violation } from "../../generated/types";
import { describeFiring, describeValue, describeValues } from "../../text/describe";
import { clip, formatCount, plural } from "../../text/format";
import { numbering } from "../../text/steps";
import { locate, type Mark } from "../locate";
import { Rows } from "../rows";
import { base } from "../styles";
import { renderCulprit } from "./culprit";
import { outputStyles, renderOutput } from "./output";
import { type Sequence, sequenceOf } from "./sequence";
import { renderSequence, SEQUENCE_ROW, sequenceStyles } from "./sequence-chart";
import { traceStyles } from "./styles";
import { changesAt, type Column, columnsOf, loopPart, stepAt } from "./timeline";
import "./variables";

const VIEWS = { list: "Steps", table: "Table", sequence: "Sequence" };
const MOST_COLUMNS = 80;

/**
 * Fires `locate` for the chosen step. With `watchable` it also fires `watch` and `unwatch` with an expression, and
 * its owner supplies the values in `watches`.
 */
@customElement("unweave-trace")
export class TraceView extends LitElement {
  @property({ attribute: false }) trace?: Trace | null;
  @property({ attribute: false }) violation?: Violation | null;
  @property({ attribute: false }) watches: Column[] = [];
  @property({ type: Boolean }) watchable = false;
  /** The chosen step. 0 is the start, and a new trace opens on its last. */
  @property({ type: Number }) step = 0;
  @state() private view: keyof typeof VIEWS = "list";
  @state() private hiddenPaths = new Set<string>();

  #columns: Column[] = [];
  #sequence?: Sequence;
  #numberOf: (entries?: number) => number = () => 0;
  #mustReveal = false;
  readonly #rows = {
    list: new Rows(this, 48),
    table: new Rows(this, 26, 26),
    sequence: new Rows(this, SEQUENCE_ROW, SEQUENCE_ROW),
  };

  static override styles = [base, traceStyles, sequenceStyles, outputStyles];

  override willUpdate(changed: PropertyValues): void {
    if (changed.has("trace") && this.trace) {
      this.#columns = columnsOf(this.trace);
      this.#sequence = sequenceOf(this.trace);
      this.#numberOf = numbering(this.trace);
      this.step = this.trace.steps.length;
      if (!this.#sequence && this.view === "sequence") this.view = "list";
    }
    this.#mustReveal ||= changed.has("trace") || changed.has("step") || changed.has("view");
  }

  override updated(): void {
    // A hidden list cannot scroll. It is updated again when it gets a size.
    if (!this.#mustReveal || this.clientHeight === 0) return;
    this.#mustReveal = false;
    this.#rows[this.view].reveal(this.step);
  }

  /** What the editor should highlight for the chosen step. */
  get marks(): Mark[] {
    if (!this.trace) return [];
    const marks: Mark[] = [{ location: stepAt(this.trace, this.step).location, look: "first" }];
    const fault = this.violation?.conjunct?.location ?? this.violation?.location;
    return fault && this.step === this.trace.steps.length ? [...marks, { location: fault, look: "fault" }] : marks;
  }

  #choose(step: number) {
    this.step = Math.max(Math.min(step, this.trace?.steps.length ?? 0), 0);
    locate(this, this.marks);
  }

  #onKey(event: KeyboardEvent) {
    const sideways = this.view === "list" ? { ArrowLeft: -1, ArrowRight: 1 } : {};
    const moves = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10, Home: -Infinity, End: Infinity, ...sideways };
    const move = moves[event.key as keyof typeof moves];
    if (move === undefined || event.altKey) return;
    event.preventDefault();
    this.#choose(this.step + move);
  }

  override render() {
    const { trace, violation } = this;
    if (!trace) return nothing;
    this.#rows[this.view].count = trace.steps.length + 1;
    const columns = [...this.watches, ...this.#columns.filter(({ name }) => !this.hiddenPaths.has(name))];
    return html`<div class="trace stack">
      ${violation ? renderCulprit(this, violation) : nothing} ${this.#controls(trace)}
      ${trace.loopStart === null ? nothing : html`<p class="callout small">${describeLoop(this.#numberOf(trace.loopStart), this.#numberOf())} ${describeDrift(trace, this.#columns)}</p>`}
      <div class="body ${this.view === "table" ? "wide" : ""}">
        ${this.view === "table" ? this.#table(trace, columns) : [this.#steps(trace), this.#state(trace, columns)]}
      </div>
    </div>`;
  }

  #controls({ steps }: Trace) {
    const go = (label: string, sign: string, to: number) =>
      html`<button aria-label=${label} title=${label} @click=${() => this.#choose(to)}>${sign}</button>`;
    const views = (["list", "table", "sequence"] as const).filter((view) => view !== "sequence" || this.#sequence);
    return html`<div class="row">
      <div class="segments">
        ${go("First step", "«", 0)} ${go("Previous step", "‹", this.step - 1)} ${go("Next step", "›", this.step + 1)}
        ${go("Last step", "»", Infinity)}
      </div>
      <span class="position small"
        >Step ${formatCount(this.#numberOf(this.step))} of ${formatCount(this.#numberOf())}</span
      >
      <input
        class="grow"
        type="range"
        aria-label="Step"
        .max=${String(steps.length)}
        .value=${live(String(this.step))}
        @input=${(event: InputEvent) => this.#choose((event.target as HTMLInputElement).valueAsNumber)}
      />
      <div class="segments">
        ${views.map(
          (view) =>
            html`<button aria-pressed=${view === this.view} @click=${() => (this.view = view)}>${VIEWS[view]}</button>`,
        )}
      </div>
    </div>`;
  }

  #steps(trace: Trace) {
    const rows = this.#rows[this.view];
    const { indices, above, below } = rows.window;
    const sequence = this.view === "sequence" ? this.#sequence : undefined;
    const chart = sequence && renderSequence(sequence);
    const option = (number: number) =>
      html`<div
        id="step-${number}"
        class=${chart ? "event" : "step"}
        role="option"
        aria-selected=${number === this.step}
        aria-posinset=${number + 1}
        aria-setsize=${rows.count}
        data-loop=${loopPart(trace, number)}
        title=${describeFiring(stepAt(trace, number))}
        @click=${() => this.#choose(number)}
      >
        ${chart ? chart.row(number) : this.#summary(trace, number)}
      </div>`;
    return html`<div
      class="steps scrolls"
      role="listbox"
      aria-label="Steps of the trace"
      aria-activedescendant=${indices.includes(this.step) ? `step-${this.step}` : nothing}
      tabindex="0"
      @keydown=${this.#onKey}
      ${ref(rows.attach)}
    >
      ${chart?.heading}
      <div .style=${`padding: ${above}px 0 ${below}px`}>${indices.map(option)}</div>
    </div>`;
  }

  #summary(trace: Trace, number: number) {
    const { rule, parameters, changes, fails, output } = stepAt(trace, number);
    const shown = changes.filter(({ path }) => !this.hiddenPaths.has(path)).slice(0, 12);
    const otherwise = fails ? "fails" : number === 0 ? "the start state" : changes.length > 0 ? "" : "changes nothing";
    return html`<span class="number muted">${this.#numberOf(number)}</span>
      <span><b>${clip(rule)}</b> <span class="muted mono">${describeValues(parameters)}</span></span>
      <span class="small ${fails ? "bad" : "muted"}">
        ${output?.trim() ? html`<samp class="change mono">${clip(output.trim())}</samp>` : nothing}
        ${shown.map(({ path, after }) => html`<code class="change">${path} = <b>${describeValue(after)}</b></code>`)}
        ${shown.length === 0 ? otherwise : nothing}
      </span>`;
  }

  #state(trace: Trace, columns: Column[]) {
    return html`<div class="state stack scrolls" role="group" aria-label="The state after this step" tabindex="0">
      <form class="row" ?hidden=${!this.watchable} @submit=${this.#watch}>
        <input class="grow mono" name="expression" aria-label="Expression to watch" placeholder="Watch an expression" />
        <button>Watch</button>
      </form>
      ${renderOutput(stepAt(trace, this.step))}
      <unweave-variables hideable .columns=${columns} .step=${this.step} @hide=${this.#hide}></unweave-variables>
      <button class="link small" ?hidden=${this.hiddenPaths.size === 0} @click=${() => (this.hiddenPaths = new Set())}>
        Show ${plural(this.hiddenPaths.size, "hidden variable")}
      </button>
    </div>`;
  }

  #table(trace: Trace, all: Column[]) {
    const rows = this.#rows.table;
    const { indices, above, below } = rows.window;
    const columns = all.toSorted((a, b) => Number(a.isConstant) - Number(b.isConstant)).slice(0, MOST_COLUMNS);
    const cut = all.length - columns.length;
    const cell = (column: Column, number: number) =>
      html`<td class="mono ${changesAt(column, number) ? "changed" : "muted"}">${column.at(number)}</td>`;
    const row = (number: number) =>
      html`<tr aria-selected=${number === this.step} @click=${() => this.#choose(number)}>
        <th scope="row" data-loop=${loopPart(trace, number)}>
          <span class="muted">${this.#numberOf(number)}</span> ${clip(describeFiring(stepAt(trace, number)))}
        </th>
        ${columns.map((column) => cell(column, number))}
      </tr>`;
    const gap = (height: number) => html`<tr aria-hidden="true" .style=${`height: ${height}px`}></tr>`;
    return html`<div
      class="steps scrolls"
      role="group"
      aria-label="Variables against time"
      tabindex="0"
      @keydown=${this.#onKey}
      ${ref(rows.attach)}
    >
      <table>
        <thead>
          <tr>
            <th>Step</th>
            ${columns.map(({ name }) => html`<th class="mono">${name}</th>`)}
            ${cut > 0 ? html`<th>${formatCount(cut)} more: hide some under Steps</th>` : nothing}
          </tr>
        </thead>
        <tbody>
          ${gap(above)} ${indices.map(row)} ${gap(below)}
        </tbody>
      </table>
    </div>`;
  }

  #watch(event: SubmitEvent) {
    event.preventDefault();
    const form = event.target as HTMLFormElement;
    const expression = String(new FormData(form).get("expression")).trim();
    if (expression) this.dispatchEvent(new CustomEvent("watch", { detail: expression }));
    form.reset();
  }

  #hide({ detail: columns }: CustomEvent<Column[]>) {
    const hidden = new Set(this.hiddenPaths);
    for (const { name, isWatch } of columns) {
      if (isWatch) this.dispatchEvent(new CustomEvent("unwatch", { detail: name }));
      else hidden.add(name);
    }
    this.hiddenPaths = hidden;
  }
}

function describeLoop(loopStart: number, last: number): string {
  if (loopStart === last) return "This run stays in its last state for ever.";
  const loop = loopStart + 1 === last ? `step ${last}` : `steps ${loopStart + 1} to ${last}`;
  return `This run never ends (a lasso): it repeats ${loop} for ever, always returning to the state at step ${loopStart}.`;
}

/** A variable that nothing reads is no part of the state, so a loop need not bring it back. */
function describeDrift({ loopStart, steps }: Trace, columns: Column[]): string {
  const names = columns.filter((it) => it.at(loopStart ?? 0) !== it.at(steps.length)).map(({ name }) => name);
  return names.length > 0 ? `Only what nothing reads is different then: ${clip(names.join(", "))}.` : "";
}

declare global {
  interface HTMLElementTagNameMap {
    "unweave-trace": TraceView;
  }
}
