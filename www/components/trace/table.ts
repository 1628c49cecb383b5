// Variables against time, starting from those that the failure depends on.

import { html } from "lit";
import type { Trace } from "../../generated/types";
import { clip } from "../../text/format";
import type { Rows } from "../rows";
import { actorOf, brief, briefChoices } from "./step";
import { changesAt, type Column, loopPart, stepAt } from "./timeline";
import { liesIn } from "./tree";

export const TABLE_ROW = 26;
export const TABLE_HEADING = 54;

/** The columns, the most telling first. A multiset or a queue is one, which says what came and went. */
export function tableColumns(trace: Trace, variables: Column[]): Column[] {
  const collections = new Set<string>();
  const told = new Set<string | undefined>();
  for (const { changes, contents = [] } of trace.steps) {
    for (const content of contents) {
      collections.add(content.path);
      content.changes.forEach((index) => told.add(changes[index]?.path));
    }
  }
  const collection = (name: string): Column => ({
    name,
    isConstant: false,
    isEvents: true,
    at(step) {
      const { removed = [], added = [] } = stepAt(trace, step).contents?.find(({ path }) => path === name) ?? {};
      return [...removed.map((it) => `− ${brief(it)}`), ...added.map((it) => `+ ${brief(it)}`)].join(" ");
    },
  });
  const paths = [...collections].filter((path) => variables.some(({ name }) => liesIn(name, path)));
  const columns = [...variables.filter(({ name }) => !told.has(name)), ...paths.map(collection)];
  const rank = ({ name, isConstant }: Column) => {
    const cause = trace.dependsOn.indexOf(name);
    return (cause < 0 ? trace.dependsOn.length : cause) + (isConstant ? trace.dependsOn.length + 1 : 0);
  };
  return columns.toSorted((one, other) => rank(one) - rank(other));
}

/** A path on up to three lines, so that its column stays narrow. */
function linesOf(path: string): string[] {
  const parts = clip(path, 90).split(/(?=[.[])/);
  const each = Math.ceil(parts.length / 3);
  return [0, 1, 2].map((line) => parts.slice(line * each, (line + 1) * each).join(""));
}

export interface TableView {
  rows: Rows;
  step: number;
  numberOf: (entry: number) => number;
  choose: (entry: number) => void;
}

export function renderTable(trace: Trace, columns: Column[], { rows, step, numberOf, choose }: TableView) {
  const { indices, above, below } = rows.window;
  const cell = (column: Column, entry: number) => {
    const value = column.at(entry) ?? "";
    const hasChanged = column.isEvents ? value !== "" : changesAt(column, entry);
    return html`<td class="mono ${hasChanged ? "changed" : "muted"}" title=${value}>${clip(value, 36)}</td>`;
  };
  const row = (entry: number) => {
    const firing = stepAt(trace, entry);
    const actor = actorOf(trace, firing);
    const title = clip(`${actor ? `${actor}: ` : ""}${firing.rule} ${briefChoices(trace, firing)}`);
    return html`<tr aria-selected=${entry === step} @click=${() => choose(entry)}>
      <th scope="row" class=${firing.unrelated ? "unrelated" : ""} data-loop=${loopPart(trace, entry)} title=${title}>
        <span class="muted">${numberOf(entry)}</span>
        ${title}
      </th>
      ${columns.map((column) => cell(column, entry))}
    </tr>`;
  };
  const heading = ({ name }: Column) =>
    html`<th class="mono">${linesOf(name).map((line) => html`<span>${line}</span>`)}</th>`;
  const gap = (height: number) => html`<tr aria-hidden="true" .style=${`height: ${height}px`}></tr>`;
  return html`<table>
    <thead>
      <tr>
        <th>Step</th>
        ${columns.map(heading)}
      </tr>
    </thead>
    <tbody>
      ${gap(above)} ${indices.map(row)} ${gap(below)}
    </tbody>
  </table>`;
}
