// Every rule against every rule. Only the cells in view exist.

import { css, html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import { ref } from "lit/directives/ref.js";
import { RELATIONS } from "../../text/describe";
import { clip } from "../../text/format";
import { Rows } from "../rows";
import { base } from "../styles";
import { type Axis, type Cell, isSameAxis, type Relations, SIGNS, signStyles } from "./relations";

const WIDTH = 34;
const HEIGHT = 26;
const MOST_INSTANCES = 200;

/** Fires `choose` with a cell. */
@customElement("unweave-matrix")
export class Matrix extends LitElement {
  @property({ attribute: false }) relations!: Relations;
  @property({ attribute: false }) chosen?: Cell;
  @property({ attribute: false }) reversible: number[] = [];
  @state() private expanded = new Set<number>();
  @query(".grid") private grid?: HTMLElement;
  @query(".corner") private corner?: HTMLElement;
  readonly #rows = new Rows(this, HEIGHT, HEIGHT);
  #axes: Axis[] = [];

  static override styles = [
    base,
    signStyles,
    css`
      :host {
        container-type: inline-size;
      }
      .grid {
        max-height: min(46vh, 560px);
        overflow-anchor: none;
        --label: min(280px, 48cqw);
      }
      [role="row"] {
        display: flex;

        height: ${HEIGHT}px;
      }
      .top {
        position: sticky;
        top: 0;
        z-index: 2;
        background: var(--surface);
      }
      .label {
        position: sticky;
        left: 0;
        z-index: 1;
        display: flex;
        align-items: center;
        gap: 5px;
        width: var(--label);
        padding-right: 6px;
        background: var(--surface);
        white-space: nowrap;
      }
      .label.expandable {
        cursor: pointer;
      }
      .label .number {
        min-width: 20px;
      }
      .fold {
        flex: none;
        width: 10px;
      }
      .name {
        overflow: hidden;
        text-overflow: ellipsis;
      }
      .label.first,
      .column.first {
        color: var(--accent);
        font-weight: 600;
      }
      .column.second {
        color: var(--text);
        font-weight: 700;
        box-shadow: inset 0 -3px var(--series-1);
      }
      .column {
        width: ${WIDTH}px;
        font-size: 11px;
        line-height: ${HEIGHT}px;
        text-align: center;
      }
      .cell {
        display: flex;
        gap: 1px;
        width: ${WIDTH}px;
        padding: 2px;
        border-radius: 4px;
        cursor: pointer;
      }
      .cell .sign {
        flex: 1;
        height: auto;
      }
      .cell:hover {
        background: var(--edge);
      }
      .cell[aria-selected="true"] {
        background: var(--text);
      }
    `,
  ];

  override willUpdate(changed: PropertyValues): void {
    if (changed.has("relations")) this.expanded = new Set();
    this.#axes = this.relations.report.rules.flatMap(({ instances }, rule) => [
      { rule },
      ...(this.expanded.has(rule) ? instances.slice(0, MOST_INSTANCES).map((_, instance) => ({ rule, instance })) : []),
    ]);
    this.#rows.count = this.#axes.length;
  }

  #choose(cell: Cell) {
    this.dispatchEvent(new CustomEvent("choose", { detail: cell }));
  }

  #toggle(rule: number) {
    const expanded = new Set(this.expanded);
    if (!expanded.delete(rule) && this.relations.instanceCount(rule) > 1) expanded.add(rule);
    this.expanded = expanded;
  }

  /** The chosen row and column, or -1. */
  get #place(): [number, number] {
    const indexOf = (axis?: Axis) => this.#axes.findIndex((each) => isSameAxis(each, axis));
    return [indexOf(this.chosen?.[0]), indexOf(this.chosen?.[1])];
  }

  #onKey(event: KeyboardEvent) {
    const moves: Record<string, [number, number]> = {
      ArrowUp: [-1, 0],
      ArrowDown: [1, 0],
      ArrowLeft: [0, -1],
      ArrowRight: [0, 1],
      PageUp: [-10, 0],
      PageDown: [10, 0],
      Home: [0, -Infinity],
      End: [0, Infinity],
      Enter: [0, 0],
    };
    const move = moves[event.key];
    if (!move || !this.grid) return;
    event.preventDefault();
    const within = (index: number) => Math.max(Math.min(index, this.#axes.length - 1), 0);
    const row = within(this.#place[0] + move[0]);
    const column = within(this.#place[1] + move[1]);
    const rowAxis = this.#axes[row];
    const columnAxis = this.#axes[column];
    if (!rowAxis || !columnAxis) return;
    if (event.key === "Enter") this.#toggle(rowAxis.rule);
    this.#choose([event.key === "Enter" ? { rule: rowAxis.rule } : rowAxis, columnAxis]);
    this.#rows.reveal(row);
    const room = this.grid.clientWidth - (this.corner?.offsetWidth ?? 0);
    this.grid.scrollLeft = Math.max(Math.min(this.grid.scrollLeft, column * WIDTH), (column + 1) * WIDTH - room);
  }

  override render() {
    const axes = this.#axes;
    const { indices, above, below } = this.#rows.window;
    const first = Math.max(Math.floor((this.grid?.scrollLeft ?? 0) / WIDTH) - 2, 0);
    const columns = axes.slice(first, first + Math.ceil((this.grid?.clientWidth ?? 0) / WIDTH) + 4);
    const rowStyle = `width: calc(var(--label) + ${axes.length * WIDTH}px)`;
    const skipped = html`<div role="none" .style=${`width: ${first * WIDTH}px`}></div>`;
    const [chosenRow, chosenColumn] = this.#place;
    const isInView = indices.includes(chosenRow) && chosenColumn >= first && chosenColumn < first + columns.length;
    const heading = (axis: Axis, offset: number) =>
      html`<div
        role="columnheader"
        class="column muted ${first + offset === chosenColumn ? "second" : ""}"
        title=${this.relations.name(axis)}
      >
        ${numberOf(axis)}
      </div>`;
    const row = (index: number, axis = axes[index]) =>
      axis &&
      html`<div role="row" aria-rowindex=${index + 2} .style=${rowStyle}>
        ${this.#label(axis, index === chosenRow)} ${skipped}
        ${columns.map((column, offset) => this.#cell([axis, column], first + offset, index === chosenRow && first + offset === chosenColumn))}
      </div>`;
    return html`<div
      class="grid scrolls"
      role="grid"
      aria-label="Dependence of rules. Enter folds and unfolds a ruleset."
      aria-rowcount=${axes.length + 1}
      aria-colcount=${axes.length + 1}
      aria-activedescendant=${isInView ? "chosen" : nothing}
      tabindex="0"
      @keydown=${this.#onKey}
      ${ref(this.#rows.attach)}
    >
      <div role="row" class="top" aria-rowindex="1" .style=${rowStyle}>
        <div role="columnheader" class="label corner muted small">Rule</div>
        ${skipped} ${columns.map(heading)}
      </div>
      <div role="rowgroup" .style=${`padding: ${above}px 0 ${below}px`}>${indices.map((index) => row(index))}</div>
    </div>`;
  }

  #label(axis: Axis, isChosen: boolean) {
    const { rule, instance } = axis;
    const { name = "", instances = [], visibility } = this.relations.report.rules[rule] ?? {};
    const isRule = instance === undefined;
    const isExpandable = isRule && instances.length > 1;
    return html`<div
      role="rowheader"
      class="label small ${isChosen ? "first" : ""} ${isExpandable ? "expandable" : ""}"
      aria-expanded=${isExpandable ? this.expanded.has(rule) : nothing}
      title=${this.relations.name(axis)}
      @click=${() => isExpandable && this.#toggle(rule)}
    >
      <span class="fold muted" aria-hidden="true">${isExpandable ? (this.expanded.has(rule) ? "▾" : "▸") : ""}</span>
      <span class="number muted">${numberOf(axis)}</span>
      <span class="name ${isRule ? "" : "muted"}">${isRule ? clip(name) : instances[instance]}</span>
      ${isRule && visibility === "visible" ? html`<span role="img" aria-label="visible">◉</span>` : nothing}
      ${isRule && this.reversible.includes(rule) ? html`<span role="img" aria-label="reversible">↺</span>` : nothing}
    </div>`;
  }

  #cell(cell: Cell, column: number, isChosen: boolean) {
    const halves = this.relations.isVoid(cell) ? [] : this.relations.halves(cell);
    const [same = "the same rule", different] = halves.map((relation) => RELATIONS[relation]);
    const answer = different ? `${same} for the same parameters, ${different} for different ones` : same;
    return html`<div
      role="gridcell"
      class="cell"
      id=${isChosen ? "chosen" : nothing}
      aria-colindex=${column + 2}
      aria-selected=${isChosen}
      title="${this.relations.name(cell[0])} and ${this.relations.name(cell[1])}: ${answer}"
      @click=${() => this.#choose(cell)}
    >
      ${halves.map((relation) => html`<span class="sign ${relation}" aria-hidden="true">${SIGNS[relation]}</span>`)}
    </div>`;
  }
}

const numberOf = ({ rule, instance }: Axis) => (instance === undefined ? `${rule + 1}` : `${rule + 1}.${instance + 1}`);
