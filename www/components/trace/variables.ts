// The state at one step, with what has just changed highlighted.

import { css, html, LitElement, nothing } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { describeValue } from "../../text/describe";
import { formatCount } from "../../text/format";
import { base } from "../styles";
import { changesAt, type Column } from "./timeline";

const MOST_ROWS = 300;

/** With `hideable`, it fires `hide` with the columns that the user wants out of the way. */
@customElement("unweave-variables")
export class Variables extends LitElement {
  @property({ attribute: false }) columns: Column[] = [];
  @property({ type: Number }) step = 0;
  @property({ type: Boolean }) hideable = false;
  @state() private filter = "";

  static override styles = [
    base,
    css`
      .row {
        margin-bottom: 4px;
      }
      input {
        width: 80px;
      }
      th,
      td {
        padding: 1px 6px;
        height: 26px;
      }
      th {
        min-width: calc(15ch + 12px);
      }
      td:last-child:has(button) {
        width: 28px;
        padding: 0;
      }
      button.quiet {
        min-height: 24px;
        padding: 0 8px;
        color: var(--muted);
      }
      .changed {
        background: var(--warn-wash);
      }
      .watch th {
        color: var(--accent);
      }
    `,
  ];

  override render() {
    const wanted = this.filter.trim().toLowerCase();
    const present = this.columns.filter(
      (column) =>
        column.name.toLowerCase().includes(wanted) && (column.at(this.step) !== null || changesAt(column, this.step)),
    );
    // In a large state, what has changed must not be among the rows that are cut.
    const rows = present.filter((column, index) => index < MOST_ROWS || changesAt(column, this.step));
    const shown = rows.slice(0, 2 * MOST_ROWS);
    return html`
      <div class="row" ?hidden=${this.columns.length <= 12 && !wanted}>
        <input
          class="grow"
          type="search"
          aria-label="Filter variables"
          placeholder="Filter variables"
          @input=${(event: InputEvent) => (this.filter = (event.target as HTMLInputElement).value)}
        />
        <button ?hidden=${!wanted || !this.hideable} @click=${() => this.#hide(present)}>Hide these</button>
      </div>
      <table aria-label="Variables">
        ${shown.map((column) => this.#row(column))}
      </table>
      <p class="muted small" ?hidden=${shown.length === present.length}>
        ${formatCount(present.length - shown.length)} more. Use the filter to find them.
      </p>
    `;
  }

  #row(column: Column) {
    const changed = changesAt(column, this.step);
    const value = describeValue(column.at(this.step));
    const verb = column.isWatch ? "Remove" : "Hide";
    const hide = () => this.#hide([column]);
    const button = html`<button class="quiet" title=${verb} aria-label="${verb} ${column.name}" @click=${hide}>
      ×
    </button>`;
    return html`<tr class="${changed ? "changed" : ""} ${column.isWatch ? "watch" : ""}">
      <th scope="row" class="mono">${column.name}</th>
      <td class="mono">
        ${changed ? html`<span class="muted">${describeValue(column.at(this.step - 1))} →</span> <b>${value}</b>` : value}
      </td>
      ${this.hideable ? html`<td>${button}</td>` : nothing}
    </tr>`;
  }

  #hide(columns: Column[]) {
    this.dispatchEvent(new CustomEvent("hide", { detail: columns }));
  }
}

declare global {
  interface HTMLElementTagNameMap {
    "unweave-variables": Variables;
  }
}
