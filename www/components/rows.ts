// Shows only the rows of a long list that are in view.

import type { ReactiveController, ReactiveElement } from "lit";

/** Browsers cannot lay out elements much taller than this, so longer lists scroll faster than their rows. */
const TALLEST = 8_000_000;

/** The window on a list of equally high rows in an element that scrolls. */
export class Rows implements ReactiveController {
  count = 0;
  #scroller?: Element;
  readonly #resizes = new ResizeObserver(() => this.host.requestUpdate());

  /** @param header The height of what sticks to the top of the list. */
  constructor(
    private readonly host: ReactiveElement,
    public height: number,
    public header = 0,
  ) {
    host.addController(this);
  }

  /** For Lit's `ref`, on the element that scrolls. */
  readonly attach = (scroller?: Element): void => {
    this.#resizes.disconnect();
    this.#scroller = scroller;
    scroller?.addEventListener("scroll", this.#scrolled, { passive: true });
    if (scroller) this.#resizes.observe(scroller);
  };

  readonly #scrolled = () => this.host.requestUpdate();

  hostDisconnected(): void {
    this.#resizes.disconnect();
  }

  /** The width of the list, without its scroll bar. */
  get width(): number {
    return this.#scroller?.clientWidth ?? 0;
  }

  get #view() {
    return Math.max((this.#scroller?.clientHeight ?? 0) - this.header, this.height);
  }

  get #total() {
    return Math.min(this.count * this.height, TALLEST);
  }

  /** Pixels of the list for each pixel scrolled. */
  get #speed() {
    return this.#total < TALLEST ? 1 : (this.count * this.height - this.#view) / (TALLEST - this.#view);
  }

  /** The rows to draw, and the empty space above and below them. */
  get window(): { indices: number[]; above: number; below: number } {
    const scrolled = Math.min(this.#scroller?.scrollTop ?? 0, Math.max(this.#total - this.#view, 0));
    const top = scrolled * this.#speed;
    const first = Math.max(Math.floor(top / this.height) - 4, 0);
    const end = Math.min(Math.ceil((top + this.#view) / this.height) + 4, this.count);
    const indices = Array.from({ length: Math.max(end - first, 0) }, (_, offset) => first + offset);
    const above = Math.max(scrolled - (top - first * this.height), 0);
    return { indices, above, below: Math.max(this.#total - above - indices.length * this.height, 0) };
  }

  /** Scrolls sideways, if it takes that to show a point. */
  revealColumn(x: number): void {
    const left = this.#scroller?.scrollLeft ?? 0;
    if (x < left || x > left + this.width) this.#scroller?.scrollTo({ left: x - this.width / 2 });
  }

  /** Scrolls as little as it takes to show a row. */
  reveal(index: number): void {
    if (!this.#scroller) return;
    const top = this.#scroller.scrollTop * this.#speed;
    const wanted = Math.max(Math.min(top, index * this.height), (index + 1) * this.height - this.#view);
    this.#scroller.scrollTop = wanted / this.#speed;
  }
}
