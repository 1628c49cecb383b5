// A line chart with a legend, which can be saved as CSV or PNG.

import { css, html, LitElement, nothing, unsafeCSS } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import uPlot from "uplot";
import plotStyles from "uplot/dist/uPlot.min.css?inline";
import { toCsv } from "../text/csv";
import { formatBytes, formatSeconds, formatShort } from "../text/format";
import { download } from "./download";
import { Palette } from "./palette";
import { base } from "./styles";

/** One line. `x` ascends. */
export interface Series {
  label: string;
  x: number[];
  y: number[];
  /** Which colour and dash it gets, if not that of its position. */
  look?: number;
}

/** Lines differ in their dashes too, so that colour is never the only clue. */
const DASHES = [[], [7, 3], [2, 3], [10, 3, 2, 3], [4, 4], [12, 4], [2, 2, 6, 2], [1, 4], [14, 2], [6, 2, 2, 2, 2, 2]];
const POWERS_OF_TWO = Array.from({ length: 33 }, (_, power) => 2 ** power);
const FONT = "11px system-ui, sans-serif";

@customElement("unweave-chart")
export class Chart extends LitElement {
  @property() heading = "";
  @property({ attribute: false }) series: Series[] = [];
  @property({ type: Boolean }) logarithmic = false;
  @property({ type: Boolean }) exportable = false;
  @property({ type: Number }) height = 150;
  /** What x counts, in whole numbers. Without it, x is the time in seconds. */
  @property() counter = "";
  @property({ attribute: false }) format: (value: number) => string = formatShort;

