// A trace to step through: as a list beside the state, as a table against time, or as a sequence chart.

import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { keyed } from "lit/directives/keyed.js";
import { live } from "lit/directives/live.js";
import { ref } from "lit/directives/ref.js";
import type { Place } from "../../formats/place";
import type { Trace, Violation } from "../../generated/types";
import { describeEffects, describeFiring } from "../../text/describe";
import { clip, formatCount, plural } from "../../text/format";
import { type Arrow, arrowsOf, numbering, plainChanges, receiptsOf } from "../../text/steps";
import { locate, type Mark } from "../locate";
import { Rows } from "../rows";
import { base } from "../styles";
import { culpritStyles, renderCulprit } from "./culprit";
import { inspect } from "./inspect";
import { outputStyles } from "./output";
import { type Sequence, sequenceOf } from "./sequence";
import { renderSequence, SEQUENCE_ROW, sequenceStyles } from "./sequence-chart";
import { brief, marksOf, renderDetails, renderSummary, stepStyles } from "./step";
import { traceStyles } from "./styles";
import { renderTable, TABLE_HEADING, TABLE_ROW, tableColumns } from "./table";
import { type Column, columnsOf, loopPart, stepAt } from "./timeline";
import "./variables";

const VIEWS = { list: "Steps", table: "Table", sequence: "Sequence" };
const ROW = 48;
const TALL_ROW = 64;
const FIRST_COLUMNS = 5;
const MOST_COLUMNS = 80;
/** The chart of a longer trace starts with only the steps that send or receive. */
const SHORT_TRACE = 30;

/**
 * Fires `locate` for the chosen step. With `watchable` it also fires `watch` and `unwatch` with an expression, and
 * its owner supplies the values in `watches`. It fires `place` whenever its view or its step changes.
 */
@customElement("unweave-trace")
export class TraceView extends LitElement {
  @property({ attribute: false }) trace?: Trace | null;
  @property({ attribute: false }) violation?: Violation | null;
  @property({ attribute: false }) watches: Column[] = [];
  /** Where a new trace opens. */
  @property({ attribute: false }) opening?: Place;
  @property({ type: Boolean }) watchable = false;
  /** The chosen step. 0 is the start, and a new trace opens on its last. */
  @property({ type: Number }) step = 0;
  @state() private view: keyof typeof VIEWS = "list";
  @state() private hiddenPaths = new Set<string>();
  @state() private columnCount = FIRST_COLUMNS;
  @state() private chartsEveryStep = true;

