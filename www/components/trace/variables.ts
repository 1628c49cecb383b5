// The state at one step as a tree, open where something has just changed.

import { css, html, LitElement, nothing, type PropertyValues, type TemplateResult } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import type { Step } from "../../generated/types";
import { describeValue } from "../../text/describe";
import { clip, formatCount } from "../../text/format";
import { plainChanges, prefixesOf } from "../../text/steps";
import { base } from "../styles";
import { changesAt, type Column } from "./timeline";
import { type Branch, fieldsOf, liesIn, splitElement, treeOf } from "./tree";

const MOST_ROWS = 300;
const MOST_ELEMENTS = 40;
/** A state with no more scalars than this is shown whole. */
const SMALL = 16;
/** With no more variables than this, as when one record holds the whole state, each starts open. */
const FEW_VARIABLES = 2;

/** With `hideable`, it fires `hide` with the columns that the user wants out of the way. */
@customElement("unweave-variables")
export class Variables extends LitElement {
  @property({ attribute: false }) columns: Column[] = [];
  @property({ attribute: false }) watches: Column[] = [];
  @property({ type: Number }) step = 0;
  /** The step with that number. */
  @property({ attribute: false }) firing?: Step;
  /** The paths of further branches to open. */
  @property({ attribute: false }) revealed: string[] = [];
  @property({ type: Boolean }) hideable = false;
  @state() private filter = "";
  /** The branches that the user has opened or closed. */
  @state() private toggled = new Map<string, boolean>();

  #tree: Branch[] = [];
  /** What the step changed. An element that only moved is not among it. */
  #changed = new Set<string>();
  #changedBranches = new Set<string>();
  #room = 0;
  #cut = 0;

  static override styles = [
    base,
    css`
      .row {
        margin-bottom: 4px;
      }
      input {
        width: 80px;
      }
      table[aria-label="Variables"] {
        table-layout: fixed;
      }
      th,
      td {
        padding: 1px 6px;
        height: 26px;
        overflow-wrap: anywhere;
      }
      .hide {
        width: 28px;
        padding: 0;
      }
      button.quiet {
        min-height: 24px;
        padding: 0 8px;
        color: var(--muted);
      }
      button.fold {
        display: block;
        width: 100%;
        padding: 0;
        overflow: hidden;
        color: var(--text);
        text-align: start;
        text-overflow: ellipsis;
        white-space: nowrap;
      }
      .fold::before {
        content: "";
        display: inline-block;
        margin: 0 3px 0 1px;
        border: 4px solid transparent;
        border-left: 6px solid var(--muted);
      }
      .fold[aria-expanded="true"]::before {
        transform: translate(-2px, 2px) rotate(90deg);
      }
      .changed {
        background: var(--warn-wash);
      }
      .watch th {
        color: var(--accent);
      }
      .records {
        overflow-x: auto;
      }
      .records :is(th, td) {
        height: 22px;
        font-size: 12px;
        overflow-wrap: normal;
      }
      .records th[scope="row"] {
        position: sticky;
        left: 0;
        background: var(--surface);
      }
      .records tr:last-child > * {
        border: 0;
      }
    `,
  ];

