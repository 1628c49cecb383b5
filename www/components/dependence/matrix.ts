// Every rule against every rule. Only the cells in view exist, and very small ones are drawn as a picture.

import { css, html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import { ref } from "lit/directives/ref.js";
import { RELATIONS } from "../../text/describe";
import { clip } from "../../text/format";
import { Rows } from "../rows";
import { base } from "../styles";
import { PICTURE_HEADING, pictureStyles, renderPicture } from "./picture";
import { type Axis, type Cell, isSameAxis, type Relations, SIGNS, signStyles } from "./relations";
import { FULL_SIZE, Zoom } from "./zoom";

const MOST_INSTANCES = 200;

/** Fires `choose` with a cell. */
@customElement("unweave-matrix")
export class Matrix extends LitElement {
  @property({ attribute: false }) relations!: Relations;
  @property({ attribute: false }) chosen?: Cell;
  @property({ attribute: false }) reversible: number[] = [];
  @state() private expanded = new Set<number>();
  @state() private hovered?: Cell;
  @query(".grid") private grid?: HTMLElement;
  readonly #rows = new Rows(this, FULL_SIZE.height);
  readonly #zoom = new Zoom(this, () => void this.updateComplete.then(() => this.#reveal(...this.#place)));
  #axes: Axis[] = [];

  static override styles = [
    base,
    signStyles,
    pictureStyles,
    css`
      :host {
        contain: inline-size;
      }
      .grid {
        overflow-anchor: none;
      }
      .zoom.row {
        flex-wrap: nowrap;
        margin-bottom: 6px;
        white-space: nowrap;
      }
      [role="row"] {
        display: flex;
        height: var(--height);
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
        width: var(--width);
        font-size: 11px;
        line-height: var(--height);
        text-align: center;
      }
      .cell {
        display: flex;
        gap: 1px;
        width: var(--width);
        padding: 2px;
        border-radius: 4px;
        cursor: pointer;
      }
      .cell .sign {
        flex: 1;
        min-width: 0;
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
    const zoom = this.#zoom;
    zoom.count = this.relations.report.rules.length;
    const isExpanded = (rule: number) => zoom.isLegible && this.expanded.has(rule);
    this.#axes = this.relations.report.rules.flatMap(({ instances }, rule) => [
      { rule },
      ...(isExpanded(rule) ? instances.slice(0, MOST_INSTANCES).map((_, instance) => ({ rule, instance })) : []),
    ]);
    this.#rows.count = this.#axes.length;
    this.#rows.height = zoom.size.height;
    this.#rows.header = zoom.isLegible ? zoom.size.height : PICTURE_HEADING;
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
    const indexOf = (axis?: Axis) =>
      this.#zoom.isLegible ? this.#axes.findIndex((each) => isSameAxis(each, axis)) : (axis?.rule ?? -1);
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
    if (this.#zoom.takeKey(event) || !move) return;
    event.preventDefault();
    this.hovered = undefined;
    const within = (index: number) => Math.max(Math.min(index, this.#axes.length - 1), 0);
    const row = within(this.#place[0] + move[0]);
    const column = within(this.#place[1] + move[1]);
    const rowAxis = this.#axes[row];
    const columnAxis = this.#axes[column];
    if (!rowAxis || !columnAxis) return;
    if (event.key === "Enter") this.#toggle(rowAxis.rule);
    this.#choose([event.key === "Enter" ? { rule: rowAxis.rule } : rowAxis, columnAxis]);
    this.#reveal(row, column);
  }

  #reveal(row: number, column: number) {
    if (!this.grid || row < 0 || column < 0) return;
    const { width } = this.#zoom.size;
    const room = this.grid.clientWidth - this.#zoom.label;
    this.#rows.reveal(row);
    this.grid.scrollLeft = Math.max(Math.min(this.grid.scrollLeft, column * width), (column + 1) * width - room);
  }

  override render() {
    const zoom = this.#zoom;
    const { size, isLegible } = zoom;
    const table = isLegible ? this.#table() : undefined;
    const count = isLegible ? this.#axes.length + 1 : nothing;
    const pointed = this.hovered ?? this.chosen;
    const point = (cell: Cell | undefined, isClick: boolean) =>
      cell && isClick ? this.#choose(cell) : (this.hovered = cell);
    const keys = isLegible
      ? "Enter folds and unfolds a ruleset."
      : "Arrows choose a pair, and plus zooms in to a table.";
    return html`${zoom.render(pointed ? this.#describe(pointed) : "The keys +, − and 0 zoom too.")}
      <div
        class="grid scrolls"
        role=${isLegible ? "grid" : "application"}
        aria-label="Dependence of rules. ${keys}"
        aria-rowcount=${count}
        aria-colcount=${count}
        aria-activedescendant=${table?.showsChosen ? "chosen" : nothing}
        tabindex="0"
        .style=${`max-height: ${zoom.height}px; --label: ${zoom.label}px; --width: ${size.width}px; --height: ${size.height}px`}
        @keydown=${this.#onKey}
        ${ref(this.#rows.attach)}
      >
        ${table?.rows ?? renderPicture(this.relations, size, this.chosen, point)}
      </div>
      <p class="unseen" aria-live="polite">${!isLegible && this.chosen ? this.#describe(this.chosen) : nothing}</p>`;
  }

  #table() {
    const axes = this.#axes;
    const { width } = this.#zoom.size;
    const { indices, above, below } = this.#rows.window;
    const first = Math.max(Math.floor((this.grid?.scrollLeft ?? 0) / width) - 2, 0);
    const columns = axes.slice(first, first + Math.ceil((this.grid?.clientWidth ?? 0) / width) + 4);
    const rowStyle = `width: calc(var(--label) + ${axes.length * width}px)`;
    const skipped = html`<div role="none" .style=${`width: ${first * width}px`}></div>`;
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
    const rows = html`<div role="row" class="top" aria-rowindex="1" .style=${rowStyle}>
        <div role="columnheader" class="label muted small">Rule</div>
        ${skipped} ${columns.map(heading)}
      </div>
      <div role="rowgroup" .style=${`padding: ${above}px 0 ${below}px`}>${indices.map((index) => row(index))}</div>`;
    return { rows, showsChosen: isInView };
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

  #halves(cell: Cell) {
    return this.relations.isVoid(cell) ? [] : this.relations.halves(cell);
  }

  #describe(cell: Cell) {
    const [same = "the same rule", different] = this.#halves(cell).map((relation) => RELATIONS[relation]);
    const answer = different ? `${same} for the same parameters, ${different} for different ones` : same;
    return `${this.relations.name(cell[0])} and ${this.relations.name(cell[1])}: ${answer}`;
  }

  #cell(cell: Cell, column: number, isChosen: boolean) {
    return html`<div
      role="gridcell"
      class="cell"
      id=${isChosen ? "chosen" : nothing}
      aria-colindex=${column + 2}
      aria-selected=${isChosen}
      title=${this.#describe(cell)}
      @click=${() => this.#choose(cell)}
    >
      ${this.#halves(cell).map((relation) => html`<span class="sign ${relation}" aria-hidden="true">${SIGNS[relation]}</span>`)}
    </div>`;
  }
}

const numberOf = ({ rule, instance }: Axis) => (instance === undefined ? `${rule + 1}` : `${rule + 1}.${instance + 1}`);
