// The rules on a ring, joined where syntax alone does not make them independent.

import { css, html, LitElement, svg } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import type { RulePair } from "../../generated/types";
import { RELATIONS } from "../../text/describe";
import { clip } from "../../text/format";
import { base } from "../styles";
import type { Cell, Relations } from "./relations";

/** With more lines than this, only those of one rule are drawn. */
const MOST_LINES = 400;
const LABEL = 190;
const LONGEST_NAME = 26;

/** Fires `choose` with a cell. */
@customElement("unweave-dependence-graph")
export class DependenceGraph extends LitElement {
  @property({ attribute: false }) relations!: Relations;
  @property({ attribute: false }) chosen?: Cell;
  @property({ attribute: false }) reversible: number[] = [];
  /** The rule whose lines stand out. */
  @state() private focused?: number;

  @state() private fits = true;

  static override styles = [
    base,
    css`
      .picture {
        max-height: 60vh;
      }
      .picture > svg {
        display: block;
        margin: auto;
      }
      .picture > svg.fits {
        max-width: 100%;
        max-height: 59vh;
        height: auto;
      }
      text {
        fill: var(--text);
        font-size: 12px;
        dominant-baseline: middle;
      }
      g {
        cursor: pointer;
      }
      circle {
        fill: var(--surface);
        stroke: var(--text);
        stroke-width: 1.5px;
      }
      circle.focused {
        fill: var(--accent);
      }
      path {
        fill: none;
        stroke-width: 1.6px;
      }
      .target {
        stroke: transparent;
        stroke-width: 10px;
      }
      .dependent {
        stroke: var(--bad);
      }
      .unknown {
        stroke: var(--warn);
        stroke-dasharray: 7 4;
      }
      .sat {
        stroke: var(--good);
        stroke-dasharray: 2 3;
      }
      .faint {
        opacity: 0.12;
      }
      .chosen path:not(.target),
      g:hover > path:not(.target) {
        stroke-width: 3.5px;
      }
    `,
  ];

  #choose({ first, second }: RulePair) {
    this.dispatchEvent(new CustomEvent("choose", { detail: [{ rule: first }, { rule: second }] }));
  }

  #isChosen({ first, second }: RulePair) {
    const rules = this.chosen?.map(({ rule }) => rule) ?? [];
    return Math.min(...rules) === first && Math.max(...rules) === second;
  }

  override render() {
    const { rules, pairs } = this.relations.report;
    const all = pairs.filter(({ relation }) => relation !== "syntax");
    const focused = this.focused ?? (all.length > MOST_LINES ? 0 : undefined);
    const isNear = ({ first, second }: RulePair) => focused === undefined || first === focused || second === focused;
    const lines = all.length > MOST_LINES ? all.filter(isNear) : all;
    const radius = Math.max(105, rules.length * 2.6);
    // Few names fit level beside the ring; many must radiate from it.
    const radiates = rules.length > 24;
    const halfWidth = radius + LABEL;
    const halfHeight = radius + (radiates ? LABEL : 44);
    const angle = (rule: number) => ((rule + 0.5) / rules.length) * 2 * Math.PI - Math.PI / 2;
    const point = (turn: number, share = 1) => `${Math.cos(turn) * radius * share} ${Math.sin(turn) * radius * share}`;

    const line = (pair: RulePair) => {
      const from = angle(pair.first);
      const to = angle(pair.second);
      const loop = `C${point(from - 0.3, 0.62)} ${point(from + 0.3, 0.62)}`;
      const d = `M${point(from)}${from === to ? loop : "Q0 0"} ${point(to)}`;
      return svg`<g class=${this.#isChosen(pair) ? "chosen" : isNear(pair) ? "" : "faint"} @click=${() => this.#choose(pair)}>
        <path class="target" d=${d} /><path class=${pair.relation} d=${d} />
        <title>${rules[pair.first]?.name} and ${rules[pair.second]?.name}: ${RELATIONS[pair.relation]}</title>
      </g>`;
    };
    const node = ({ name, visibility }: (typeof rules)[number], rule: number) => {
      const isLeft = Math.cos(angle(rule)) < -1e-9;
      const degrees = radiates ? (angle(rule) * 180) / Math.PI + (isLeft ? 180 : 0) : 0;
      const marks = `${visibility === "visible" ? " ◉" : ""}${this.reversible.includes(rule) ? " ↺" : ""}`;
      const lift = radiates ? 0 : Math.sin(angle(rule)) ** 9 * 16;
      return svg`<g transform="translate(${point(angle(rule))}) rotate(${degrees})" @click=${() => (this.focused = rule === this.focused ? undefined : rule)}>
        <circle r="6" class=${rule === focused ? "focused" : ""} />
        <text x=${isLeft ? -12 : 12} y=${lift} text-anchor=${isLeft ? "end" : "start"}>${clip(name, LONGEST_NAME)}${marks}</text>
      </g>`;
    };
    const onKey = (event: KeyboardEvent) => {
      const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      const near = lines.filter(isNear);
      const next = move && near.at((near.findIndex((pair) => this.#isChosen(pair)) + move) % near.length);
      if (next) this.#choose(next);
    };
    const key = (relation: keyof typeof RELATIONS) =>
      html`<span
        ><svg width="24" height="8" aria-hidden="true"><path class=${relation} d="M0 4H24" /></svg>
        ${RELATIONS[relation]}</span
      >`;
    return html`<div
        class="picture scrolls"
        role="img"
        aria-label="Dependence graph. The arrow keys go from pair to pair."
        tabindex="0"
        @keydown=${onKey}
      >
        <svg
          class=${this.fits ? "fits" : ""}
          width=${2 * halfWidth}
          height=${2 * halfHeight}
          viewBox="${-halfWidth} ${-halfHeight} ${2 * halfWidth} ${2 * halfHeight}"
        >
          ${lines.map(line)} ${rules.map(node)}
        </svg>
      </div>
      <p class="row small">
        ${key("dependent")} ${key("sat")} ${key("unknown")}
        <span class="muted">Choose a rule to see only its lines, or a line to see why.</span>
        <button class="link" @click=${() => (this.fits = !this.fits)}>${this.fits ? "Full size" : "Fit"}</button>
      </p>`;
  }
}
