// A gradebook as a table of students by exercises, and the list of files that need the teacher's eye.

import { css, html, nothing, type TemplateResult } from "lit";
import { countSolved, type Gradebook, type Graded } from "../exercise/gradebook";
import type { Remark } from "../exercise/hand-ins";
import { clip } from "../text/format";
import { cellAddress } from "./addresses";

const SIGNS = { passed: "✓", failed: "✕", undecided: "?" };

const KINDS: Record<Remark["kind"], string> = {
  unreadable: "Unreadable",
  "unknown-exercise": "Unknown exercise",
  "other-version": "Another version",
  duplicate: "Duplicate",
};

function renderCell(student: string, cell: Graded | undefined, place: string) {
  if (!cell) return html`<td class="muted"><span aria-hidden="true">–</span><span class="unseen">missing</span></td>`;
  const { result, passed, goals, feedback } = cell.grade;
  const label = `${student}, ${cell.exercise.title}: ${result}, ${passed}/${goals.length} goals`;
  return html`<td class=${result}>
    <a href=${cellAddress(place)} data-place=${place} aria-label=${label} title=${clip(feedback)}
      ><span aria-hidden="true">${SIGNS[result]}</span> ${passed}/${goals.length}</a
    >
  </td>`;
}

export function renderTable({ exercises, rows }: Gradebook): TemplateResult {
  const solvers = exercises.map((_, column) => countSolved(rows.map(({ cells }) => cells[column])));
  return html`<div class="grades scrolls" role="group" aria-label="Grades" tabindex="0">
    <table>
      <thead>
        <tr>
          <th scope="col">Student</th>
          <th scope="col">Solved</th>
          ${exercises.map(({ title }) => html`<th scope="col">${clip(title, 80)}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows.map(
          ({ student, cells }, row) =>
            html`<tr>
              <th scope="row">${clip(student, 80)}</th>
              <td>${countSolved(cells)}</td>
              ${cells.map((cell, column) => renderCell(student, cell, `${row}-${column}`))}
            </tr>`,
        )}
      </tbody>
      <tfoot>
        <tr>
          <th scope="row">Solved by</th>
          <td></td>
          ${solvers.map((count) => html`<td>${count}</td>`)}
        </tr>
      </tfoot>
    </table>
  </div>`;
}

export function renderRemarks({ remarks }: Gradebook) {
  if (remarks.length === 0) return nothing;
  const item = ({ kind, path, message }: Remark) =>
    html`<li><span class="tag">${KINDS[kind]}</span> <code>${clip(path)}</code> ${clip(message, 1000)}</li>`;
  return html`<section class="stack">
    <h2>Files to look at</h2>
    <ul class="remarks card scrolls" aria-label="Files to look at" tabindex="0">
      ${remarks.map(item)}
    </ul>
  </section>`;
}

export const tableStyles = css`
  .grades {
    max-height: 75vh;
    border: 1px solid var(--line);
    border-radius: 8px;
    background: var(--surface);
  }
  thead th,
  tbody th {
    position: sticky;
    background: var(--surface);
  }
  thead th {
    top: 0;
    z-index: 1;
    vertical-align: bottom;
  }
  tbody th {
    left: 0;
    min-width: 150px;
    overflow-wrap: anywhere;
  }
  td,
  thead th + th {
    text-align: center;
    font-variant-numeric: tabular-nums;
  }
  td:has(a) {
    padding: 0;
  }
  td a {
    display: block;
    padding: 4px 8px;
    color: inherit;
    text-decoration: none;
    white-space: nowrap;
  }
  td a:hover {
    text-decoration: underline;
  }
  .passed {
    background: var(--good-wash);
    color: var(--good);
  }
  .failed {
    background: var(--bad-wash);
    color: var(--bad);
  }
  .undecided {
    background: var(--warn-wash);
    color: var(--warn);
  }
  .remarks {
    max-height: 30vh;
    margin: 0;
    list-style: none;
    overflow-wrap: anywhere;
  }
  .remarks li + li {
    margin-top: 4px;
  }
`;
