// Cuts long work into slices, between which the worker reports and listens.

import type { StopReason } from "../generated/types";
import type { Control } from "./protocol";

const LONGEST_SLICE_MS = 20;
const LONGEST_SILENCE_MS = 100;
/** These are reported however quick they are. */
const EARLY_SLICES = 16;

export class Pace {
  #stop?: StopReason;
  #paused = false;
  #wake?: () => void;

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
  async run(advance: (work: number) => boolean, report: () => void): Promise<StopReason | undefined> {
    let work = 4;
    let spent = 0;
    let reported = 0;
    for (let slice = 0; !this.#stop; slice++) {
      const started = performance.now();
      if (!advance(work)) return undefined;
      const took = performance.now() - started;
      spent += took;
      const interval = Math.min(Math.max(spent / 16, 1), LONGEST_SILENCE_MS);
      const growth = Math.min(Math.min(interval, LONGEST_SLICE_MS) / Math.max(took, 0.01), 2);
      work = Math.min(Math.ceil(work * growth), 1 << 20);
      if (slice < EARLY_SLICES || spent - reported >= interval) {
        reported = spent;
        report();
      }
      await this.breathe();
      if (this.#paused) report();
      while (this.#paused) await new Promise<void>((wake) => (this.#wake = wake));
    }
    return this.#stop;
  }
}