  #columns: Column[] = [];
  #shownColumns: Column[] = [];
  #tableColumns?: Column[];
  #unrelated = 0;
  #receipts = new Map<number | null, Arrow[]>();
  #laneAt?: (node: number) => number;
  #sequence?: Sequence;
  #numberOf: (entries?: number) => number = () => 0;
  #mustReveal = false;
  readonly #rows = {
    list: new Rows(this, ROW),
    table: new Rows(this, TABLE_ROW, TABLE_HEADING),
    sequence: new Rows(this, SEQUENCE_ROW, SEQUENCE_ROW),
  };

  static override styles = [base, traceStyles, sequenceStyles, stepStyles, outputStyles, culpritStyles];

  override willUpdate(changed: PropertyValues): void {
    const { trace } = this;
    if (!trace) return;
    if (changed.has("trace")) {
      this.#columns = columnsOf(trace);
      this.#numberOf = numbering(trace);
      this.#receipts = receiptsOf(arrowsOf(trace));
      this.#unrelated = trace.steps.filter(({ unrelated }) => unrelated).length;
      this.#rows.list.height = trace.steps.some(({ contents, sends }) => contents ?? sends) ? TALL_ROW : ROW;
      this.step = trace.steps.length;
      this.chartsEveryStep = trace.steps.length <= SHORT_TRACE;
      this.columnCount = FIRST_COLUMNS;
      if (trace.nodes.length === 0 && this.view === "sequence") this.view = "list";
    }
    if (changed.has("trace") || changed.has("chartsEveryStep"))
      this.#sequence = sequenceOf(trace, this.chartsEveryStep);
    if (changed.has("trace") || changed.has("hiddenPaths")) {
      this.#shownColumns = this.#columns.filter(({ name }) => !this.hiddenPaths.has(name));
      this.#tableColumns = undefined;
    }
    if (changed.has("trace") || changed.has("opening")) this.#goTo(this.opening ?? {});
    this.#mustReveal ||= ["trace", "step", "view", "chartsEveryStep"].some((name) => changed.has(name));
  }

  #goTo({ view, step }: Place) {
    if (step !== undefined) this.step = Math.min(step, this.trace?.steps.length ?? 0);
    if (view && (view !== "sequence" || this.#sequence)) this.view = view === "steps" ? "list" : view;
  }

  override updated(changed: PropertyValues): void {
    if (changed.has("trace") || changed.has("step") || changed.has("view")) {
      const detail: Place = { view: this.view === "list" ? "steps" : this.view, step: this.step };
      this.dispatchEvent(new CustomEvent("place", { detail }));
    }
    // A hidden list cannot scroll. It is updated again when it gets a size.
    if (!this.#mustReveal || this.clientHeight === 0 || !this.trace) return;
    this.#mustReveal = false;
    const rows = this.#rows[this.view];
    rows.reveal(this.#charted?.rowOf[this.step] ?? this.step);
    const { node } = stepAt(this.trace, this.step);
    if (node !== undefined && this.#laneAt && this.#charted?.lanes.includes(node))
      rows.revealColumn(this.#laneAt(node));
  }

  /** A rendezvous is on its sender's row. */
  #receiptsOf(entry: number) {
    return this.#receipts.get(entry)?.filter(({ sent }) => sent < entry) ?? [];
  }

  get #charted() {
    return this.view === "sequence" ? this.#sequence : undefined;
  }

  /** What the editor should highlight for the chosen step. */
  get marks(): Mark[] {
    const { trace, step, violation } = this;
    if (!trace) return [];
    const firing = stepAt(trace, step);
    const marks = marksOf(trace, firing);
    const fault = step === trace.steps.length && (violation?.conjunct?.location ?? violation?.location);
    if (fault) marks.splice(firing.fails ? 0 : marks.length, 0, { location: fault, look: "fault" });
    const columns = this.#columns;
    return marks.map((mark) => ({ ...mark, inspect: (hovered) => inspect(hovered, columns, firing, step) }));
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
    const { rows, rowOf } = this.#charted ?? {};
    const row = rowOf?.[this.step] ?? 0;
    this.#choose(rows ? (rows[Math.max(row + move, 0)] ?? Infinity) : this.step + move);
  }

  override render() {
    const { trace, violation } = this;
    if (!trace) return nothing;
    this.#rows[this.view].count = this.#charted?.rows.length ?? trace.steps.length + 1;
    return html`<div class="trace stack">
      ${violation ? renderCulprit(this, violation) : nothing} ${this.#controls(trace)}
      ${trace.loopStart === null ? nothing : html`<p class="callout small">${describeLoop(this.#numberOf(trace.loopStart), this.#numberOf())} ${describeDrift(trace, this.#columns)}</p>`}
      <div class="body ${this.view === "list" ? "" : "wide"}" .style=${`--row: ${this.#rows.list.height}px`}>
        ${
          this.view === "table"
            ? this.#table(trace)
            : keyed(this.view, [this.#steps(trace), this.#charted ? this.#caption(trace) : this.#state(trace)])
        }
      </div>
      <p class="muted small" ?hidden=${this.#unrelated === 0}>
        ${plural(this.#unrelated, "step")}, in grey italics, did not contribute to the failure.
      </p>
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
    const sequence = this.#charted;
    const viewport = { width: rows.width, rows: indices, step: this.step, numberOf: this.#numberOf };
    const chart = sequence && renderSequence(trace, sequence, viewport);
    this.#laneAt = chart?.x;
    const entries = indices.map((row) => sequence?.rows[row] ?? row);
    const option = (row: number, position: number) => {
      const entry = entries[position] ?? 0;
      const firing = stepAt(trace, entry);
      return html`<div
        id="step-${entry}"
        class="${chart ? "event" : "step"} ${firing.unrelated ? "unrelated" : ""}"
        role="option"
        aria-selected=${entry === this.step}
        aria-posinset=${row + 1}
        aria-setsize=${rows.count}
        data-loop=${loopPart(trace, entry)}
        title=${describeFiring(firing) + (firing.unrelated ? ", which did not contribute" : "")}
        @click=${() => this.#choose(entry)}
      >
        ${
          chart?.renderRow(row) ??
          html`<span class="number muted">${this.#numberOf(entry)}</span>
            ${renderSummary(trace, firing, { hiddenPaths: this.hiddenPaths, isTall: rows.height === TALL_ROW, received: this.#receiptsOf(entry) })}`
        }
      </div>`;
    };
    return html`<div
      class="steps scrolls"
      role="listbox"
      aria-label="Steps of the trace"
      aria-activedescendant=${entries.includes(this.step) ? `step-${this.step}` : nothing}
      tabindex="0"
      @keydown=${this.#onKey}
      ${ref(rows.attach)}
    >
      ${chart?.heading}
      <div .style=${`padding: ${above}px 0 ${below}px`}>${indices.map(option)}</div>
    </div>`;
  }

  #state(trace: Trace) {
    const firing = stepAt(trace, this.step);
    const causes = this.step === trace.steps.length ? trace.dependsOn.slice(0, 2) : [];
    return html`<div class="state stack scrolls" role="group" aria-label="The state after this step" tabindex="0">
      <form class="row" ?hidden=${!this.watchable} @submit=${this.#watch}>
        <input class="grow mono" name="expression" aria-label="Expression to watch" placeholder="Watch an expression" />
        <button>Watch</button>
      </form>
      ${renderDetails(firing)}
      <unweave-variables
        hideable
        .columns=${this.#shownColumns}
        .watches=${this.watches}
        .step=${this.step}
        .firing=${firing}
        .revealed=${causes}
        @hide=${this.#hide}
      ></unweave-variables>
      <button class="link small" ?hidden=${this.hiddenPaths.size === 0} @click=${() => (this.hiddenPaths = new Set())}>
        Show ${plural(this.hiddenPaths.size, "hidden variable")}
      </button>
    </div>`;
  }

  /** What the chart has no room to say about the chosen step. */
  #caption(trace: Trace) {
    const firing = stepAt(trace, this.step);
    const toggle = () => (this.chartsEveryStep = !this.chartsEveryStep);
    return html`<div class="caption small" role="group" aria-label="The chosen step" tabindex="0">
      <div class="row">
        <b class="grow">${clip(brief(describeFiring(firing)))}</b>
        <label ?hidden=${this.#sequence?.arrows.length === 0}>
          <input type="checkbox" .checked=${this.chartsEveryStep} @change=${toggle} /> Steps without messages
        </label>
      </div>
      ${renderDetails(firing)} <code>${clip(describeEffects(plainChanges(firing).slice(0, 12)), 600)}</code>
    </div>`;
  }

  #table(trace: Trace) {
    const rows = this.#rows.table;
    const all = (this.#tableColumns ??= tableColumns(trace, this.#shownColumns));
    const columns = all.slice(0, this.columnCount);
    const view = { rows, step: this.step, numberOf: this.#numberOf, choose: (step: number) => this.#choose(step) };
    const first = trace.dependsOn.length > 0 ? "those that the failure depends on" : "those that change";
    return html`<div
        class="steps scrolls"
        role="group"
        aria-label="Variables against time"
        tabindex="0"
        @keydown=${this.#onKey}
        ${ref(rows.attach)}
      >
        ${renderTable(trace, [...this.watches, ...columns], view)}
      </div>
      <p class="muted small" ?hidden=${columns.length === all.length}>
        ${columns.length} of ${plural(all.length, "variable")}, starting from ${first}.
        ${
          this.columnCount < MOST_COLUMNS
            ? html`<button class="link" @click=${() => (this.columnCount *= 2)}>Show more</button>`
            : "To see others, watch them or hide some under Steps."
        }
      </p>`;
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
