// The matrix as one drawing, for cells that are too small to hold a sign.

import { css, html, nothing, svg } from "lit";
import { guard } from "lit/directives/guard.js";
import type { Relation } from "../../generated/types";
import { clip } from "../../text/format";
import type { Cell, Relations } from "./relations";
import type { CellSize } from "./zoom";

export const PICTURE_HEADING = 18;
const LOWEST_NAME = 8;

export const pictureStyles = css`
  .picture {
    display: grid;
    grid-template-columns: var(--label) max-content;
    width: max-content;
    font-size: 10px;
  }
  .picture svg {
    display: block;
    fill: var(--muted);
  }
  .picture :is(.numbers, .names, .blank) {
    position: sticky;
    background: var(--surface);
  }
  .picture :is(.numbers, .blank) {
    top: 0;
    z-index: 1;
  }
  .picture :is(.names, .blank) {
    left: 0;
    width: var(--label);
  }
  .picture .blank {
    z-index: 2;
  }
  .picture .names {
    fill: var(--text);
    font-size: clamp(8.5px, var(--height) - 1px, 11px);
  }
  .picture .first {
    fill: var(--accent);
    font-weight: 700;
  }
  .picture .cells {
    background: var(--raised);
    cursor: pointer;
    shape-rendering: crispEdges;
  }
  .cells * {
    vector-effect: non-scaling-stroke;
  }
  .cells .sat {
    fill: color-mix(in srgb, var(--good) 30%, var(--surface));
  }
  .cells .unknown {
    fill: color-mix(in srgb, var(--warn) 55%, var(--surface));
  }
  .cells .dependent {
    fill: var(--bad);
  }
  .cells .lines {
    stroke: var(--surface);
  }
  .cells .cross {
    fill: var(--accent);
    opacity: 0.22;
  }
  .cells .chosen {
    fill: none;
    stroke: var(--text);
    stroke-width: 2px;
  }
`;

/** One shape for each relation, in which a cell is a unit square. */
function shapes(relations: Relations) {
  const paths: Record<Relation, string> = { syntax: "", sat: "", unknown: "", dependent: "" };
  for (const { first, second } of relations.report.pairs) {
    const halves = relations.halves([{ rule: first }, { rule: second }]);
    const width = 1 / halves.length;
    halves.forEach((relation, half) => {
      const box = (row: number, column: number) => `M${column + half * width} ${row}h${width}v1h-${width}z`;
      paths[relation] += box(first, second) + box(second, first);
    });
  }
  return (["sat", "unknown", "dependent"] as const).map((kind) => svg`<path class=${kind} d=${paths[kind]} />`);
}

/** @param point Is told of the cell under the pointer, and whether it was clicked. */
export function renderPicture(
  relations: Relations,
  { width, height }: CellSize,
  chosen: Cell | undefined,
  point: (cell: Cell | undefined, isClick: boolean) => void,
) {
  const { rules } = relations.report;
  const count = rules.length;
  const spaced = (room: number, size: number) => [...rules.keys()].filter((at) => at % Math.ceil(room / size) === 0);
  const onPointer = (event: MouseEvent) => {
    const { left, top } = (event.currentTarget as Element).getBoundingClientRect();
    const axis = (at: number) => ({ rule: Math.max(Math.min(Math.floor(at), count - 1), 0) });
    point([axis((event.clientY - top) / height), axis((event.clientX - left) / width)], event.type === "click");
  };
  const name = (rule: number) =>
    svg`<text class=${rule === chosen?.[0].rule ? "first" : ""} x="2" y=${Math.max((rule + 0.5) * height + 3.5, 8)}>
      ${rule + 1} ${clip(rules[rule]?.name ?? "")}
    </text>`;
  const number = (rule: number) => svg`<text x=${rule * width} y="13">${rule + 1}</text>`;
  const lines = Math.min(width, height) < 5 ? [] : rules.map((_, at) => `M${at} 0V${count}M0 ${at}H${count}`);
  const cross = ([{ rule: row }, { rule: column }]: Cell) =>
    svg`<path class="cross" d="M0 ${row}h${count}v1H0zM${column} 0h1v${count}h-1z" />
      <rect class="chosen" x=${column} y=${row} width="1" height="1" />`;
  return html`<div class="picture" aria-hidden="true">
    <div class="blank"></div>
    <svg class="numbers" width=${count * width} height=${PICTURE_HEADING}>${spaced(26, width).map(number)}</svg>
    <svg class="names" height=${count * height}>${spaced(height < LOWEST_NAME ? 12 : 1, height).map(name)}</svg>
    <svg
      class="cells"
      width=${count * width}
      height=${count * height}
      viewBox="0 0 ${count} ${count}"
      preserveAspectRatio="none"
      @click=${onPointer}
      @mousemove=${onPointer}
      @mouseleave=${() => point(undefined, false)}
    >
      ${guard([relations], () => shapes(relations))}
      <path class="lines" d=${lines.join("")} />
      ${chosen ? cross(chosen) : nothing}
    </svg>
  </div>`;
}
