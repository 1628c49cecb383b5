// Draws a message sequence chart row by row, so that only the rows in view cost anything.

import { css, html, nothing, svg } from "lit";
import type { Trace } from "../../generated/types";
import { clip } from "../../text/format";
import type { Arrow } from "../../text/steps";
import type { Sequence } from "./sequence";
import { briefNode } from "./step";
import { stepAt } from "./timeline";

export const SEQUENCE_ROW = 30;
/** From the top of a row. Arrows come in above it, and the names of those that leave stand below. */
const DOT = 11;
const NARROWEST_LANE = 56;
const WIDEST_LANE = 220;
/** About the width of a letter. */
const LETTER = 6.6;
const BOLD_LETTER = 8;
const MOST_ARROWS = 150;

export const sequenceStyles = css`
  .lanes {
    position: sticky;
    top: 0;
    z-index: 2;
    display: block;
    min-width: 100%;
    background: var(--surface);
    box-shadow: 0 1px var(--line);
    font-weight: 600;
    text-anchor: middle;
  }
  .event {
    position: relative;
    width: max-content;
    min-width: 100%;
    height: ${SEQUENCE_ROW}px;
    cursor: pointer;
  }
  .event[aria-selected="true"] {
    background: var(--accent-wash);
  }
  .event svg {
    display: block;
  }
  text {
    fill: currentColor;
    font-size: 11.5px;
  }
  .event text {
    stroke: var(--surface);
    stroke-width: 3px;
    paint-order: stroke;
  }
  .event[aria-selected="true"] text {
    stroke: var(--accent-wash);
  }
  .lifeline {
    stroke: var(--edge);
  }
  .message {
    stroke: currentColor;
    stroke-width: 1.5px;
    fill: currentColor;
  }
  g {
    color: var(--accent);
  }
  g.unrelated {
    color: var(--muted);
  }
  g.chosen {
    color: var(--series-1);
  }
  g.pending .message:first-child {
    stroke-dasharray: 4 4;
  }
  g text {
    fill: var(--text);
    font-weight: 600;
  }
`;

/** What part of a chart is in view. */
export interface Viewport {
  width: number;
  rows: number[];
  /** The chosen entry of the trace. */
  step: number;
  numberOf: (entry: number) => number;
}

/** Keeps the end of a node's name, where nodes of one type differ. */
const tail = (name: string, letters: number) => (name.length > letters ? `…${name.slice(1 - letters)}` : name);

export function renderSequence(trace: Trace, { lanes, arrows, rows, rowOf }: Sequence, view: Viewport) {
  const margin = Math.min(Math.max(view.width * 0.3, 110), 260);
  const lane = Math.min(Math.max((view.width - margin) / lanes.length, NARROWEST_LANE), WIDEST_LANE);
  const width = Math.floor(margin + lane * lanes.length);
  const x = (node: number) => margin + lane * (lanes.indexOf(node) + 0.5);
  const heading = html`<svg class="lanes" width=${width} height=${SEQUENCE_ROW} aria-hidden="true">
    ${lanes.map((node) => svg`<text x=${x(node)} y="19">${tail(briefNode(trace, node), Math.floor(lane / BOLD_LETTER))}</text>`)}
  </svg>`;

  const firstRow = ({ sent }: Arrow) => rowOf[sent] ?? 0;
  const lastRow = ({ sent, received }: Arrow) => rowOf[received ?? sent] ?? 0;
  const top = view.rows[0] ?? 0;
  const bottom = view.rows.at(-1) ?? 0;
  const inView = arrows.filter((it) => firstRow(it) <= bottom && lastRow(it) >= top).slice(-MOST_ARROWS);

  /** A message without a receiver ends beside its sender's line, and one not yet taken stops short. */
  function ends({ from, to, received }: Arrow) {
    const start = from === null ? (to === null ? margin : x(to) - lane * 0.4) : x(from);
    const end = to === null ? start + lane * 0.4 : x(to);
    return { start, end: received === null && to !== null ? start + (end - start) * 0.8 : end };
  }

  function renderArrow(arrow: Arrow, row: number) {
    const y = (at: number) => (at - row) * SEQUENCE_ROW + DOT;
    const { start, end } = ends(arrow);
    const fromY = y(firstRow(arrow));
    const toY = y(lastRow(arrow)) + (arrow.received === null ? 5 : 0);
    // A message to the sender itself bows out from its line.
    const bendX = (start + end) / 2 + (start === end ? lane * 0.5 : 0);
    const bendY = (fromY + toY) / 2;
    const degrees = (Math.atan2(toY - bendY, end - bendX) * 180) / Math.PI;
    const isLost = arrow.to === null && arrow.received !== null;
    const isChosen = arrow.sent === view.step || arrow.received === view.step;
    const look = isChosen ? "chosen" : stepAt(trace, arrow.sent).unrelated ? "unrelated" : "";
    return svg`<g class="${look} ${arrow.received === null ? "pending" : ""}">
      <path class="message" style="fill: none" d="M${start} ${fromY}Q${bendX} ${bendY} ${end} ${toY}" />
      <path class="message" d=${isLost ? "M-4 -4l8 8m0 -8l-8 8" : "M-4 0l-7 -3v6z"}
        transform="translate(${end} ${toY}) rotate(${isLost ? 0 : degrees})" />
    </g>`;
  }

  /** What a row sends is named beside its sender, on the side where it leaves. */
  function renderLabels(sent: Arrow[]) {
    const placeOf = (arrow: Arrow) => ends(arrow).start + (ends(arrow).end < ends(arrow).start ? -6 : 6);
    return [...new Set(sent.map(placeOf))].map((at) => {
      const together = sent.filter((arrow) => placeOf(arrow) === at);
      const isLeftwards = together.some((arrow) => at < ends(arrow).start);
      const room = isLeftwards ? at - margin : width - at;
      const label = clip([...new Set(together.map((it) => it.label))].join(", "), Math.max(room / LETTER, 6));
      return svg`<g><text x=${at} y="26" text-anchor=${isLeftwards ? "end" : "start"}>${label}</text></g>`;
    });
  }

  // Each row draws the whole of every arrow that crosses it, and shows its own stripe.
  function renderRow(row: number) {
    const entry = rows[row] ?? 0;
    const { rule, node, fails } = stepAt(trace, entry);
    const name = trace.nodes[node ?? -1];
    const crossing = inView.filter((arrow) => firstRow(arrow) <= row && row <= lastRow(arrow));
    const taken = crossing.filter(({ received }) => received === entry).map(({ label }) => label);
    const action = rule.startsWith(`${name}:`) ? rule.slice(rule.indexOf(" ") + 1) : [rule, ...taken].join(": ");
    const title = `${view.numberOf(entry)} ${action}`;
    return html`<svg width=${width} height=${SEQUENCE_ROW} class=${fails ? "bad" : ""}>
      <text x="20" y=${DOT + 4}>${clip(title, (margin - 16) / LETTER)}</text>
      ${lanes.map((each) => svg`<path class="lifeline" d="M${x(each)} 0v${SEQUENCE_ROW}" />`)}
      ${crossing.map((arrow) => renderArrow(arrow, row))}
      ${node === undefined ? nothing : svg`<circle class="message" cx=${x(node)} cy=${DOT} r=${fails ? 5 : 2.5} />`}
      ${renderLabels(crossing.filter(({ sent }) => sent === entry))}
    </svg>`;
  }

  return { heading, renderRow, x };
}
