// Draws a message sequence chart row by row, so that only the rows in view cost anything.

import { css, html, nothing, svg } from "lit";
import { clip } from "../../text/format";
import type { Sequence } from "./sequence";

export const SEQUENCE_ROW = 34;
const LANE = 124;
const MARGIN = 36;
const LONGEST_LABEL = 20;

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
    fill: var(--text);
    font-size: 11.5px;
    text-anchor: middle;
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
    stroke: var(--accent);
    stroke-width: 1.5px;
    fill: var(--accent);
  }
`;

const x = (lane: number) => MARGIN + LANE * (lane + 0.5);

export function renderSequence({ lanes, events, messages }: Sequence) {
  const width = MARGIN + LANE * lanes.length;
  const heading = html`<svg class="lanes" width=${width} height=${SEQUENCE_ROW} aria-hidden="true">
    ${lanes.map((name, lane) => svg`<text x=${x(lane)} y="21">${clip(name, LONGEST_LABEL)}</text>`)}
  </svg>`;

  // Each row draws the whole of every arrow that crosses it, and shows its own stripe.
  function row(step: number) {
    const y = (at: number) => (at - step) * SEQUENCE_ROW + 25;
    const arrows = messages
      .filter(({ sent, received }) => sent <= step && step <= received)
      .map(({ from, to, sent, received }) => {
        const degrees = (Math.atan2(y(received) - y(sent), x(to) - x(from)) * 180) / Math.PI;
        return svg`<path class="message" d="M${x(from)} ${y(sent)}L${x(to)} ${y(received)}" />
          <path class="message" d="M-4 0l-7 -3v6z" transform="translate(${x(to)} ${y(received)}) rotate(${degrees})" />`;
      });
    const event = events[step];
    return html`<svg width=${width} height=${SEQUENCE_ROW}>
      <text x="27" y="22">${step}</text>
      ${lanes.map((_, lane) => svg`<path class="lifeline" d="M${x(lane)} 0v${SEQUENCE_ROW}" />`)} ${arrows}
      ${
        event
          ? svg`<circle class="message" cx=${x(event.lane)} cy=${y(step)} r="2.5" />
              <text x=${x(event.lane)} y="15">${clip(event.label, LONGEST_LABEL)}</text>`
          : nothing
      }
    </svg>`;
  }

  return { heading, row };
}