  @state() private cursor?: number;
  @query(".plot") private container!: HTMLElement;
  readonly #palette = new Palette(this);
  readonly #resizes = new ResizeObserver(([entry]) => {
    this.#width = Math.floor(entry?.contentRect.width ?? 0);
    this.requestUpdate();
  });
  /** Asking the element for this would lay the page out again for each chart. */
  #width = 0;
  #isDue = false;
  #plot?: uPlot;
  #plotted?: { shape: string; series: Series[] };

  static override styles = [
    base,
    unsafeCSS(plotStyles),
    css`
      figcaption {
        min-height: 24px;
      }
      .plot {
        overflow: hidden;
        contain: inline-size;
      }
      .legend {
        gap: 0 14px;
        font-variant-numeric: tabular-nums;
      }
      svg {
        vertical-align: middle;
      }
    `,
  ];

  override connectedCallback(): void {
    super.connectedCallback();
    this.#resizes.observe(this);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#resizes.disconnect();
    this.#plot?.destroy();
    this.#plot = this.#plotted = undefined;
  }

  override render() {
    const [only, second] = this.series;
    const save = (kind: string, action: () => void) =>
      html`<button class="link small" aria-label="Save ${this.heading} as ${kind}" @click=${action}>${kind}</button>`;
    return html`<figure>
      <figcaption class="row">
        <strong class="small">${this.heading}</strong>
        <span class="muted small grow">${only && !second ? this.#reading(only) : nothing}</span>
        ${this.exportable ? [save("CSV", () => this.#saveCsv()), save("PNG", () => this.#savePng())] : nothing}
      </figcaption>
      <div class="plot" role="img" aria-label="Chart: ${this.heading}" .style=${`height: ${this.height}px`}></div>
      <div class="legend row small">${second ? this.series.map((each, at) => this.#key(each, at)) : nothing}</div>
    </figure>`;
  }

  #key(series: Series, position: number) {
    const { token, dash } = lookOf(series, position);
    return html`<span>
      <svg width="22" height="8" aria-hidden="true">
        <path d="M0 4H22" stroke="var(--${token})" stroke-width="2" stroke-dasharray=${dash.join(" ")} />
      </svg>
      ${series.label} <span class="muted">${this.#reading(series)}</span>
    </span>`;
  }

  /** The value under the pointer, or else the last. */
  #reading({ x, y }: Series): string {
    const value = y[x.findLastIndex((at) => at <= (this.cursor ?? Infinity))];
    return value === undefined ? "" : this.format(value);
  }

  override updated(): void {
    if (!this.#isDue) requestAnimationFrame(() => this.#draw());
    this.#isDue = true;
  }

  #draw() {
    const width = this.#width;
    this.#isDue = false;
    if (width === 0 || !this.isConnected) return;
    const lines = this.series.map(({ label, look }) => [label, look]);
    const shape = JSON.stringify([lines, width, this.height, this.logarithmic, this.counter, this.#palette.edition]);
    if (shape !== this.#plotted?.shape) {
      this.#plot?.destroy();
      this.#plot = new uPlot(this.#options(width), this.#data(), this.container);
    } else if (this.series !== this.#plotted.series) {
      this.#plot?.setData(this.#data());
    }
    this.#plotted = { shape, series: this.series };
  }

  #data(): uPlot.AlignedData {
    const drawable = (y: number[]) => (this.logarithmic ? y.map((value) => Math.max(value, 1)) : y);
    return this.series.length === 0 ? [[]] : uPlot.join(this.series.map(({ x, y }) => [x, drawable(y)]));
  }

  #options(width: number): uPlot.Options {
    const grid = { stroke: this.#palette.colour("line"), width: 1 };
    const axis = { stroke: this.#palette.colour("muted"), font: FONT, grid, ticks: { show: false }, gap: 4 };
    const labels = (format: (value: number) => string) => (_: uPlot, ticks: (number | null)[]) =>
      ticks.map((tick) => (tick === null ? "" : format(tick)));
    const xAxis = this.counter
      ? { values: labels((x) => `${this.counter}=${x}`), incrs: [1, 2, 5, 10, 20, 50, 100, 1000, 1e4, 1e6, 1e9] }
      : { values: labels((x) => (x === 0 ? "0" : formatSeconds(x))) };
    return {
      width,
      height: this.height,
      padding: [8, 22, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false } },
      hooks: { setCursor: [({ cursor, data }) => (this.cursor = data[0][cursor.idx ?? -1])] },
      scales: {
        x: { time: false, range: (_, low, high) => (this.counter ? [low, Math.max(high, low + 1)] : [0, high || 1]) },
        y: this.logarithmic
          ? { distr: 3, range: (_, low, high) => [powerOfTen(low, 0), powerOfTen(high, 1)] }
          : { range: (_, _low, high) => [0, Math.max(high * 1.05, 4)] },
      },
      axes: [
        { ...axis, ...xAxis, size: 22, space: 70 },
        {
          ...axis,
          size: 62,
          values: labels(this.format),
          ...(this.logarithmic && { splits: powersOfTen }),
          ...(this.format === formatBytes && { incrs: POWERS_OF_TWO }),
        },
      ],
      series: [
        {},
        ...this.series.map((series, position) => {
          const { token, dash } = lookOf(series, position);
          const stroke = this.#palette.colour(token);
          const points = { show: true, size: 6, fill: stroke, filter: this.counter ? null : lastPoint };
          return { stroke, width: 2, dash: dash.map((length) => length * devicePixelRatio), spanGaps: true, points };
        }),
      ],
    };
  }

  get #fileName() {
    return this.heading.toLowerCase().replace(/\W+/g, "-").replace(/-$/, "");
  }

  #saveCsv() {
    const rows = this.series.flatMap(({ label, x, y }) => x.map((at, index) => [label, at, y[index]]));
    download(
      `${this.#fileName}.csv`,
      toCsv([["series", this.counter || "seconds", this.heading], ...rows]),
      "text/csv",
    );
  }

  /** The plot's canvas lacks the heading, the legend and a background, so they are drawn around it. */
  #savePng() {
    const plot = this.#plot;
    const canvas = document.createElement("canvas");
    const pen = canvas.getContext("2d");
    if (!plot || !pen) return;
    const top = 30;
    const line = 18;
    canvas.width = plot.width * devicePixelRatio;
    canvas.height = (top + plot.height + line * (this.series.length + 1)) * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.fillStyle = this.#palette.colour("surface");
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.drawImage(plot.ctx.canvas, 0, top, plot.width, plot.height);
    pen.fillStyle = this.#palette.colour("text");
    pen.font = "600 13px system-ui, sans-serif";
    pen.fillText(this.heading, 12, 20);
    pen.font = FONT;
    pen.lineWidth = 2;
    this.series.forEach((series, position) => {
      const { token, dash } = lookOf(series, position);
      const y = top + plot.height + line * (position + 0.7);
      pen.strokeStyle = this.#palette.colour(token);
      pen.setLineDash(dash);
      pen.stroke(new Path2D(`M12 ${y}h24`));
      pen.fillText(series.label, 42, y + 4);
    });
    canvas.toBlob((image) => image && download(`${this.#fileName}.png`, image));
  }
}

function lookOf({ look }: Series, position: number) {
  const index = (look ?? position) % DASHES.length;
  return { token: `series-${index}`, dash: DASHES[index] ?? [] };
}

function lastPoint({ data }: uPlot, series: number): number[] {
  return [Array.from(data[series] ?? []).findLastIndex((value) => value != null)];
}

function powerOfTen(value: number | null, above: number): number {
  return 10 ** (Math.floor(Math.log10(Math.max(value ?? 1, 1))) + above);
}

function powersOfTen(_: uPlot, _axis: number, low: number, high: number): number[] {
  const count = Math.round(Math.log10(high / low)) + 1;
  return Array.from({ length: count }, (_, power) => low * 10 ** power);
}

declare global {
  interface HTMLElementTagNameMap {
    "unweave-chart": Chart;
  }
}