  override willUpdate(changed: PropertyValues): void {
    if (changed.has("columns")) this.#tree = treeOf(this.columns);
    // What was closed to get it out of the way opens again for a change.
    if (changed.has("step")) this.toggled = new Map([...this.toggled].filter(([, isOpen]) => isOpen));
    this.#changed = new Set(this.firing && plainChanges(this.firing).map(({ path }) => path));
    const paths = [...this.#changed, ...(this.firing?.contents ?? []).map(({ path }) => path)];
    this.#changedBranches = new Set(paths.flatMap(prefixesOf));
  }

  /** A table of records may be wider than the view, and must not hide what has changed. */
  override updated(changed: PropertyValues): void {
    if (!changed.has("firing")) return;
    for (const records of this.renderRoot.querySelectorAll(".records")) {
      const cell = records.querySelector(".changed");
      if (cell) records.scrollLeft += cell.getBoundingClientRect().right - records.getBoundingClientRect().right;
    }
  }

  override render() {
    const wanted = this.filter.trim().toLowerCase();
    const matches = ({ name }: Column) => name.toLowerCase().includes(wanted);
    const found = wanted ? this.columns.filter((column) => matches(column) && column.at(this.step) !== null) : [];
    const watches = this.watches.filter(matches);
    this.#room = MOST_ROWS;
    this.#cut = 0;
    const branches = wanted ? found.map(leafOf) : this.#tree;
    const rows = [...watches.map(leafOf), ...branches].flatMap((branch) => this.#rows(branch, "", 0));
    return html`
      <div class="row" ?hidden=${this.columns.length <= 12 && !wanted}>
        <input
          class="grow"
          type="search"
          aria-label="Filter variables"
          placeholder="Filter variables"
          @input=${(event: InputEvent) => (this.filter = (event.target as HTMLInputElement).value)}
        />
        <button ?hidden=${!wanted || !this.hideable} @click=${() => this.#hide([...watches, ...found])}>
          Hide these
        </button>
      </div>
      <table aria-label="Variables">
        <colgroup>
          <col />
          <col />
          ${this.hideable ? html`<col class="hide" />` : nothing}
        </colgroup>
        ${rows}
      </table>
      <p class="muted small" ?hidden=${this.#cut === 0}>${formatCount(this.#cut)} more. Use the filter to find them.</p>
    `;
  }

  #rows(branch: Branch, parent: string, depth: number): TemplateResult[] {
    const { path, column, parts, columns } = branch;
    const hasChanged = column?.isWatch ? changesAt(column, this.step) : this.#changedBranches.has(path);
    if (depth > 0 && path.includes("{") && columns.every((it) => it.at(this.step) === null)) return [];
    // In a large state, what has changed must not be among the rows that are cut.
    if (this.#room-- <= (hasChanged ? -MOST_ROWS : 0)) {
      this.#cut += columns.length;
      return [];
    }
    const name = path.slice(parent.length).replace(/^[.:]/, "");
    const indent = `padding-inline-start: ${6 + 12 * depth}px`;
    const verb = column?.isWatch ? "Remove" : "Hide";
    const hide = html`<td class="hide">
      <button class="quiet" title=${verb} aria-label="${verb} ${path}" @click=${() => this.#hide(columns)}>×</button>
    </td>`;
    const row = (cells: TemplateResult, isMarked: boolean) =>
      html`<tr class="${isMarked ? "changed" : ""} ${column?.isWatch ? "watch" : ""}">
        ${cells} ${this.hideable ? hide : nothing}
      </tr>`;
    if (column && parts.length === 0) {
      const heading = html`<th scope="row" class="mono" .style=${indent}>${name}</th>`;
      return [
        row(
          html`${heading}
            <td class="mono">${this.#value(column)}</td>`,
          hasChanged,
        ),
      ];
    }
    const isRevealed = this.revealed.some((other) => liesIn(other, path));
    const hasRoom = this.columns.length <= SMALL || (depth === 0 && this.#tree.length <= FEW_VARIABLES);
    const isOpen = this.toggled.get(path) ?? (hasChanged || isRevealed || hasRoom);
    const toggle = () => (this.toggled = new Map(this.toggled).set(path, !isOpen));
    const summary = isOpen ? column && this.#value(column) : this.#preview(branch);
    const heading = html`<th scope="row" colspan="2" .style=${indent}>
      <button class="quiet fold mono" aria-expanded=${isOpen} title=${path} @click=${toggle}>
        ${name} <span class="muted">${summary}</span>
      </button>
    </th>`;
    const isMarked = isOpen ? this.#changed.has(path) || this.#isCollection(branch) : hasChanged;
    const fields = isOpen && fieldsOf(branch);
    const inner = fields
      ? this.#records(branch, fields, indent)
      : (isOpen ? parts : []).flatMap((part) => this.#rows(part, path, depth + 1));
    return [row(heading, isMarked), ...inner];
  }

  #isCollection({ path }: Branch) {
    return Boolean(this.firing?.contents?.some((content) => content.path === path));
  }

  /** Elements and fields that are undefined throughout are left out. */
  #records(branch: Branch, allFields: string[], indent: string): TemplateResult[] {
    const elements = new Map<string, Map<string, Column>>();
    for (const column of branch.columns) {
      const { element = "", field = "" } = splitElement(branch, column.name) ?? {};
      elements.set(element, (elements.get(element) ?? new Map<string, Column>()).set(field, column));
    }
    const hasChanged = (column?: Column) => this.#changed.has(column?.name ?? "");
    const isTelling = (column?: Column) => hasChanged(column) || isDefined(column?.at(this.step));
    const telling = [...elements].filter(([, cells]) => [...cells.values()].some(isTelling));
    const shown = telling.filter(([, cells], index) => index < MOST_ELEMENTS || [...cells.values()].some(hasChanged));
    shown.length = Math.min(shown.length, MOST_ROWS);
    this.#room -= shown.length;
    this.#cut += (telling.length - shown.length) * allFields.length;
    const fields = allFields.filter((field) => shown.some(([, cells]) => isTelling(cells.get(field))));
    const cell = (column?: Column) =>
      html`<td class="mono ${hasChanged(column) ? "changed" : ""}">${column && this.#value(column, "–")}</td>`;
    const table = html`<div class="records" tabindex="0" role="group" aria-label="Elements of ${branch.path}">
      <table>
        <thead>
          <tr>
            <td></td>
            ${fields.map((field) => html`<th scope="col" class="mono">${field.replace(/^[.:]/, "") || "at"}</th>`)}
          </tr>
        </thead>
        ${shown.map(
          ([element, cells]) =>
            html`<tr>
              <th scope="row" class="mono muted">${element.slice(1, -1)}</th>
              ${fields.map((field) => cell(cells.get(field)))}
            </tr>`,
        )}
      </table>
    </div>`;
    const content = shown.length > 0 ? table : html`<span class="muted mono">${this.#preview(branch)}</span>`;
    return [
      html`<tr>
        <td colspan=${this.hideable ? 3 : 2} .style=${indent}>${content}</td>
      </tr>`,
    ];
  }

  #preview({ columns }: Branch): string {
    const values = columns.map((column) => column.at(this.step));
    const defined = values.filter(isDefined);
    return clip(defined.slice(0, 20).join(", "), 100) || (values.includes("undefined") ? "undefined" : "empty");
  }

  #value(column: Column, nothingThere = "undefined") {
    const show = (step: number) => describeValue(column.at(step)).replace(/^undefined$/, nothingThere);
    const hasChanged = column.isWatch ? changesAt(column, this.step) : this.#changed.has(column.name);
    return hasChanged
      ? html`<span class="muted">${show(this.step - 1)} →</span> <b>${show(this.step)}</b>`
      : show(this.step);
  }

  #hide(columns: Column[]) {
    this.dispatchEvent(new CustomEvent("hide", { detail: columns }));
  }
}

const isDefined = (value?: string | null) => Boolean(value) && value !== "undefined";
const leafOf = (column: Column): Branch => ({ path: column.name, column, parts: [], columns: [column] });

declare global {
  interface HTMLElementTagNameMap {
    "unweave-variables": Variables;
  }
}
