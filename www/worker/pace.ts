// Cuts long work into slices, between which the worker reports and listens.

import type { StopReason } from "../generated/types";
import type { Exchange } from "./exchange";
import type { Control } from "./protocol";

const LONGEST_SLICE_MS = 20;
/** Buffers only travel between two slices, and other workers may be waiting for them. */
const LONGEST_SHARED_SLICE_MS = 2;
const LONGEST_SILENCE_MS = 100;
/** These are reported however quick they are. */
const EARLY_SLICES = 16;

export class Pace {
  #stop?: StopReason;
  #paused = false;
  #wake?: () => void;
  #exchangeMs = 0;
  #waitingMs = 0;

  /** @param breathe Lets waiting messages in. */
  constructor(private readonly breathe: () => Promise<void>) {}

  obey(control: Control): void {
    if (typeof control === "object") this.#stop ??= control.stop;
    this.#paused = control === "pause" && !this.#stop;
    this.#wake?.();
  }

  /**
   * Calls `advance` until it has no more to do, or gives the reason why it was stopped.
   *
   * Slices start short, so that quick runs have a curve to draw too and the engine can swap in optimised code.
   */
  async run(
    advance: (work: number) => boolean,
    report: () => void,
    exchange?: Exchange,
  ): Promise<StopReason | undefined> {
    let work = 4;
    let spent = 0;
    let reported = 0;
    if (exchange) exchange.onDelivery = () => this.#wake?.();
    for (let slice = 0; !this.#stop; slice++) {
      const started = performance.now();
      if (!advance(work)) return undefined;
      const took = performance.now() - started;
      spent += took;
      const interval = Math.min(Math.max(spent / 16, 1), LONGEST_SILENCE_MS);
      const longest = exchange?.isShared ? LONGEST_SHARED_SLICE_MS : LONGEST_SLICE_MS;
      // A slice that was cut short says nothing of how long a whole one takes.
      const growth = Math.min(Math.min(interval, longest) / Math.max(took, 0.01), exchange?.isWaiting ? 1 : 2);
      work = Math.min(Math.ceil(work * growth), 1 << 20);
      if (slice < EARLY_SLICES || spent - reported >= interval) {
        reported = spent;
        report();
      }
      spent += await this.#betweenSlices(exchange);
      if (this.#paused) report();
      while (this.#paused) await this.#sleep();
    }
    return this.#stop;
  }

  /** The seconds since the last call that went into carrying buffers, and into waiting for them. */
  takeSharedSeconds(): [exchange: number, waiting: number] {
    const seconds: [number, number] = [this.#exchangeMs / 1000, this.#waitingMs / 1000];
    this.#exchangeMs = 0;
    this.#waitingMs = 0;
    return seconds;
  }

  /** Lets messages out and in. Gives the milliseconds that went to other workers. */
  async #betweenSlices(exchange?: Exchange): Promise<number> {
    const started = performance.now();
    exchange?.send();
    const sent = performance.now();
    const waits = exchange?.isWaiting;
    await (waits ? this.#sleep() : this.breathe());
    if (!exchange?.isShared) return 0;
    const ended = performance.now();
    this.#exchangeMs += (waits ? sent : ended) - started;
    this.#waitingMs += waits ? ended - sent : 0;
    return ended - started;
  }

  #sleep(): Promise<void> {
    return new Promise((wake) => (this.#wake = wake));
  }
}
