// The states of a small model as a picture, with those that the reduction skips greyed out.

import { css, html, LitElement, nothing, type PropertyValues, svg } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { base } from "../styles";
import { readPath } from "../../formats/work";
import type { GraphEdge, GraphState, StateGraph } from "../../generated/types";
import { describeEffects, describeFiring } from "../../text/describe";
import { plural } from "../../text/format";
import { curve, FRAME_HEIGHT, type Layout, layOut, RADIUS, spreadOut } from "./layout";

/** With more edges than this, only those that first reach a state, or leave the current one, are drawn. */
const MOST_EDGES = 2000;

function describe({ differences, visit, bad }: GraphState): string {
  const values = describeEffects(differences.slice(0, 12));
  const standing = { stored: "stored", passed: "passed, not stored", skipped: "skipped" }[visit];
  return `${values || "The start state"} (${bad ? "a violation; " : ""}${standing})`;
}

/** Fires `go` with the shortest path to the state that the user picks. */
@customElement("unweave-state-graph")
export class StateGraphView extends LitElement {
  @property({ attribute: false }) graph?: StateGraph;
  /** The key of the state where Explore stands. */
  @property() current = "";
  @state() private fits = true;
  #layout?: Layout;

  static override styles = [
    base,
    css`
      figure {
        gap: 6px;
      }
      .picture {
        max-height: ${FRAME_HEIGHT + 4}px;
        padding: 0;
      }
      .picture > svg {
        display: block;
        margin: auto;
      }
      .picture > svg.fits {
        max-width: 100%;
        max-height: ${FRAME_HEIGHT}px;
        height: auto;
      }
      .edge {
        fill: none;
        stroke: var(--muted);
        marker-end: url(#arrow);
      }
      .edge.back {
        opacity: 0.45;
      }
      .edge.faint {
        opacity: 0.16;
      }
      .edge.next {
        stroke: var(--series-1);
        stroke-width: 1.6px;
        opacity: 1;
      }
      marker {
        fill: var(--muted);
      }
      .state {
        fill: var(--accent);
        stroke: var(--accent);
        stroke-width: 1.5px;
      }
      .picture .state {
        cursor: pointer;
      }
      .state,
      .here {
        vector-effect: non-scaling-stroke;
      }
      .state.passed {
        fill: var(--surface);
      }
      .state.skipped {
        fill: var(--raised);
        stroke: var(--edge);
        stroke-dasharray: 2 2;
      }
      .state.violation {
        stroke: var(--bad);
      }
      .state.violation.stored {
        fill: var(--bad);
      }
      .here {
        fill: none;
        stroke: var(--series-1);
        stroke-width: 2.5px;
      }
      figcaption svg {
        vertical-align: middle;
      }
    `,
  ];

  override willUpdate(changed: PropertyValues): void {
    if (changed.has("graph")) this.#layout = this.graph && layOut(this.graph);
  }

  #go(index: number) {
    const steps = [];
    for (let at = this.graph?.states[index]; at; at = this.graph?.states[at.parent ?? -1]) steps.unshift(at.step);
    this.dispatchEvent(new CustomEvent("go", { detail: readPath({ startRule: steps[0], steps: steps.slice(1) }) }));
  }

  #onKey(event: KeyboardEvent, here: number) {
    const move = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (!move) return;
    event.preventDefault();
    if (this.graph?.states[here + move]) this.#go(here + move);
  }

  override render() {
    if (!this.graph || !this.#layout) return html`<p class="muted">Drawing…</p>`;
    const { states, edges, complete } = this.graph;
    const { points, width, height } = this.fits ? spreadOut(this.#layout) : this.#layout;
    const here = states.findIndex(({ key }) => key === this.current);
    const drawn =
      edges.length > MOST_EDGES
        ? edges.filter(({ from, to }) => from === here || states[to]?.parent === from).slice(0, MOST_EDGES)
        : edges;
    const at = (index: number) => points[index] ?? { x: 0, y: 0 };
    const edge = ({ from, to, step }: GraphEdge) => {
      const isFaint = states[from]?.visit === "skipped" || states[to]?.visit === "skipped";
      const look = `${from === here ? "next" : ""} ${isFaint ? "faint" : ""} ${at(to).x <= at(from).x ? "back" : ""}`;
      return svg`<path class="edge ${look}" d=${curve(at(from), at(to))}><title>${describeFiring(step)}</title></path>`;
    };
    const node = (each: GraphState, index: number) =>
      svg`<g transform="translate(${at(index).x} ${at(index).y})" @click=${() => this.#go(index)}>
        ${shape(each.visit, each.bad)} ${index === here ? svg`<circle class="here" r=${RADIUS + 4} />` : nothing}
        <title>${describe(each)}</title>
      </g>`;
    const count = (visit: string) => states.filter((each) => each.visit === visit).length;
    const key = (visit: string, bad: boolean, text: string) =>
      html`<span
        ><svg width="18" height="18" viewBox="-11 -11 22 22" aria-hidden="true">${shape(visit, bad)}</svg> ${text}</span
      >`;
    return html`<figure class="stack">
      <div
        class="picture card scrolls"
        role="img"
        aria-label="State graph. The arrow keys go from state to state."
        tabindex="0"
        @keydown=${(event: KeyboardEvent) => this.#onKey(event, here)}
      >
        <svg class=${this.fits ? "fits" : ""} width=${width} height=${height} viewBox="0 0 ${width} ${height}">
          <marker
            id="arrow"
            viewBox="0 0 6 6"
            refX="5"
            refY="3"
            markerWidth="6"
            markerHeight="6"
            markerUnits="userSpaceOnUse"
            orient="auto"
          >
            <path d="M0 0L6 3L0 6z" />
          </marker>
          ${drawn.map(edge)} ${states.map(node)}
        </svg>
      </div>
      <figcaption class="row small">
        ${
          complete
            ? html`<b>${plural(states.length, "state")}:</b> ${key("stored", false, `${count("stored")} stored`)}
                ${count("passed") > 0 ? key("passed", false, `${count("passed")} passed through`) : nothing}
                ${key("skipped", false, `${count("skipped")} skipped`)}`
            : html`<span
                >Only the first ${states.length} states fit. Make the constants smaller to see which ones the reduction
                skips.</span
              >`
        }
        ${states.some(({ bad }) => bad) ? key("stored", true, "violation") : nothing}
        ${drawn.length < edges.length ? html`<span>Only some of the ${plural(edges.length, "step")} are drawn.</span>` : nothing}
        <span class="grow"></span>
        <button class="link" @click=${() => (this.fits = !this.fits)}>${this.fits ? "Full size" : "Fit"}</button>
      </figcaption>
    </figure>`;
  }
}

function shape(visit: string, bad: boolean) {
  return bad
    ? svg`<path class="state violation ${visit}" d="M0 -10L10 0L0 10L-10 0z" />`
    : svg`<circle class="state ${visit}" r=${RADIUS} />`;
}
