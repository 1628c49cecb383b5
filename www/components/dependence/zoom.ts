// How large the cells of the matrix are: at first as large as lets all of them show.

import { html, type ReactiveController, type ReactiveElement } from "lit";

export interface CellSize {
  width: number;
  height: number;
}

export const FULL_SIZE: CellSize = { width: 34, height: 26 };
/** The smallest cell that holds two signs and a rule's number. */
const LEGIBLE: CellSize = { width: 24, height: 20 };
const STEP = 1.5;
const KEYS: Record<string, number> = { "+": 1, "=": 1, "-": -1, "0": -Infinity };

export class Zoom implements ReactiveController {
  /** The number of rows, and of columns. */
  count = 0;
  #level = 0;
  #width = 0;
  readonly #resizes = new ResizeObserver(() => {
    this.#width = this.host.clientWidth || this.#width;
    this.host.requestUpdate();
  });

  /** @param zoomed Is called after each change. */
  constructor(
    private readonly host: ReactiveElement,
    private readonly zoomed: () => void,
  ) {
    host.addController(this);
  }

  hostConnected(): void {
    this.#resizes.observe(this.host);
  }

  hostDisconnected(): void {
    this.#resizes.disconnect();
  }

  /** The most height that the matrix takes. */
  get height(): number {
    return Math.round(Math.min(Math.max(innerHeight * 0.64, 300), 800));
  }

  /** The width of the rules' names. They give up some room if the columns need it. */
  get label(): number {
    const widest = Math.min(280, this.#width * 0.48);
    return Math.floor(Math.max(Math.min(widest, this.#width - this.count * FULL_SIZE.width), widest * 0.7));
  }

  get size(): CellSize {
    return this.#sizeAt(this.#level);
  }

  get isLegible(): boolean {
    return this.size.width >= LEGIBLE.width && this.size.height >= LEGIBLE.height;
  }

  #sizeAt(level: number): CellSize {
    if (this.#width === 0) return FULL_SIZE;
    const scaled = (room: number, full: number) => Math.min((Math.max(room, 1) / this.count) * STEP ** level, full);
    return {
      width: scaled(this.#width - this.label - 2, FULL_SIZE.width),
      height: scaled(this.height - FULL_SIZE.height - 2, FULL_SIZE.height),
    };
  }

  #isFullAt(level: number) {
    const { width, height } = this.#sizeAt(level);
    return width === FULL_SIZE.width && height === FULL_SIZE.height;
  }

  #change(steps: number) {
    if (steps > 0 && this.#isFullAt(this.#level)) return;
    this.#level = Math.max(this.#level + steps, 0);
    this.host.requestUpdate();
    this.zoomed();
  }

  /** Whether the key is one that zooms. With Ctrl it is the browser's. */
  takeKey(event: KeyboardEvent): boolean {
    const steps = KEYS[event.key];
    if (steps === undefined || event.ctrlKey || event.metaKey) return false;
    event.preventDefault();
    this.#change(steps);
    return true;
  }

  /** The buttons, with a caption beside them. A matrix that fits at full size needs none. */
  render(caption: string) {
    const button = (name: string, sign: string, steps: number, isDisabled: boolean) =>
      html`<button aria-label=${name} aria-disabled=${isDisabled} @click=${() => this.#change(steps)}>${sign}</button>`;
    return html`<div class="zoom row" ?hidden=${this.#isFullAt(0)}>
      <div class="segments">
        ${button("Zoom out", "−", -1, this.#level === 0)} ${button("Fit", "Fit", -Infinity, this.#level === 0)}
        ${button("Zoom in", "+", 1, this.#isFullAt(this.#level))}
      </div>
      <span class="name grow muted small">${caption}</span>
    </div>`;
  }
}
