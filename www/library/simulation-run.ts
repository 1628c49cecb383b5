// One random run.

import type { Excerpt, SimulationReport, Step } from "../generated/types";
import { messageOf } from "../text/errors";
import type { ModelOptions, ModelSource, SimulationEvent } from "../worker/protocol";
import { Refusal, WorkerError } from "./connection";
import type { Host } from "./host";
import { Task } from "./task";

/** The model's options, and the run's. While a promise that a callback returns is pending, the run waits. */
export interface SimulationOptions extends ModelOptions {
  /** The same seed gives the same run. Without one, the report says which was picked. */
  seed?: number;
  /** The most steps to take; 10,000 by default. */
  steps?: number;
  /** Gets all that the model prints. */
  onOutput?: (text: string) => unknown;
  /** Gets every step, some at a time, with the number of the first. Step 0 is the start rule. */
  onSteps?: (steps: Step[], first: number) => unknown;
  /** Gets the number of steps so far. */
  onProgress?: (steps: number) => unknown;
  /** Aborting ends the run with the outcome `stopped`. */
  signal?: AbortSignal;
}

export const DEFAULT_STEPS = 10_000;

/** After a stop, the worker still has the trace to write. */
const GRACE_MS = 3000;

/** Short enough to note down. */
export const pickSeed = (): number => Math.floor(Math.random() * 1_000_000);

function blankReport(seed: number): Omit<SimulationReport, "outcome" | "summary"> {
  return { seed, steps: 0, violation: null, trace: null, output: "", outputIsCut: false, diagnostics: [], notes: [] };
}

/** The report of a run that was refused before it began. */
export function rejectedSimulation(message: string, seed = 0): SimulationReport {
  const diagnostics = [{ severity: "error" as const, message, help: null, location: null, excerpt: null, fix: null }];
  return { ...blankReport(seed), outcome: "rejected", summary: "Rejected: nothing was run.", diagnostics };
}

export class SimulationRun extends Task {
  /** Fails only with what a callback throws. */
  readonly report: Promise<SimulationReport>;

  constructor(host: Host, source: ModelSource, options: SimulationOptions) {
    super(host, GRACE_MS);
    this.report = this.#finish(source, options);
  }

  async #finish(source: ModelSource, all: SimulationOptions): Promise<SimulationReport> {
    const { seed = pickSeed(), steps = DEFAULT_STEPS, onOutput, onSteps, onProgress, signal, ...options } = all;
    let fired = 0;
    let told = 0;
    let delivered: Promise<unknown> = Promise.resolve();
    const deliver = async (excerpt: Excerpt) => {
      fired = excerpt.fired;
      if (excerpt.output) await onOutput?.(excerpt.output);
      if (excerpt.steps.length > 0) await onSteps?.(excerpt.steps, told);
      told += excerpt.steps.length;
      await onProgress?.(fired);
      // The worker pauses after each excerpt, so that a slow reader makes nothing pile up.
      this.resume();
    };
    const hear = (event: SimulationEvent) => {
      if (event.kind !== "excerpt") return;
      delivered = delivered.then(() => deliver(event.excerpt));
      delivered.catch(() => this.stop());
    };
    const request = { source, options, walk: { seed, steps }, tellsSteps: onSteps !== undefined };
    try {
      return await this.perform("simulate", request, signal, hear);
    } catch (error) {
      if (error instanceof Refusal) return rejectedSimulation(error.message, Number(seed) >>> 0);
      if (!(error instanceof WorkerError)) throw error;
      const summary = this.stopped ? "The run was stopped in the middle of a step." : messageOf(error);
      return { ...blankReport(seed), outcome: "stopped", summary, steps: fired };
    } finally {
      await delivered;
    }
  }
}
